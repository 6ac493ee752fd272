"""Write results to disk, and name each by what made it."""
