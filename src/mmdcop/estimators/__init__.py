"""The methods of estimation, each applied to a batch of samples."""
