"""The measures of a table, which compare the fits of a cell with the truth."""
