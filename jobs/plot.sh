#!/usr/bin/env bash
# Draws the residuals in --history files, with a circle at each restart.
#   jobs/plot.sh HISTORY.csv... [--output PICTURE]
set -euo pipefail
# shellcheck source=jobs/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"

install_missing plot
exec "$(python_with matplotlib)" -B "$MLPR_ROOT/jobs/python/history.py" "$@"
