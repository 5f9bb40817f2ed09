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
# PETSc lists what it has not freed, which the tests look for. Its guard bytes would blind ASan.
export PETSC_OPTIONS=-malloc_dump
if [[ ${MLPR_SANITIZED:-} ]]; then
  export PETSC_OPTIONS=-objects_dump UBSAN_OPTIONS=halt_on_error=1:print_stacktrace=1
  # Open MPI leaks from modules that it has unloaded, which no suppression can name.
  export ASAN_OPTIONS=detect_leaks=0
fi
export PYTHONPATH=$root/tests/support${PYTHONPATH:+:$PYTHONPATH} PYTHONDONTWRITEBYTECODE=1
# Open MPI jobs that start together race for the folder that they share.
TMPDIR=$(mktemp -d)
export TMPDIR
trap 'rm -rf "$TMPDIR"' EXIT
"$@"
