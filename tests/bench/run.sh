#!/usr/bin/env bash
# Builds, and runs one benchmark of this folder: tests/bench/run.sh [NAME [ARGUMENT...]].
# docs/performance.md says what each measures. Nothing else should be running.
set -euo pipefail
here=$(dirname "${BASH_SOURCE[0]}")
# shellcheck source=jobs/setup.sh
source "$here/../../jobs/setup.sh"
# shellcheck source=jobs/one-host.sh
source "$MLPR_ROOT/jobs/one-host.sh"

install_missing build test bench
build_mlpr all -DMLPR_BUILD_TESTS=ON
export MLPR_BUILD PYTHONDONTWRITEBYTECODE=1
exec "$(python_with scipy)" "$here/${1:-speed}.py" "${@:2}"
