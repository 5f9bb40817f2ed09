#!/usr/bin/env bash
# An array job with a solve for each alpha and beta, gathered in mlpr-sweep-JOB/table.tsv.
# Arguments: the alphas and the betas, each with commas between, then those of `mlpr solve`.
# With --jobs N first, N elements share the pairs, or with --from-each, its list; otherwise each has a pair.
# Without --array one job does all. With --table JOB before all that, it only updates that sweep's table.
#SBATCH --job-name=mlpr-sweep --output=mlpr-%A_%a.log --open-mode=append
#SBATCH --requeue --signal=B:USR1@120
# SLURM runs a copy of this script, so it must look for mlpr's folder jobs/. In a copy of your own, name that here.
jobs_folder=
original=$(scontrol show job "$SLURM_JOB_ID" | sed -n 's|^ *Command=\(.*\)/.*\.sbatch.*|\1|p' | uniq)
for folder in "${MLPR_JOBS:-${SLURM_MLPR_JOBS:-}}" "$original" "$jobs_folder" "${SLURM_SUBMIT_DIR:-.}/jobs" ""; do
  [[ ! -f $folder/start.sh ]] || break
done
# shellcheck source=jobs/start.sh
source "${folder:?is not known: set jobs_folder in this script, or MLPR_JOBS, to the folder that has submit.sh}/start.sh"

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
[[ ${SLURM_ARRAY_TASK_ID:-}$only_table ]] || jobs=1
element=${SLURM_ARRAY_TASK_ID:-0}

# Argument: a run. Sets alpha, beta, part and stem.
choose() {
  local pair=$(($1 / ${parts:-1}))
  alpha=${alphas[pair / ${#betas[@]}]} beta=${betas[pair % ${#betas[@]}]} part=${parts:+$(($1 % ${parts:-1} + 1))}
  stem=$folder/alpha$alpha-beta$beta${part:+-part$part}
}

# Prints the rows for `mlpr table`. A run that has no result has the exit status of its job, once that has ended.
list_rows() {
  local run alpha beta part stem status queued=''
  # Asked first: a job leaves its status before it leaves the queue.
  [[ $only_table ]] || queued=$(squeue --noheader --array --jobs "$sweep" --format ' %K ' 2>/dev/null) || queued=N/A
  printf 'alpha\tbeta\t%sexit_status\tconverged,residual,evaluations,tensor_mass\n' "${parts:+part$'\t'}"
  for ((run = 0; run < count; run++)); do
    choose "$run"
    if ! read -r status 2>/dev/null <"$folder/.status$((run % jobs))"; then
      [[ $queued == *" $((run % jobs)) "* || $queued == *N/A* ]] && status=waiting || status=cancelled
    fi
    printf '%s\t%s\t%s%s\t%s\n' "$alpha" "$beta" "${part:+$part$'\t'}" "$status" "$stem.json"
  done
}

# Another job may end meanwhile, and we may replace its newer table. So we write until nothing has changed.
write_table() {
  local rows written=''
  until rows=$(list_rows) && [[ $rows == "$written" ]]; do
    echo "$rows" | "$MLPR_PROGRAM" table --output "$folder/table.tsv" || return
    written=$rows
  done
}

# SLURM cannot open a log in a folder that does not exist yet, but goes on writing to one that is moved.
move_log() {
  local log run=${SLURM_RESTART_COUNT:+.run$((SLURM_RESTART_COUNT + 1))}
  log=$(readlink "/proc/$$/fd/1") || return 0
  [[ ${log##*/} != "mlpr-${sweep}_"*.log ]] || mv "$log" "$1$run.log" || true
}

# Prints this job's lines for --runs. They overrule the files that an options file names for all.
list_runs() {
  local run
  for ((run = element; run < count; run += jobs)); do
    choose "$run"
    echo "-mlpr_alpha $alpha -mlpr_beta $beta -mlpr_output $stem.tsv -mlpr_report $stem.json" \
      "-mlpr_checkpoint $stem.checkpoint${part:+ -mlpr_part $part/$parts}" || return
  done
}

# After a requeue, mlpr's account in the checkpoint tells it which runs are left.
solve_runs() {
  local advice list=$folder/.runs$element status=0
  ((element < count)) || return 0
  list_runs >"$list" || { say "FAILED: cannot write in $folder" && return 1; }
  advice="to go on, submit one solve with the same input and --alpha $alpha --beta $beta"
  advice+=" --checkpoint $stem.checkpoint --output $stem.tsv${part:+ --part $part/$parts}"
  ((element + jobs >= count)) || advice="$folder/table.tsv shows what is left. For the last of it, $advice"
  launch_and_requeue "$advice" -mlpr_remove_checkpoint yes "${options[@]}" --runs "$list" \
    --checkpoint "$list.checkpoint" || status=$?
  rm "$list"
  return "$status"
}

mkdir -p "$folder"
if [[ $only_table ]]; then
  write_table
  exit
elif ((element >= jobs)); then
  say "FAILED: the sweep is for $jobs jobs, so give --array=0-$((jobs - 1))"
  exit 2
fi
choose $((element % count))
((jobs == count)) || stem=$folder/job$element
[[ ${SLURM_ARRAY_TASK_ID:-} ]] || stem=$folder/sweep
move_log "$stem"

status=0
rm -f "$folder/.status$element"
solve_runs || status=$?
echo "$status" >"$folder/.status$element" || true
write_table || ((status)) || status=1
exit "$status"
