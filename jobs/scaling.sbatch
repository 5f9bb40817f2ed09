#!/usr/bin/env bash
# Strong and weak scaling on 1, 2, 4, ... of the job's tasks, into mlpr-scaling-JOB.tsv and .png.
# Arguments: the nodes of a geometric graph for each task (250000), then any of `mlpr solve`.
# Strong scaling solves the graph of all tasks on each number of them; weak scaling, that of so many.
#SBATCH --job-name=mlpr-scaling --output=mlpr-%j.log
set -euo pipefail
# SLURM runs a copy of this script, so we ask where the original is.
: "${MLPR_JOBS:=$(dirname "$(scontrol show job "$SLURM_JOB_ID" | sed -n 's/^ *Command=\(.*\.sbatch\).*/\1/p' | head -n 1)")}"
# shellcheck source=jobs/slurm.sh
source "$MLPR_JOBS/slurm.sh"

share=${1:-250000}
tasks=${SLURM_NTASKS:-1}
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
  "$python" -B "$MLPR_JOBS/python/scaling.py" "$stem.tsv"
else
  say "no matplotlib here; draw it elsewhere with: python3 '$MLPR_JOBS/python/scaling.py' $stem.tsv"
fi
