#!/usr/bin/env bash
# One solve, which requeues itself until it is done. The arguments are those of `mlpr solve`.
#SBATCH --job-name=mlpr --output=mlpr-%j.log --open-mode=append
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

begin_job
solve_and_requeue "mlpr-$SLURM_JOB_ID" "$@"
