"""Which rows are set aside, and why. None of this is in the paper."""
