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

# Prints the MiB of a size in sbatch's form, as in 500 or 16G.
size_in_mib() {
  [[ $1 =~ ^([0-9]+)([KkMmGgTt]?)[Bb]?$ ]] || return 1
  local -A kib=([K]=1 [M]=1024 [G]=$((1 << 20)) [T]=$((1 << 30)))
  local unit=${BASH_REMATCH[2]:-M}
  echo $((10#${BASH_REMATCH[1]} * kib[${unit^}] / 1024))
}

# Arguments: sbatch's option, its value, and the nodes or CPUs that each get so much. A size of 0 is all there is.
check_memory() {
  local mib hundredths least advised
  mib=$(size_in_mib "$2") && ((mib > 0)) || return 0
  hundredths=$(grep 'GiB in all' <<<"$estimate" | grep -o '[0-9]*\.[0-9][0-9]' | tr -d . | sort -n) || return 0
  least=$((10#${hundredths%%$'\n'*} * 1024 / 100))
  advised=$((10#${hundredths##*$'\n'} * 1024 * 5 / 400 / $3 + 1))
  ((advised < 4096)) && advised=${advised}M || advised=$((advised / 1024 + 1))G
  ((mib * $3 >= least)) ||
    warn "$1 $2 gives the job $((mib * $3)) MiB in all, and it will need about $least MiB or more." \
      "Ask for $1 $advised, or for more nodes."
}

# Arguments: those of `mlpr convert`.
check_conversion() {
  [[ " $* " =~ \ (--output|-mlpr_output|-options_file)[\ _] ]] || refuse "convert needs --output NAME.mlpr"
}

# Arguments: a sweep's --graph, or nothing; and how many jobs will each read it.
suggest_converting() {
  local kib
  [[ -e $1 ]] && (($2 > 1)) || return 0
  [[ ! -f $1 || $(head -c 7 "$1" | tr -cd '[:upper:]') != MLPRGR ]] || return 0
  kib=$(du -skL --apparent-size "$1" | cut -f1)
  ((kib < 100 * 1024)) ||
    echo "mlpr: each of the $2 jobs will read and build this graph again. To save that time, first run" \
      "submit.sh convert --graph $1 --output NAME.mlpr, and give the sweep that file." >&2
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

# Arguments: those of `mlpr solve`. Sets `estimate` to what is worth showing. Returns 2 after showing a mistake,
# and 1 if it cannot tell.
check_solve() {
  local output status=0
  output=$(check_alone "$@" 2>&1) || status=$?
  estimate=$(sed -n 's/^memory estimate  on/mlpr: a rough estimate of the memory: on/p; s/^ \{17\}/mlpr:   /p
    /^mlpr: warning: the table/p' <<<"$output")
  if ((status == 2)) && grep '^mlpr: error: ' <<<"$output" >&2; then return 2; fi
  ((status == 0)) || warn "mlpr cannot run on this machine, so the job goes unchecked"
  return $((status != 0))
}
