# Snakemake applies this profile to every run, beside any other.

# A killed run resumes by itself. It needs no lock, since every file appears whole or not at all.
rerun-incomplete: true
nolock: true

# The default scheduler solves an integer program at each step, and gains nothing here.
scheduler: greedy
