"""The columns that the rows of a plot have beside their settings.

Each starts with a colon, which no name in a config can, so no setting ever takes its place.
"""

VALUE = ":value"
ERROR = ":error"  # the Monte Carlo standard error
LOW = ":low"  # about 95 % of that error lies from here
HIGH = ":high"
LEVEL = ":level"  # that the value is held against
TRUTH = ":truth"  # of the single estimates

REPLICATIONS = ":replications"
COUNTED = ":counted"  # the replicates that the value rests on
OUTLIER_COUNT = ":outlier_count"
INTERVAL_USED = ":interval_used"
# A worst cell has the sum of these over all the cells that it was chosen from.
FAILURES = ":failures"
BOUNDARY = ":boundary"
MISSING = ":missing"
TROUBLES = (FAILURES, BOUNDARY, MISSING)

WORST_AT = ":worst_at"
WORST_OF = ":worst_of"
WITHOUT_VALUE = ":without_value"  # of the cells that it was chosen from
EXCESS = ":excess"  # by which noise makes the worst too bad

REFERENCE = ":reference"  # the cell that it is compared with
IS_PAIRED = ":is_paired"
IS_UNSURE = ":is_unsure"  # a ratio, whose divisor is within two standard errors of 0

# Where the numbers of several measures stand together.
MEASURE = ":measure"
LABEL = ":label"
X_VALUE = ":x_value"
X_ERROR = ":x_error"
X_WORST_AT = ":x_worst_at"
