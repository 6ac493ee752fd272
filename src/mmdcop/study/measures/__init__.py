"""Compare one result with the truth. A table holds the mean of each measure over the replicates."""
