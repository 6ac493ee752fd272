"""The names of the settings that describe a cell of a table."""

# First what is drawn, and then what is done with it.
PAIR_KEYS = ("family", "outliers", "epsilon", "n", "tau", "parameter", "parameter2", "serial")
SAMPLE_KEYS = ("estimand", "sample", "d", "correlation", "margins", *PAIR_KEYS)
OF_MMD = ("kernel", "transform", "gamma", "exponent", "solver", "start")
FIT_KEYS = ("estimator", "fitted_family", "interval", *OF_MMD)
