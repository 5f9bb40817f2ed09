#!/usr/bin/env bash
# Installs what is missing, builds, and runs the tests. Arguments go to ctest.
set -euo pipefail
# shellcheck source=jobs/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/../jobs/setup.sh"

install_missing build test plot
build_mlpr all -DMLPR_BUILD_TESTS=ON
exec ctest --test-dir "$MLPR_BUILD" --parallel "$(nproc)" --output-on-failure --no-tests=error "$@"
