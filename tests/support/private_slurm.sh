#!/usr/bin/env bash
# Runs a command beside a private SLURM of two emulated nodes. Everything lives in network and process
# namespaces of its own, so nothing can be reached from outside, and all of it ends with the command.
# Exits with 77 where that cannot be done.
set -euo pipefail
PATH=$PATH:/usr/sbin:/sbin

if [[ ${1:-} != --inside ]]; then
  isolated=(unshare --net --uts --pid --fork --kill-child --mount-proc)
  if ((EUID != 0)) || ! type munged slurmctld slurmd sbatch ip &>/dev/null || ! "${isolated[@]}" true; then
    echo "skipped: this needs root, namespaces, slurm-wlm, munge and iproute2"
    exit 77
  fi
  exec "${isolated[@]}" "${BASH_SOURCE[0]}" --inside "$@"
fi
shift

state=$(mktemp -d)
# The daemons may still be writing there; launch.sh removes what that leaves.
trap 'rm -rf "$state" 2>/dev/null || true' EXIT
ip link set lo up
ip address add 127.0.0.2/8 dev lo # or SLURM cannot resolve 127.0.0.1
# Open MPI 5's mpirun needs an interface besides loopback. Both ends of this one are in here.
ip link add inner type veth peer name other
ip address add 10.0.0.1/24 dev inner
ip link set inner up
ip link set other up
# Open MPI 5 also needs each node's host name to be the node's name.
echo '127.0.0.1 localhost n1 n2' >"$state/hosts"
mount --bind "$state/hosts" /etc/hosts
hostname localhost

mkdir "$state"/{control,n1,n2,tmp-n1,tmp-n2}
(umask 077 && head -c 128 /dev/urandom >"$state/key")
munged --force --key-file="$state/key" --socket="$state/munge" --pid-file="$state/munge.pid" \
  --log-file="$state/munge.log" --seed-file="$state/munge.seed" 2>/dev/null

# The two nodes share a disk, so each needs its own place for Open MPI's shared memory.
# So does each job: two that start together would race for it.
cat >"$state/prolog" <<END
#!/bin/sh
folder=$state/tmp-\$SLURMD_NODENAME/job\$SLURM_JOB_ID
mkdir -p "\$folder"
for name in btl_vader_backing_directory btl_sm_backing_directory osc_sm_backing_directory orte_tmpdir_base; do
  echo "export OMPI_MCA_\$name=\$folder"
done
END
chmod +x "$state/prolog"
echo CgroupPlugin=cgroup/v1 >"$state/cgroup.conf"
cat >"$state/slurm.conf" <<END
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$state/munge,cred_expire=5
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
TaskProlog=$state/prolog
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
ReturnToService=2
MpiDefault=none
MailProg=$(type -P true)
StateSaveLocation=$state/control
SlurmctldPidFile=$state/control.pid
SlurmctldLogFile=$state/control.log
SlurmdSpoolDir=$state/%n
SlurmdPidFile=$state/%n.pid
SlurmdLogFile=$state/%n.log
TmpFS=$state/tmp-%n
NodeName=n1 NodeHostname=n1 NodeAddr=127.0.0.1 Port=17001 CPUs=4 RealMemory=4000
NodeName=n2 NodeHostname=n2 NodeAddr=127.0.0.1 Port=17002 CPUs=4 RealMemory=4000
PreemptType=preempt/partition_prio
PreemptMode=CANCEL
PartitionName=main Nodes=n1,n2 Default=YES PriorityTier=2
PartitionName=cancelled Nodes=n1,n2 GraceTime=3 PreemptMode=CANCEL
PartitionName=requeued Nodes=n1,n2 GraceTime=3 PreemptMode=REQUEUE
END

export SLURM_CONF=$state/slurm.conf
export OMPI_MCA_btl=self,vader,tcp OMPI_MCA_btl_tcp_if_include=lo
export PRTE_MCA_hwloc_default_binding_policy=none
slurmctld -c
for node in n1 n2; do unshare --uts sh -c "hostname $node && exec slurmd -N $node"; done
for ((tries = 0; tries < 300; tries++)); do
  [[ $(sinfo --noheader --format='%t %D' 2>/dev/null) != "idle 2" ]] || break
  sleep 0.1
done
"$@" || {
  tail -n 20 "$state"/{control,n1}.log
  exit 1
}
