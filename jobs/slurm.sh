# shellcheck shell=bash
# Sourced by the .sbatch scripts, and by submit.sh: the site's settings, and running mlpr in a job.

# shellcheck source=jobs/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"
# shellcheck source=config/site.sh
source "$MLPR_ROOT/config/site.sh"
# shellcheck source=/dev/null
[[ -z ${MLPR_SITE:-} ]] || source "$MLPR_SITE"

EXIT_STOPPED=75

say() {
  echo "mlpr job: $*" >&2
}

begin_job() {
  if ((${#MLPR_MODULES[@]})); then
    set +u # module scripts read unset variables
    # shellcheck source=/dev/null
    type module &>/dev/null || source /etc/profile
    module load "${MLPR_MODULES[@]}"
    set -u
  fi
  export OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1
  signalled=
  # SLURM warns only this shell of the time limit. SIGTERM reaches the ranks by itself.
  trap 'signalled=USR1; [[ -z ${launcher:-} ]] || kill -USR1 "$launcher" 2>/dev/null || true' USR1
  trap 'signalled=TERM' TERM
  say "$(date '+%F %T'), job $SLURM_JOB_ID, run $((${SLURM_RESTART_COUNT:-0} + 1)), ${SLURM_NTASKS:-1} tasks"
}

# Arguments: the ranks, then mlpr's. Returns its exit status.
launch() {
  local command=("${MLPR_LAUNCHER[@]}" -n "$1") status
  if [[ ${MLPR_LAUNCHER[0]##*/} == srun ]]; then
    # A rank that dies would leave the others waiting. They all end together, so a minute is ample.
    command+=(--wait=60 --kill-on-bad-exit=0 --nodes="$(($1 < SLURM_JOB_NUM_NODES ? $1 : SLURM_JOB_NUM_NODES))")
    [[ -z $MLPR_MPI_PLUGIN ]] || command+=(--mpi="$MLPR_MPI_PLUGIN")
  fi
  [[ -z $signalled ]] || return "$EXIT_STOPPED"
  "${command[@]}" "$MLPR_PROGRAM" "${@:2}" </dev/null &
  launcher=$!
  # A trapped signal ends the wait, but not the launcher.
  while kill -0 "$launcher" 2>/dev/null; do wait "$launcher" || true; done
  wait "$launcher" && status=0 || status=$?
  launcher=
  # The signal came before mlpr was there to catch it.
  [[ -z $signalled || $status != $((128 + $(kill -l "${signalled:-0}"))) ]] || status=$EXIT_STOPPED
  return "$status"
}

requeue() {
  local job=${SLURM_ARRAY_JOB_ID:+${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID}
  if [[ $signalled == TERM ]]; then
    say "cancelled or pre-empted; whether it runs again is up to SLURM"
  elif ((${SLURM_RESTART_COUNT:-0} >= MLPR_MOST_REQUEUES)); then
    say "not finished after $MLPR_MOST_REQUEUES requeues; submit it again with the same --checkpoint to go on"
  elif scontrol requeue "${job:-$SLURM_JOB_ID}"; then
    say "requeued"
  else
    say "SLURM would not requeue it; submit it again with the same --checkpoint to go on"
  fi
}

# Arguments: the stem of the default file names, then mlpr's, which overrule those. Returns its status.
solve_and_requeue() {
  local status=0
  launch "${SLURM_NTASKS:-1}" solve --output "$1.tsv" --report "$1.json" --checkpoint "$1.checkpoint" "${@:2}" || status=$?
  case $status in
    0) say "converged" && rm -f -- "$1.checkpoint" ;;
    3) say "FAILED: not converged" ;;
    "$EXIT_STOPPED") requeue ;;
    1) say "FAILED. If the error above is in MPI_Init, the MPI plugin is wrong: see config/site.sh" ;;
    *) say "FAILED with exit status $status" ;;
  esac
  return "$status"
}

# Arguments: a report, and a key whose value is a number or a truth value. Prints nothing without them.
report_value() {
  sed -n "/\"settings\"/q; s/^ *\"$2\": \([^,]*\),\{0,1\}\$/\1/p" "$1" 2>/dev/null || true
}
