"""The simulation study: from a config to fitting jobs, and from their results to verdicts.

A population draws a sample and knows the truth. A method turns the sample into a result. Measures
compare the result with the truth, and tables average them over the replicates.

Imports run one way: settings and storage → user_code → populations → methods → measures → fitting →
config → analysis → figures → page → runner → workflow.
"""
