# For PBS, SGE, LSF or any scheduler with a submit command:
#   uv run --extra cluster snakemake --profile profiles/cluster
# The nodes must see this folder, and its Python environment, at the same path.

# ---- Your site: edit this block ----------------------------------------------------------------
# Keep one pair of lines, and add your queue or account to it. `runtime` is in minutes.

# PBS
cluster-generic-submit-cmd: "qsub -V -N {rule} -j oe -o .snakemake/log -l select=1:ncpus={threads}:mem={resources.mem_mb}mb -l walltime=$(({resources.runtime} * 60))"
cluster-generic-cancel-cmd: qdel

# SGE, which counts memory by the slot
# cluster-generic-submit-cmd: "qsub -terse -V -cwd -N {rule} -j y -o .snakemake/log -pe smp {threads} -l h_vmem=$(({resources.mem_mb} / {threads}))M,h_rt=$(({resources.runtime} * 60))"
# cluster-generic-cancel-cmd: qdel

# LSF; `sed` picks the job's id out of the reply
# cluster-generic-submit-cmd: "sh -c 'bsub -J {rule} -o .snakemake/log/%J.out -n {threads} -R \"span[hosts=1]\" -M {resources.mem_mb}MB -W {resources.runtime} < \"$0\" | sed \"s/[^0-9]*\\([0-9]*\\).*/\\1/\"'"
# cluster-generic-cancel-cmd: bkill

# Slurm, without its plugin
# cluster-generic-submit-cmd: "sbatch --parsable -J {rule} -o .snakemake/log/%j.out -c {threads} --mem {resources.mem_mb} -t {resources.runtime}"
# cluster-generic-cancel-cmd: scancel

# Without a status command, Snakemake waits for ever on a job that the scheduler has killed. Name a
# script that takes a job's id and prints success, failed or running.
# cluster-generic-status-cmd: ./job_status.sh

jobs: 100  # in the queue or running at one time
latency-wait: 60  # seconds for a new file to show on the shared disk
# ------------------------------------------------------------------------------------------------

executor: cluster-generic
retries: 2  # each attempt asks for more memory and time
local-cores: 2  # figures are drawn on the submit node

# Snakemake caps a job's threads at `cores`, which would otherwise be the submit node's count.
cores: 1024
set-threads:
  fit: 2
  timing: 1  # it shares its node, so read timing.csv with that in mind
