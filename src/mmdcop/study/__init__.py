"""The simulation study: from a config to fitting jobs, and from their results to verdicts.

Imports run one way: fields → simulation → config → analysis → figures → workflow.
"""
