#!/usr/bin/env bash
# Run the counts example through a one-node SLURM on loopback, and compare its tables with a local run's.
# Needs root, Debian's slurm-wlm and munge, and affinet with its `slurm` extra on PATH. Leaves nothing running.
set -euo pipefail
repository="$(cd "$(dirname "$0")/.." && pwd)"
scratch="$(mktemp -d)"
trap 'kill $(jobs -p) 2>/dev/null; wait; rm -rf "$scratch"' EXIT
chmod 755 "$scratch"
mkdir "$scratch/bin" "$scratch/state" "$scratch/spool"

export SLURM_CONF="$scratch/slurm.conf"
cat >"$SLURM_CONF" <<CONF
ClusterName=trial
SlurmctldHost=$(hostname -s)(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$scratch/munge.socket
StateSaveLocation=$scratch/state
SlurmdSpoolDir=$scratch/spool
SlurmctldPidFile=$scratch/slurmctld.pid
SlurmdPidFile=$scratch/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SchedulerParameters=batch_sched_delay=0
MinJobAge=86400
ReturnToService=2
NodeName=node NodeHostname=$(hostname -s) NodeAddr=127.0.0.1 CPUs=$(nproc) RealMemory=8000
PartitionName=all Nodes=node Default=YES State=UP
CONF

# The executor clears SLURM's variables inside a job, so each command is told where this configuration is.
for command in sacct sbatch scancel scontrol sinfo squeue srun; do
    printf '#!/bin/sh\nSLURM_CONF="%s" exec "%s" "$@"\n' "$SLURM_CONF" "$(command -v $command)" >"$scratch/bin/$command"
    chmod +x "$scratch/bin/$command"
done
PATH="$scratch/bin:$PATH"

mungekey --create --keyfile "$scratch/munge.key"
munged --foreground --force --key-file "$scratch/munge.key" --socket "$scratch/munge.socket" \
    --pid-file "$scratch/munge.pid" --seed-file "$scratch/munge.seed" 2>"$scratch/munge.log" &
sleep 1
slurmctld -D >"$scratch/slurmctld.log" 2>&1 &
slurmd -D -N node >"$scratch/slurmd.log" 2>&1 &
if ! timeout 60 srun true; then
    tail "$scratch"/*.log
    exit 1
fi

for place in local cluster; do
    cp -r "$repository/examples/counts" "$scratch/$place"
    (cd "$scratch/$place" && python make_data.py)
done
affinet run --directory "$scratch/local" --quiet all
# This SLURM has no accounting database for the executor to ask.
affinet run --directory "$scratch/cluster" --profile slurm --slurm-status-command squeue \
    --slurm-no-account --slurm-init-seconds-before-status-checks 5

diff -r "$scratch"/{local,cluster}/results/counts/tables
echo "$(squeue -h -t completed | wc -l) jobs ran under $(sinfo --version). The tables are byte-identical to a local run's."
