#!/usr/bin/env bash
# A graph of a billion edges. Without arguments, a generated one with 62.5 million nodes.
#
# Memory: a graph like that one takes 23 GiB with its triangles stored, or 16 without; checkpoints add 3.
# Four nodes of 16 GiB leave room for a file that lists each edge twice, and for each rank's buffers.
# A graph with hubs has far more ghosts and triangles, and needs the larger request in the sizing table.
# Time: two cores take 4 minutes, so with 64 the limit is there for reading a file of 18 GB.
# docs/performance.md has the measurements.
#SBATCH --job-name=mlpr-billion --output=mlpr-%j.log --open-mode=append
#SBATCH --nodes=4 --ntasks-per-node=16 --mem=16G --time=30
#SBATCH --requeue --signal=B:USR1@120
# SLURM runs a copy of this script, so it must look for mlpr's folder jobs/. In a copy of your own, name that here.
jobs_folder=
original=$(scontrol show job "$SLURM_JOB_ID" | sed -n 's|^ *Command=\(.*\)/.*\.sbatch.*|\1|p' | uniq)
for folder in "${MLPR_JOBS:-${SLURM_MLPR_JOBS:-}}" "$original" "$jobs_folder" "${SLURM_SUBMIT_DIR:-.}/jobs" ""; do
  [[ ! -f $folder/start.sh ]] || break
done
# shellcheck source=jobs/start.sh
source "${folder:?is not known: set jobs_folder in this script, or MLPR_JOBS, to the folder that has submit.sh}/start.sh"

(($#)) || set -- --generate "$BILLION_EDGES" --alpha 0.99
solve_and_requeue "mlpr-$SLURM_JOB_ID" "$@"
