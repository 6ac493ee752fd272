# For Slurm:  uv run --extra slurm snakemake --profile profiles/slurm
# The nodes must see this folder, and its Python environment, at the same path.

# ---- Your site: edit this block ----------------------------------------------------------------
default-resources:
  # slurm_partition: short
  # slurm_account: my_project
  disk_mb: 1000
jobs: 100  # in the queue or running at one time
max-threads: 2  # the most cores for one job; it asks for memory to match
latency-wait: 60  # seconds for a new file to show on the shared disk
# slurm-status-command: squeue  # if the site has no accounting database
# ------------------------------------------------------------------------------------------------

executor: slurm
retries: 2  # each attempt asks for more memory and time
local-cores: 2  # figures are drawn on the submit node
