"""Measure the project against its goals. Run `uv run python -m benchmarks` on an idle machine."""
