"""The estimators of a study. Each turns one sample into a `Result`."""
