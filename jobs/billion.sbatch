#!/usr/bin/env bash
# A graph of a billion edges. Without arguments, a generated one with 62.5 million nodes.
#
# Memory: stored triangles need about 22 bytes an edge here, and recomputed ones 18, in all 21 GiB or
# 17; checkpoints add 3. Four nodes of 16 GiB leave room for a file that lists each edge twice, and for
# the ghosts of a graph with hubs. Where its triangles do not fit, mlpr recomputes them by itself.
# Time: two cores take about 5 minutes, so for 64 the limit is set by reading a file of 18 GB.
# docs/performance.md has the measurements.
#SBATCH --job-name=mlpr-billion --output=mlpr-%j.log --open-mode=append
#SBATCH --nodes=4 --ntasks-per-node=16 --mem=16G --time=30
#SBATCH --requeue --signal=B:USR1@120
set -euo pipefail
# SLURM runs a copy of this script, so we ask where the original is.
: "${MLPR_JOBS:=$(dirname "$(scontrol show job "$SLURM_JOB_ID" | sed -n 's/^ *Command=\(.*\.sbatch\).*/\1/p' | head -n 1)")}"
# shellcheck source=jobs/slurm.sh
source "$MLPR_JOBS/slurm.sh"

begin_job
(($#)) || set -- --generate geo:n=62500000,degree=32 --alpha 0.99
solve_and_requeue "mlpr-$SLURM_JOB_ID" "$@"
