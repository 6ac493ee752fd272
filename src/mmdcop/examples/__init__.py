"""Code to read and to copy. Nothing in the library depends on it."""
