# Snakemake applies this profile to every run, beside any other.

# A killed run resumes by itself. Snakemake's lock would outlive it, so the Snakefile holds its own.
rerun-incomplete: true
nolock: true

# The records in results/keys say what is stale. The other triggers would only add needless jobs.
rerun-triggers: [mtime]

# The default scheduler solves an integer program at each step, and gains nothing here.
scheduler: greedy

# A progress bar and the errors, in place of an account of each job.
logger: mmdcop
