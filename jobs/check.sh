# shellcheck shell=bash
# Sourced by submit.sh: what can be found out about a job before it waits in the queue.

warn() {
  echo "mlpr: warning: $*" >&2
}

# Prints the seconds of a time in one of sbatch's forms: M, M:S, H:M:S, D-H, D-H:M or D-H:M:S.
time_in_seconds() {
  local days=0 first second third
  [[ $1 =~ ^([0-9]+-)?[0-9]+(:[0-9]+){0,2}$ ]] || return 1
  IFS=: read -r first second third <<<"${1#*-}"
  if [[ $1 == *-* || $third ]]; then
    [[ $1 != *-* ]] || days=${1%-*}
    echo $((((10#$days * 24 + 10#$first) * 60 + 10#${second:-0}) * 60 + 10#${third:-0}))
  else
    echo $((10#$first * 60 + 10#${second:-0}))
  fi
}

# SLURM may send the signal up to a minute early. A limit of 0 is none.
check_time_limit() {
  local seconds
  if seconds=$(time_in_seconds "$1") && ((seconds > 0 && seconds <= MLPR_SIGNAL_SECONDS + 60)); then
    warn "a job is told to stop $MLPR_SIGNAL_SECONDS to $((MLPR_SIGNAL_SECONDS + 60)) seconds before its time limit, so" \
      "with --time $1 it may stop at once. Ask for more, or lower MLPR_SIGNAL_SECONDS."
  fi
}

# Runs `mlpr check` as one process that needs no launcher and no network, as a login node may allow neither.
check_alone() (
  load_modules
  # shellcheck source=jobs/one-host.sh
  source "$MLPR_ROOT/jobs/one-host.sh"
  unset "${!SLURM_@}" "${!PMI@}" OMPI_COMM_WORLD_SIZE MPI_LOCALNRANKS
  # Two that start together would race for Open MPI's folder.
  TMPDIR=$(mktemp -d)
  export TMPDIR OMPI_MCA_btl=self
  trap 'rm -rf "$TMPDIR"' EXIT
  timeout --kill-after=5 60 "$MLPR_PROGRAM" check "$@" </dev/null
)

# Arguments: those of `mlpr solve`. Sets `estimate`. Returns 2 after showing a mistake, and 1 if it cannot tell.
check_solve() {
  local output status=0
  output=$(check_alone "$@" 2>&1) || status=$?
  # shellcheck disable=SC2034
  estimate=$(sed -n 's/^memory estimate  on/mlpr: a rough estimate of the memory: on/p' <<<"$output")
  if ((status == 2)) && grep '^mlpr: error: ' <<<"$output" >&2; then return 2; fi
  ((status == 0)) || warn "mlpr cannot run on this machine, so the job goes unchecked"
  return $((status != 0))
}
