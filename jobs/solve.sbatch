#!/usr/bin/env bash
# One solve, which requeues itself until it is done. The arguments are those of `mlpr solve`.
#SBATCH --job-name=mlpr --output=mlpr-%j.log --open-mode=append
#SBATCH --requeue --signal=B:USR1@120
set -euo pipefail
# SLURM runs a copy of this script, so we ask where the original is.
: "${MLPR_JOBS:=$(dirname "$(scontrol show job "$SLURM_JOB_ID" | sed -n 's/^ *Command=\(.*\.sbatch\).*/\1/p' | head -n 1)")}"
# shellcheck source=jobs/slurm.sh
source "$MLPR_JOBS/slurm.sh"

begin_job
solve_and_requeue "mlpr-$SLURM_JOB_ID" "$@"
