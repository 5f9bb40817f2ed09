# shellcheck shell=bash
# Sourced by each .sbatch script, as soon as it has found this folder: what every job starts with.
set -euo pipefail
# shellcheck source=jobs/slurm.sh
source "$(dirname "${BASH_SOURCE[0]}")/slurm.sh"
begin_job
