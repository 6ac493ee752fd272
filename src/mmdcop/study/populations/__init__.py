"""What a study draws: a source of clean rows, their margins, and the outliers that spoil them."""
