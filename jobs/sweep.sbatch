#!/usr/bin/env bash
# An array job with a solve for each alpha and beta, gathered in mlpr-sweep-JOB/table.tsv.
# Arguments: the alphas and the betas, each with commas between, then those of `mlpr solve`.
# With --jobs N first, N elements share the pairs, or with --from-each, its list; otherwise each has a pair.
# Without --array one job does all. With --table JOB before all that, it only updates that sweep's table.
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

forget_other_job
sweep=${SLURM_ARRAY_JOB_ID:-$SLURM_JOB_ID} only_table=''
if [[ ${1:-} == --table ]]; then only_table=1 sweep=$2 && shift 2; fi
jobs=''
if [[ ${1:-} == --jobs ]]; then jobs=$2 && shift 2; fi
if [[ $# -lt 2 || ! $1$2 =~ ^[0-9.eE,+-]+$ || ! ${jobs:-1} =~ ^[1-9][0-9]*$ ]]; then
  say "FAILED: the arguments are the alphas, the betas and the input, as in: 0.85,0.99 0.5 --graph edges.txt"
  exit 2
fi
IFS=, read -ra alphas <<<"$1"
IFS=, read -ra betas <<<"$2"
options=("${@:3}")
folder=mlpr-sweep-$sweep
# A run is a pair, or a pair and a part of the list. Run i belongs to the element i modulo the jobs.
parts='' count=$((${#alphas[@]} * ${#betas[@]}))
if [[ $jobs && " ${options[*]} " =~ \ (--from-each|-mlpr_from_each)[\ =] ]]; then parts=$jobs count=$((count * jobs)); fi
jobs=${jobs:-$count}
keys=(converged residual evaluations tensor_mass)

# Argument: a run. Sets alpha, beta, part and stem.
choose() {
  local pair=$(($1 / ${parts:-1}))
  alpha=${alphas[pair / ${#betas[@]}]} beta=${betas[pair % ${#betas[@]}]} part=${parts:+$(($1 % ${parts:-1} + 1))}
  stem=$folder/alpha$alpha-beta$beta${part:+-part$part}
}

# The exit status that the chosen run's report stands for. Prints nothing without one.
reported_status() {
  case $(report_value "$stem.json" converged):$(report_value "$stem.json" reason) in
    true:*) echo 0 ;;
    *signal*) echo "$EXIT_STOPPED" ;;
    false:*) echo 3 ;;
  esac
}

print_table() {
  local run alpha beta part stem key fate queued status
  printf 'alpha\tbeta\t%sexit_status' "${parts:+part$'\t'}"
  printf '\t%s' "${keys[@]}"
  # Asked first: a solve leaves its status before it leaves the queue.
  queued=$(squeue --noheader --array --jobs "$sweep" --format ' %K ' 2>/dev/null) || queued=unknown
  for ((run = 0; run < count; run++)); do
    choose "$run"
    fate=waiting
    [[ -z $only_table && ($queued == *" $((run % jobs)) "* || $queued == unknown || $queued == *N/A*) ]] || fate=cancelled
    status=$(cat "$stem.status" 2>/dev/null || reported_status)
    printf '\n%s\t%s\t%s%s' "$alpha" "$beta" "${part:+$part$'\t'}" "${status:-$fate}"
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

# Arguments: the first run, and the step to the next. mlpr keeps the account of which are done.
solve_runs() {
  local run status=0 own advice list=$folder/.runs$1
  for ((run = $1; run < count; run += $2)); do
    choose "$run"
    [[ $(reported_status) == 0 ]] || rm -f "$stem.json" "$stem.status"
    # These overrule the files that an options file names for all.
    echo "-mlpr_alpha $alpha -mlpr_beta $beta -mlpr_output $stem.tsv -mlpr_report $stem.json" \
      "-mlpr_checkpoint $stem.checkpoint${part:+ -mlpr_part $part/$parts}"
  done >"$list"
  advice="to go on, submit one solve with the same input and --alpha $alpha --beta $beta"
  advice+=" --checkpoint $stem.checkpoint --output $stem.tsv${part:+ --part $part/$parts}"
  (($1 + $2 >= count)) || advice="$folder/table.tsv shows what is left. For the last of it, $advice"
  (($1 >= count)) || launch_and_requeue "$advice" -mlpr_remove_checkpoint yes "${options[@]}" \
    --runs "$list" --checkpoint "$list.checkpoint" || status=$?
  for ((run = $1; run < count; run += $2)); do
    choose "$run"
    own=$(reported_status)
    echo "${own:-$status}" >"$stem.status"
  done
  rm "$list"
  write_table
  return "$status"
}

mkdir -p "$folder"
if [[ $only_table ]]; then
  write_table
elif [[ -z ${SLURM_ARRAY_TASK_ID:-} ]]; then
  move_log "$folder/sweep"
  begin_job
  solve_runs 0 1
elif ((SLURM_ARRAY_TASK_ID < jobs)); then
  choose $((SLURM_ARRAY_TASK_ID % count))
  ((jobs == count)) || stem=$folder/job$SLURM_ARRAY_TASK_ID
  move_log "$stem"
  begin_job
  solve_runs "$SLURM_ARRAY_TASK_ID" "$jobs"
else
  say "FAILED: the sweep is for $jobs jobs, so give --array=0-$((jobs - 1))"
  exit 2
fi
