#!/usr/bin/env bash
# Runs a program with `srun`, under a Slurm of one node that lives in namespaces of its own and ends with this
# script. It needs root, and Debian's slurmctld, slurmd, slurm-client, libpmix-dev, mpich and openmpi-bin.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
if [[ ${1:-} != --isolated ]]; then
    exec unshare --net --mount --uts --pid --mount-proc --kill-child "$0" --isolated
fi

ip link set lo up
# Without some other address, the C library resolves no name for Slurm.
ip address add 127.0.0.2/8 dev lo
hostname localhost
mount -t tmpfs none /run
# Slurm gets no cgroups to manage.
mount -t tmpfs none /sys/fs/cgroup
mkdir /run/state /run/spool
export SLURM_CONF=/run/slurm.conf
cat > $SLURM_CONF <<END
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
AuthType=auth/none
CredType=cred/none
ProctrackType=proctrack/pgid
TaskPlugin=task/none
SlurmdParameters=config_overrides
StateSaveLocation=/run/state
SlurmdSpoolDir=/run/spool
NodeName=localhost NodeAddr=127.0.0.1 CPUs=3 State=IDLE
PartitionName=all Nodes=localhost Default=YES
END
echo CgroupPlugin=cgroup/v1 > /run/cgroup.conf
slurmctld -D > /run/slurmctld.log 2>&1 &
slurmd -D > /run/slurmd.log 2>&1 &
trap '[[ $? = 0 ]] || tail /run/*.log' EXIT

tour=$(mktemp -d)/tour
"${XTEN:-$root/target/release/xten}" build --no-check "$root/tests/run/cluster/Tour.x10" -o "$tour"
# On a busy machine, this Slurm can fail to open a job's streams. That says nothing of the job, so it is tried again.
launch() {
    local status
    for _ in 1 2 3; do
        timeout 60 srun --kill-on-bad-exit -n 3 "$@" "$tour" > /run/job.out 2> /run/job.err && status=0 || status=$?
        grep -q io_init_msg /run/job.err || break
    done
    cat /run/job.out
    cat /run/job.err >&2
    return "$status"
}
for interface in pmi2 pmix; do
    launch --mpi=$interface | diff - "$root/tests/run/cluster/Tour.out"
    echo "ok: srun --mpi=$interface"
done
if launch --mpi=none 2> /run/refusal.log; then exit 1; fi
grep -q 'sees 1 of its 3 ranks' /run/refusal.log
echo "ok: srun --mpi=none is refused"
rm -r "$(dirname "$tour")"
echo "3 passed, 0 failed"
