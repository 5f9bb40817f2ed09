#!/usr/bin/env bash
# An array job with a solve for each alpha and beta, gathered in mlpr-sweep-JOB/table.tsv.
# Arguments: the alphas and the betas, each with commas between, then those of `mlpr solve`.
# Without --array it does the solves in turn. With --table JOB first, it only updates that sweep's table.
#SBATCH --job-name=mlpr-sweep --output=mlpr-%A_%a.log --open-mode=append
#SBATCH --requeue --signal=B:USR1@120
set -euo pipefail
# In a copy of this script, this must name mlpr's folder jobs/. Installing fills it in.
jobs_folder=
# SLURM runs a copy too, so we ask where the original is.
original=$(scontrol show job "$SLURM_JOB_ID" | sed -n 's/^ *Command=\(.*\.sbatch\).*/\1/p' | head -n 1)
for folder in "${MLPR_JOBS:-${SLURM_MLPR_JOBS:-}}" "${original%/*}" "$jobs_folder" "${SLURM_SUBMIT_DIR:-.}/jobs" ""; do
  [[ ! -f $folder/slurm.sh || ! -f $folder/setup.sh ]] || break
done
# shellcheck source=jobs/slurm.sh
source "${folder:?is not known: set jobs_folder in this script, or MLPR_JOBS, to the folder that has submit.sh}/slurm.sh"

sweep=${SLURM_ARRAY_JOB_ID:-$SLURM_JOB_ID} only_table=''
if [[ ${1:-} == --table ]]; then only_table=1 sweep=$2 && shift 2; fi
if [[ $# -lt 2 || ! $1$2 =~ ^[0-9.eE,+-]+$ ]]; then
  say "FAILED: the arguments are the alphas, the betas and the input, as in: 0.85,0.99 0.5 --graph edges.txt"
  exit 2
fi
IFS=, read -ra alphas <<<"$1"
IFS=, read -ra betas <<<"$2"
options=("${@:3}")
folder=mlpr-sweep-$sweep
count=$((${#alphas[@]} * ${#betas[@]}))
keys=(converged residual evaluations tensor_mass)

# Argument: an index of the array. Sets alpha, beta and stem.
choose() {
  alpha=${alphas[$1 / ${#betas[@]}]} beta=${betas[$1 % ${#betas[@]}]}
  stem=$folder/alpha$alpha-beta$beta
}

print_table() {
  local index alpha beta stem key fate queued
  printf 'alpha\tbeta\texit_status'
  printf '\t%s' "${keys[@]}"
  # Asked first: a solve leaves its status before it leaves the queue.
  queued=$(squeue --noheader --array --jobs "$sweep" --format ' %K ' 2>/dev/null) || queued=unknown
  for ((index = 0; index < count; index++)); do
    choose "$index"
    fate=waiting
    [[ -z $only_table && ($queued == *" $index "* || $queued == unknown || $queued == *N/A*) ]] || fate=cancelled
    printf '\n%s\t%s\t%s' "$alpha" "$beta" "$(cat "$stem.status" 2>/dev/null || echo "$fate")"
    for key in "${keys[@]}"; do printf '\t%s' "$(report_value "$stem.json" "$key")"; done
  done
  echo
}

# Not every cluster's disks have locks. Whoever writes last finds the table out of date, and writes again.
write_table() {
  local draft=$folder/.table$SLURM_JOB_ID
  until print_table >"$draft" && cmp -s "$draft" "$folder/table.tsv"; do mv "$draft" "$folder/table.tsv"; done
  rm "$draft"
}

# SLURM cannot open a log in a folder that does not exist yet, but goes on writing to one that is moved.
move_log() {
  local log run=${SLURM_RESTART_COUNT:+.run$((SLURM_RESTART_COUNT + 1))}
  log=$(readlink "/proc/$$/fd/1") || return 0
  [[ ${log##*/} != "mlpr-${sweep}_"*.log ]] || mv "$log" "$1$run.log" || true
}

solve_pair() {
  local status=0 how_to_go_on
  choose "$1"
  how_to_go_on="to go on, submit one solve with the same input and --alpha $alpha --beta $beta --checkpoint $stem.checkpoint --output $stem.tsv"
  # Here the files of each solve overrule those that an options file names for all.
  solve_and_requeue "$stem" "${options[@]}" --alpha "$alpha" --beta "$beta" \
    --output "$stem.tsv" --report "$stem.json" --checkpoint "$stem.checkpoint" || status=$?
  echo "$status" >"$stem.status"
  write_table
  return "$status"
}

mkdir -p "$folder"
if [[ $only_table ]]; then
  write_table
elif [[ -z ${SLURM_ARRAY_TASK_ID:-} ]]; then
  move_log "$folder/sweep"
  begin_job
  worst=0
  for ((pair = 0; pair < count && worst != EXIT_STOPPED; pair++)); do
    choose "$pair"
    [[ $(cat "$stem.status" 2>/dev/null) == 0 ]] || solve_pair "$pair" || worst=$?
  done
  exit "$worst"
elif ((SLURM_ARRAY_TASK_ID < count)); then
  choose "$SLURM_ARRAY_TASK_ID"
  move_log "$stem"
  begin_job
  solve_pair "$SLURM_ARRAY_TASK_ID"
else
  say "FAILED: there are $count pairs, so give --array=0-$((count - 1))"
  exit 2
fi
