#!/usr/bin/env bash
# Strong and weak scaling on 1, 2, 4, ... of the job's tasks, into mlpr-scaling-JOB.tsv and .png.
# Arguments: the nodes of a geometric graph for each task (250000), then any of `mlpr solve`.
# Strong scaling solves the graph of all tasks on each number of them; weak scaling, that of so many.
#SBATCH --job-name=mlpr-scaling --output=mlpr-%j.log
# SLURM runs a copy of this script, so it must look for mlpr's folder jobs/. In a copy of your own, name that here.
jobs_folder=
original=$(scontrol show job "$SLURM_JOB_ID" | sed -n 's|^ *Command=\(.*\)/.*\.sbatch.*|\1|p' | uniq)
for folder in "${MLPR_JOBS:-${SLURM_MLPR_JOBS:-}}" "$original" "$jobs_folder" "${SLURM_SUBMIT_DIR:-.}/jobs" ""; do
  [[ ! -f $folder/start.sh ]] || break
done
# shellcheck source=jobs/start.sh
source "${folder:?is not known: set jobs_folder in this script, or MLPR_JOBS, to the folder that has submit.sh}/start.sh"

share=${1:-250000}
stem=mlpr-scaling-$SLURM_JOB_ID
options=("${@:2}")
rows=$'study\tranks\tedges,evaluations,read,build,solve' reports=()
trap 'rm -f "${reports[@]}"' EXIT
# From SLURM 23.11 on, these would hold a step of few ranks to those ranks' share of the memory.
unset SLURM_CPUS_PER_TASK SRUN_CPUS_PER_TASK SLURM_TRES_PER_TASK

# Arguments: the study, the ranks, the graph's nodes.
measure() {
  reports+=("$stem-$1-$2.json")
  launch "$2" solve --generate "geo:n=$3,degree=32" -mlpr_alpha 0.99 -mlpr_top 0 "${options[@]}" --report "${reports[-1]}"
  rows+=$'\n'$1$'\t'$2$'\t'${reports[-1]}
  echo "$rows" | "$MLPR_PROGRAM" table --output "$stem.tsv"
}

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
