"""A file for each kind of plot. `config/kinds.py` lists them, with the keys that each takes."""
