"""Small helpers that know nothing of copulas."""
