#!/usr/bin/env bash
# Runs a command beside a private one-node Slurm:  unshare -nm bash with_slurm.sh COMMAND...
# The new network and mount namespaces keep the daemons on loopback, and off the machine's config.
set -euo pipefail

scratch=$(mktemp -d)
daemons=()
stop() {
  for ((k = ${#daemons[@]} - 1; k >= 0; k--)); do
    kill "${daemons[k]}" && wait "${daemons[k]}" || true
  done
  cp "$scratch/slurm_jobs.txt" . || true
  rm -rf "$scratch"
}
trap stop EXIT

ip link set lo up
ip address add 127.0.0.2/8 dev lo # with a single address, Slurm cannot resolve 127.0.0.1

chmod 755 "$scratch"
mkdir "$scratch"/{conf,state,spool}
cat >"$scratch/conf/slurm.conf" <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$scratch/munge.sock
StateSaveLocation=$scratch/state
SlurmdSpoolDir=$scratch/spool
SlurmctldPidFile=$scratch/slurmctld.pid
SlurmdPidFile=$scratch/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0
ReturnToService=2
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
JobCompType=jobcomp/filetxt
JobCompLoc=$scratch/slurm_jobs.txt
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4 RealMemory=8000
PartitionName=debug Nodes=localhost Default=YES State=UP
CONF
mount --bind "$scratch/conf" /etc/slurm # the plugin hides SLURM_CONF from srun

mungekey -c -k "$scratch/munge.key"
munged -F --key-file "$scratch/munge.key" --socket "$scratch/munge.sock" \
  --pid-file "$scratch/munge.pid" --seed-file "$scratch/munge.seed" &>daemons.log &
daemons+=($!)
timeout 20 sh -c "until [ -S '$scratch/munge.sock' ]; do sleep 0.2; done"
slurmctld -D &>>daemons.log &
daemons+=($!)
slurmd -D -N localhost &>>daemons.log &
daemons+=($!)
timeout 60 sh -c 'until sinfo -h -o %t | grep -qx idle; do sleep 0.5; done'

"$@"
