#!/usr/bin/env bash
# Reruns and draws the experiments of Cipolla, Redivo-Zaglia and Tudisco (arXiv:1906.01494).
#   jobs/paper.sh DATA_DIR [--output FOLDER] [--samples N]
set -euo pipefail
# shellcheck source=jobs/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"
# shellcheck source=jobs/one-host.sh
source "$MLPR_ROOT/jobs/one-host.sh"

install_missing plot
provide_mlpr
exec "$(python_with matplotlib)" -B "$MLPR_ROOT/jobs/python/paper.py" \
  --library "$MLPR_LIBRARY" "$@"
