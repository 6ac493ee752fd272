"""A file for each kind of interval. `registry.py` lists them."""
