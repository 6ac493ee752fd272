"""What the Snakefile needs around its rules: the config, a guard on the folder, and a console."""

from mmdcop.study.running.run import Run

__all__ = ["Run"]
