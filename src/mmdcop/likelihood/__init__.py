"""The likelihood of a copula at the ranks, with or without ties, and its maximum."""
