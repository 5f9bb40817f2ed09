#!/usr/bin/env bash
# Strong and weak scaling on 1, 2, 4, ... of the job's tasks, into mlpr-scaling-JOB.tsv and .png.
# Arguments: the nodes of a geometric graph for each task (250000), then any of `mlpr solve`.
# Strong scaling solves the graph of all tasks on each number of them; weak scaling, that of so many.
#SBATCH --job-name=mlpr-scaling --output=mlpr-%j.log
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

share=${1:-250000}
stem=mlpr-scaling-$SLURM_JOB_ID
options=("${@:2}")

# Arguments: the study, the ranks, the graph's nodes.
measure() {
  launch "$2" solve --generate "geo:n=$3,degree=32" --alpha 0.99 --top 0 "${options[@]}" --report "$stem.json"
  {
    printf '%s\t%s' "$1" "$2"
    for key in edges evaluations read build solve; do printf '\t%s' "$(report_value "$stem.json" "$key")"; done
    echo
  } >>"$stem.tsv"
  rm "$stem.json"
}

begin_job
printf 'study\tranks\tedges\tevaluations\tread\tbuild\tsolve\n' >"$stem.tsv"
for ((ranks = 1; ; ranks = 2 * ranks < tasks ? 2 * ranks : tasks)); do
  measure strong "$ranks" $((share * tasks))
  measure weak "$ranks" $((share * ranks))
  ((ranks < tasks)) || break
done

if python=$(python_with matplotlib); then
  "$python" -B "$MLPR_ROOT/jobs/python/scaling.py" "$stem.tsv"
else
  say "no matplotlib here; draw it elsewhere with: python3 '$MLPR_ROOT/jobs/python/scaling.py' $stem.tsv"
fi
