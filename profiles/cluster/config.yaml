# For PBS, SGE, LSF or any scheduler with a submit command:
#   uv run --extra cluster snakemake --profile profiles/cluster
# The nodes must see this folder, and its Python environment, at the same path.

# ---- Your site: edit this block ----------------------------------------------------------------
# Keep one group of three lines, and add your queue or account to it. `runtime` is in minutes.
# The Snakefile sets $MMDCOP_HOME, so that these scripts are found with --directory too.

# PBS Pro or OpenPBS. For Torque, replace select=... by nodes=1:ppn={threads},mem={resources.mem_mb}mb
cluster-generic-submit-cmd: "sh \"$MMDCOP_HOME\"profiles/cluster/submit.sh pbs qsub -V -N {rule} -j oe -o .snakemake/log -l select=1:ncpus={threads}:mem={resources.mem_mb}mb -l walltime=$(({resources.runtime} * 60))"
cluster-generic-status-cmd: sh "$MMDCOP_HOME"profiles/cluster/status.sh pbs
cluster-generic-cancel-cmd: qdel

# SGE; your site may call `smp` otherwise. h_vmem is by the slot, and limits virtual memory, of which
# a job's two Pythons map gigabytes that they never touch, and more for each thread of a library.
# cluster-generic-submit-cmd: "sh \"$MMDCOP_HOME\"profiles/cluster/submit.sh sge qsub -terse -V -v OPENBLAS_NUM_THREADS=1,MALLOC_ARENA_MAX=2 -S /bin/sh -cwd -N {rule} -j y -o .snakemake/log -pe smp {threads} -l h_vmem=$((({resources.mem_mb} + 4000) / {threads}))M,h_rt=$(({resources.runtime} * 60))"
# cluster-generic-status-cmd: sh "$MMDCOP_HOME"profiles/cluster/status.sh sge
# cluster-generic-cancel-cmd: qdel

# LSF. -M limits memory, and rusage reserves it.
# cluster-generic-submit-cmd: "sh \"$MMDCOP_HOME\"profiles/cluster/submit.sh lsf bsub -J {rule} -o .snakemake/log/%J.out -n {threads} -R 'span[hosts=1] rusage[mem={resources.mem_mb}MB]' -M {resources.mem_mb}MB -W {resources.runtime}"
# cluster-generic-status-cmd: sh "$MMDCOP_HOME"profiles/cluster/status.sh lsf
# cluster-generic-cancel-cmd: bkill

# Slurm, without its plugin
# cluster-generic-submit-cmd: "sh \"$MMDCOP_HOME\"profiles/cluster/submit.sh slurm sbatch --parsable -J {rule} -o .snakemake/log/%j.out -c {threads} --mem {resources.mem_mb} -t {resources.runtime}"
# cluster-generic-status-cmd: sh "$MMDCOP_HOME"profiles/cluster/status.sh slurm
# cluster-generic-cancel-cmd: scancel

default-resources: [mem_mb=2000, runtime=60]  # for a rule of your own that states none
jobs: 100  # in the queue or running at one time
max-threads: 2  # the most cores for one job; it asks for memory to match
latency-wait: 60  # seconds for a new file to show on the shared disk
# ------------------------------------------------------------------------------------------------

executor: cluster-generic
retries: 2  # each attempt asks for more memory and time
local-cores: 2  # figures are drawn on the submit node
