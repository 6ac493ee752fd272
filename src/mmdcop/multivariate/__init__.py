"""Models for more than two columns."""
