"""The study's figures, and its tables for a paper."""
