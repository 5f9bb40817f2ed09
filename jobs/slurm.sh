# shellcheck shell=bash
# Sourced by the .sbatch scripts, and by submit.sh: the site's settings, and running mlpr in a job.

# submit.sh passes these on as SLURM_*, which no --export holds back.
MLPR_SITE=${MLPR_SITE:-${SLURM_MLPR_SITE:-}} MLPR_BUILD=${MLPR_BUILD:-${SLURM_MLPR_BUILD:-}}
# shellcheck source=jobs/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"
# shellcheck source=config/site.sh
source "$MLPR_ROOT/config/site.sh"
# shellcheck source=/dev/null
[[ -z $MLPR_SITE ]] || source "$MLPR_SITE"

EXIT_STOPPED=75
# shellcheck disable=SC2034
BILLION_EDGES=geo:n=62500000,degree=32

say() {
  echo "mlpr job: $*" >&2 || true # the log's disk may be full
}

load_modules() {
  ((${#MLPR_MODULES[@]})) || return 0
  set +u # module scripts read unset variables
  # shellcheck source=/dev/null
  type module &>/dev/null || source /etc/profile
  module load "${MLPR_MODULES[@]}"
  set -u
}

# Without a count of tasks, all that the allocation has room for, which SLURM lists as in 16(x3),8.
count_tasks() {
  local list=${SLURM_NTASKS:-${SLURM_TASKS_PER_NODE:-1}}
  list=${list//x/} list=${list//(/*(}
  echo $((${list//,/+}))
}

# Prints SLURM's record of this job alone. An array's last element has the id of the whole array, so an
# element goes by its place there, unless that place was inherited from another job.
job_record() {
  local record='' element=${SLURM_ARRAY_JOB_ID:+${SLURM_ARRAY_JOB_ID}_${SLURM_ARRAY_TASK_ID:-}}
  [[ -z $element ]] || record=$(scontrol show job "$element" 2>/dev/null) || true
  [[ $record == "JobId=$SLURM_JOB_ID "* ]] || record=$(scontrol show job "$SLURM_JOB_ID" 2>/dev/null) || true
  echo "$record"
}

# A job that is submitted from inside another inherits those of its variables that SLURM does not set anew.
# submit.sh holds them back. After a plain sbatch, SLURM's own record of the job settles what it can.
forget_other_job() {
  local record
  record=$(job_record)
  [[ $record == *NumTasks=* ]] || return 0
  [[ $record == *ArrayJobId=* ]] || unset "${!SLURM_ARRAY_@}"
  [[ $record != *MinMemoryNode=* ]] || unset SLURM_MEM_PER_CPU
  [[ $record != *MinMemoryCPU=* ]] || unset SLURM_MEM_PER_NODE
  [[ $record != *" Restarts=0 "* ]] || unset SLURM_RESTART_COUNT
}

begin_job() {
  forget_other_job
  load_modules
  tasks=$(count_tasks)
  job=${SLURM_ARRAY_JOB_ID:+${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID} job=${job:-$SLURM_JOB_ID}
  # After a restricted --export, srun would not pass on what the modules have set.
  export SLURM_EXPORT_ENV=ALL
  export OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1
  signalled=
  # SLURM warns only this shell of the time limit. SIGTERM reaches the ranks by itself.
  trap 'signalled=USR1; [[ -z ${launcher:-} ]] || kill -USR1 "$launcher" 2>/dev/null || true' USR1
  trap 'signalled=TERM' TERM HUP
  say "$(date '+%F %T'), job $SLURM_JOB_ID, run $((${SLURM_RESTART_COUNT:-0} + 1)), $tasks tasks"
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

# Argument: what to tell a user who has to go on by hand.
requeue() {
  # With a grace time, only the ranks are told. A job that ended now would count as failed, and SLURM would
  # not requeue it, so we wait for SLURM to end it.
  if [[ $signalled != TERM && $(job_record) =~ PreemptTime=[0-9] ]]; then
    say "pre-empted; waiting for the grace time to end"
    until [[ $signalled == TERM ]]; do sleep 1 || true; done
  fi
  if [[ $signalled == TERM ]]; then
    say "cancelled or pre-empted; whether it runs again is up to SLURM"
  elif ((${SLURM_RESTART_COUNT:-0} >= MLPR_MOST_REQUEUES)); then
    say "not finished after $MLPR_MOST_REQUEUES requeues; $1"
  elif scontrol requeue "$job"; then
    say "requeued"
  else
    say "SLURM would not requeue it; $1"
  fi
}

# Arguments: how to go on if it is not requeued, then mlpr's. Returns its status.
launch_and_requeue() {
  local status=0
  launch "$tasks" solve "${@:2}" || status=$?
  case $status in
    0) say "converged" ;;
    3) say "FAILED: not converged" ;;
    "$EXIT_STOPPED") requeue "$1" ;;
    1) say "FAILED. If the error above is in MPI_Init, the MPI plugin is wrong: see config/site.sh" ;;
    *) say "FAILED with exit status $status" ;;
  esac
  return "$status"
}

# Arguments: mlpr's. Several runs cannot share a result file.
has_several_runs() {
  local word last='' list=/dev/null
  for word; do
    [[ $last != --runs && $last != -mlpr_runs ]] || list=$word
    [[ $word != --runs=* ]] || list=${word#*=}
    last=$word
  done
  (($(grep -c '^[[:blank:]]*-' "$list" 2>/dev/null || true) + 0 > 1))
}

# Arguments: the stem of the default file names, then mlpr's. Returns its status.
solve_and_requeue() {
  local default defaults=() kinds=(output:tsv report:json checkpoint:checkpoint)
  ! has_several_runs "${@:2}" || kinds=(checkpoint:checkpoint)
  # In PETSc's spelling and first, so that an options file overrules them too.
  for default in "${kinds[@]}"; do
    [[ " ${PETSC_OPTIONS:-} " == *" -mlpr_${default%:*} "* ]] || defaults+=("-mlpr_${default%:*}" "$1.${default#*:}")
  done
  launch_and_requeue "to go on, submit it again with --checkpoint $1.checkpoint, or with your own if you gave one" \
    "${defaults[@]}" -mlpr_remove_checkpoint yes "${@:2}"
}

# Only users' copies of the scripts of releases up to 0.3.0 call this. Prints a key of a report.
report_value() {
  sed -n "/\"settings\"/q; s/^ *\"$2\": \([^,]*\),\{0,1\}\$/\1/p" "$1" 2>/dev/null || true
}
