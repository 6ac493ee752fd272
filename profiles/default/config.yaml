# Snakemake applies this profile to every run, beside any other.

# A killed run resumes by itself. Snakemake's lock would outlive it, so the Snakefile holds its own.
rerun-incomplete: true
nolock: true

# The default scheduler solves an integer program at each step, and gains nothing here.
scheduler: greedy

# This is Snakemake's usual rate. But it wakes its scheduler once in each timespan for every job that
# has finished, which with the usual one second takes half a core in a large study.
max-jobs-per-timespan: 2000/20s

# A progress bar and the errors, in place of an account of each job.
logger: mmdcop
