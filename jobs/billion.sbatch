#!/usr/bin/env bash
# A graph of a billion edges. Without arguments, a generated one with 62.5 million nodes.
# The request below suits a graph without large hubs. docs/guides/cluster-job.md says what to ask for, and why.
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
