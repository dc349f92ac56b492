#!/bin/bash
# A private one-node Slurm cluster for the checks. It listens on loopback only, has its own munge key and socket,
# keeps everything in one folder, and runs without accounting. It must be started by root.
#
#   slurm-cluster.sh install                     install Debian's packages if they are missing, starting no daemon
#   slurm-cluster.sh start FOLDER [KEY=VALUE…]   install, and start; then export SLURM_CONF=FOLDER/slurm.conf
#   slurm-cluster.sh stop FOLDER                 cancel its jobs, and stop it
set -Eeuo pipefail
PATH=$PATH:/usr/sbin:/sbin

install_packages() (
  # Several checks may start at once, and only one of them may install. This script's own file is the lock.
  exec 9<"$0"
  flock 9
  hash slurmctld slurmd sbatch munged 2>/dev/null && return
  # Debian starts a package's daemons unless policy-rc.d forbids it. The machine's own policy is put back afterwards.
  policy=/usr/sbin/policy-rc.d
  if [ -e $policy ] || [ -L $policy ]; then mv $policy $policy.before-zedtwo; fi
  trap 'rm -f $policy; if [ -e $policy.before-zedtwo ] || [ -L $policy.before-zedtwo ]; then mv $policy.before-zedtwo $policy; fi' EXIT
  printf '#!/bin/sh\nexit 101\n' >$policy
  chmod +x $policy
  services=()
  for name in slurmctld slurmd munged; do hash $name 2>/dev/null || services+=("${name/munged/munge}"); done
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get -o DPkg::Lock::Timeout=600 install -y -qq --no-install-recommends \
    slurmctld slurmd slurm-client munge
  # Nor are they to start at the next boot.
  for name in "${services[@]}"; do update-rc.d "$name" disable || true; done
)

free_ports() {
  node -e '
    const servers = [0, 1].map(() => require("net").createServer());
    const listening = servers.map((server) => new Promise((done) => server.listen(0, "127.0.0.1", done)));
    Promise.all(listening).then(() => {
      console.log(servers.map((server) => server.address().port).join(" "));
      servers.forEach((server) => server.close());
    });'
}

start() {
  install_packages >&2
  mkdir -p "$folder"/{state,spool}
  chmod 755 "$folder"
  (umask 077 && head -c 128 /dev/urandom >"$folder/munge.key")
  read -r controller_port node_port < <(free_ports)
  # The daemons bind to the address of the host's name. In a namespace of their own, that name is localhost.
  cat >"$SLURM_CONF" <<END
ClusterName=zedtwo
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=$controller_port
SlurmdPort=$node_port
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthType=auth/munge
CredType=cred/munge
AuthInfo=socket=$folder/munge.socket
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool
SlurmctldPidFile=$folder/slurmctld.pid
SlurmdPidFile=$folder/slurmd.pid
SlurmctldLogFile=$folder/slurmctld.log
SlurmdLogFile=$folder/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SlurmdParameters=config_overrides
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=1
ReturnToService=2
KillWait=5
MaxArraySize=10
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4 RealMemory=16000 State=UNKNOWN
PartitionName=main Nodes=localhost Default=YES MaxTime=60 State=UP
PartitionName=short Nodes=localhost MaxTime=1 State=UP
END
  printf '%s\n' "$@" >>"$SLURM_CONF"
  trap stop ERR
  munged --force --key-file="$folder/munge.key" --socket="$folder/munge.socket" --pid-file="$folder/munged.pid" \
    --log-file="$folder/munged.log" --seed-file="$folder/munge.seed"
  as_localhost slurmctld -c -f "$SLURM_CONF"
  as_localhost slurmd -N localhost -f "$SLURM_CONF"
  for _ in $(seq 120); do
    [ "$(sinfo -h -p main -o %t 2>/dev/null)" = idle ] && return
    sleep 0.5
  done
  tail "$folder"/*.log >&2
  stop
  exit 1
}

# Without leave to make a namespace, the host's own name will do, but only if it is a loopback address.
as_localhost() {
  if unshare --uts true 2>/dev/null; then
    unshare --uts sh -c 'hostname localhost && exec "$@"' sh "$@"
  elif getent ahostsv4 "$(hostname)" | head -1 | grep -q '^127\.0\.0\.1 '; then
    sed -i "s/^SlurmctldHost=localhost/SlurmctldHost=$(hostname -s)/" "$SLURM_CONF"
    "$@"
  else
    echo "cannot keep $1 on loopback: $(hostname) is not 127.0.0.1, and unshare --uts is not allowed" >&2
    stop
    exit 1
  fi
}

is_ours() { grep -qsaF -- "$folder/" "/proc/$1/cmdline"; }

stop() {
  if [ -s "$folder/slurmctld.pid" ] && is_ours "$(cat "$folder/slurmctld.pid")"; then
    for _ in $(seq 40); do
      jobs=$(squeue -h -o %F 2>/dev/null | sort -u) || break
      [ -n "$jobs" ] || break
      scancel $jobs 2>/dev/null || true
      sleep 0.5
    done
  fi
  for daemon in slurmd slurmctld munged; do
    pid=$(cat "$folder/$daemon.pid" 2>/dev/null) || continue
    is_ours "$pid" && kill "$pid" || continue
    for _ in $(seq 100); do is_ours "$pid" && sleep 0.1 || break; done
    if is_ours "$pid"; then kill -KILL "$pid"; fi
  done
}

case "${1:-} ${2:+folder}" in
'install ') install_packages ;;
'start folder' | 'stop folder')
  folder=$(realpath -m "$2")
  export SLURM_CONF=$folder/slurm.conf
  "$1" "${@:3}"
  ;;
*)
  sed -n '5,7s/^# *//p' "$0" >&2
  exit 2
  ;;
esac
