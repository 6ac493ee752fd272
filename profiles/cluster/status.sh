#!/bin/sh
# status.sh SCHEDULER JOB_ID: prints running, success or failed, for pbs, sge, lsf or slurm.
#
# A job that the scheduler has forgotten counts as a success. Snakemake then looks for its output,
# and tries again if there is none. If the scheduler does not answer, the job counts as running.

scheduler=$1 id=${2%%;*} # sbatch may add ";cluster"

# Where the profile's default is not installed, the submit command must have been replaced.
if [ "$scheduler" = pbs ] && ! command -v qstat >/dev/null; then
  if command -v bjobs >/dev/null; then scheduler=lsf; else scheduler=slurm; fi
fi

said() { printf '%s\n' "$reply" | grep -Eiq "$1"; }
answer() { echo "$1" && exit 0; }

case $scheduler in
pbs)
  # PBS Pro shows a finished job only with -x, which in Torque means XML.
  reply=$(qstat -f "$id" 2>&1) || said 'Unknown Job' || reply=$(echo "$reply" && qstat -x -f "$id" 2>&1)
  said 'Unknown Job' && answer success
  if said 'job_state = M'; then # it was moved to another server, and keeps that state for good
    said 'exit_status = (-|[1-9])|substate = 9[13]' && answer failed
    said 'exit_status = 0|substate = 92|has finished' && answer success
  fi
  said 'job_state = [FC]' || answer running
  said 'exit_status = 0' && answer success
  ;;
sge)
  if reply=$(qstat -j "$id" 2>&1); then
    said '^error reason' || answer running
    qdel "$id" >/dev/null 2>&1 # in the state Eqw it would wait for ever
    answer failed
  fi
  said 'do not exist' || answer running
  reply=$(qacct -j "$id" 2>&1)
  said '^(failed|exit_status) +[1-9]' || answer success
  ;;
lsf)
  reply=$(bjobs -noheader -o stat "$id" 2>&1)
  said '^DONE|is not found' && answer success
  said '^(EXIT|ZOMBI)' || answer running
  ;;
slurm)
  reply=$(squeue -h -t all -j "$id" -o %T 2>&1)
  said 'Invalid job id|^$' && reply=$(sacct -n -X -P -j "$id" -o State 2>/dev/null)
  said '^COMPLETED|^$' && answer success
  said '^(FAILED|CANCELLED|TIMEOUT|OUT_OF_MEMORY|NODE_FAIL|BOOT_FAIL|DEADLINE|PREEMPTED)' ||
    answer running
  ;;
*)
  echo "unknown scheduler $scheduler; use pbs, sge, lsf or slurm" >&2
  exit 2
  ;;
esac
answer failed
