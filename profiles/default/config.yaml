# Snakemake applies this profile to every run, beside any other.

# A killed run resumes by itself. Snakemake's lock would outlive it, so the Snakefile holds its own.
rerun-incomplete: true
nolock: true

# Not `code`, which goes by a script's date. Each rule has its script's content among its params.
rerun-triggers: [mtime, params, input, software-env]

# The default scheduler solves an integer program at each step, and gains nothing here.
scheduler: greedy

# A progress bar and the errors, in place of an account of each job.
logger: mmdcop
