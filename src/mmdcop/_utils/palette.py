"""Colours that are safe for colour-blind readers. Okabe and Ito's are kept for the estimators."""

ESTIMATOR_COLOURS = ("#D55E00", "#E69F00", "#0072B2", "#009E73", "#CC79A7", "#56B4E9", "#000000")
OTHER_COLOURS = (
    *("#332288", "#CC6677", "#44AA99", "#999933"),
    *("#AA4499", "#88CCEE", "#882255", "#117733"),
)
MARKERS = "osD^vPX"
