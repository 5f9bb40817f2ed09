#!/usr/bin/env bash
# Installs what is missing, builds, and runs mlpr on this machine with the given arguments.
# Without any, it solves a small example. MLPR_RANKS sets the number of ranks (2).
set -euo pipefail
here=$(dirname "${BASH_SOURCE[0]}")
# shellcheck source=jobs/setup.sh
source "$here/setup.sh"
# shellcheck source=jobs/one-host.sh
source "$here/one-host.sh"

provide_mlpr
(($#)) || set -- solve --graph "$MLPR_ROOT/docs/examples/two-cliques.txt" --beta 0.3
if [[ -t 2 ]]; then export MLPR_TERMINAL=1; fi
exec "$(find_mpiexec)" -n "${MLPR_RANKS:-2}" "$MLPR_PROGRAM" "$@"
