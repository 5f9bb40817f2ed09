#!/usr/bin/env bash
# Runs a test's command in the environment that all tests share.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
# shellcheck source=jobs/one-host.sh
source "$root/jobs/one-host.sh"
export MLPR_DATA_DIR=${MLPR_DATA_DIR:-$root/../shared/data}
# Tests run side by side, so they must not all be bound to the first cores.
export OMPI_MCA_hwloc_base_binding_policy=none
# A failed assertion has to end every rank, or the others would wait for it.
export CMOCKA_TEST_ABORT=1
export PYTHONPATH=$root/tests/support${PYTHONPATH:+:$PYTHONPATH} PYTHONDONTWRITEBYTECODE=1
exec "$@"
