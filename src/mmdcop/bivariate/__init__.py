"""What users call for two columns, and the results that they get."""
