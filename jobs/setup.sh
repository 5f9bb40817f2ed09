# shellcheck shell=bash
# Sourced: finds or installs what config/packages.txt lists, and builds. Speaks on standard error.

MLPR_ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
MLPR_BUILD=${MLPR_BUILD:-$MLPR_ROOT/build}
export MLPR_PROGRAM=$MLPR_BUILD/mlpr MLPR_LIBRARY=$MLPR_BUILD/libmlpr.so MLPR_HELP=$MLPR_BUILD/package/help.txt
# An installed package says there where these are, and which launcher suits them.
# shellcheck source=/dev/null
[[ ! -f $MLPR_ROOT/jobs/installed.sh ]] || source "$MLPR_ROOT/jobs/installed.sh"

# Is a conda environment active that supplies PETSc? Then it supplies everything.
in_environment() {
  [[ -n ${CONDA_PREFIX:-} && -f ${PETSC_DIR:-$CONDA_PREFIX}/lib/pkgconfig/PETSc.pc &&
    ${PETSC_DIR:-$CONDA_PREFIX} -ef $CONDA_PREFIX ]]
}

# Prints a Python that has the given module. Debian's packages serve only Debian's own.
python_with() {
  local python pythons=(/usr/bin/python3 python3)
  ! in_environment || pythons=("$CONDA_PREFIX/bin/python3")
  for python in "${pythons[@]}"; do
    if "$python" -c "import importlib.util as u, sys; sys.exit(not u.find_spec('$1'))" 2>/dev/null; then
      command -v "$python"
      return
    fi
  done
  return 1
}

is_present() {
  local name=${1#*:}
  case $1 in
    command:*) command -v "$name" ;;
    module:*) pkg-config --exists "$name" ;;
    petsc:*) [[ -n ${PETSC_DIR:-} ]] || pkg-config --exists "$name" ;;
    python:*) python_with "$name" ;;
    # Modules that one script imports together must be in one Python: where apt installs, Debian's.
    same-python:*)
      python_with "$name" &&
        { in_environment || ! command -v apt-get || [[ $(python_with "$name") == /usr/bin/python3 ]]; }
      ;;
  esac >/dev/null 2>&1
}

# Arguments: why we cannot install, and the packages.
explain_missing() {
  echo "mlpr: cannot install what is missing, as $1. Debian's names for it are: ${*:2}"
  echo "mlpr: load your site's modules for it, or get all of it from conda-forge, which needs no root:"
  echo "mlpr:   micromamba create -f $(printf %q "$MLPR_ROOT/config/environment.yml") && micromamba activate mlpr"
  return 1
} >&2

# Arguments: groups of config/packages.txt.
install_missing() {
  local group probe package missing=() optional=() as_root=()
  while read -r group probe package; do
    if [[ $group == optional && " $* " == *" build "* ]]; then
      is_present "$probe" || optional+=("$package")
    elif [[ " $* " == *" $group "* ]]; then
      is_present "$probe" || missing+=("$package")
    fi
  done <"$MLPR_ROOT/config/packages.txt"
  ((${#missing[@]} + ${#optional[@]})) || return 0

  ((EUID == 0)) || as_root=(sudo)
  # Optional libraries alone are not worth asking for a password.
  if ((${#missing[@]} == 0)) && { in_environment || ! ${as_root:+sudo -n} apt-get --version &>/dev/null; }; then
    return 0
  fi
  missing+=("${optional[@]}")
  if in_environment; then
    explain_missing "the environment $CONDA_PREFIX is active" "${missing[@]}"
  elif ! command -v apt-get >/dev/null; then
    explain_missing "there is no apt-get" "${missing[@]}"
  else
    echo "mlpr: installing with ${as_root[*]:+sudo }apt-get: ${missing[*]}" >&2
    if ! {
      "${as_root[@]}" apt-get update -qq && "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}"
    } >&2 </dev/null; then
      explain_missing "${as_root[*]:+sudo }apt-get failed" "${missing[@]}"
    fi
  fi
}

# Prints a setting of the build folder.
cached() { sed -n "s/^$1:[A-Z]*=//p" "$MLPR_BUILD/CMakeCache.txt" 2>/dev/null; }

# Arguments: a target, then options for CMake. Shows the build's output only if it fails.
build_mlpr() {
  local log=$MLPR_BUILD/build.log
  mkdir -p "$MLPR_BUILD"
  if in_environment && [[ -f $MLPR_BUILD/CMakeCache.txt && ! $(cached MLPR_PETSC_PREFIX) -ef $CONDA_PREFIX ]]; then
    echo "mlpr: $MLPR_BUILD was configured outside $CONDA_PREFIX, so it is configured anew" >&2
    rm -r "$MLPR_BUILD/CMakeCache.txt" "$MLPR_BUILD/CMakeFiles"
  fi
  [[ -x $MLPR_BUILD/mlpr ]] || echo "mlpr: building in $MLPR_BUILD" >&2
  if ! {
    cmake -S "$MLPR_ROOT" -B "$MLPR_BUILD" "${@:2}" &&
      cmake --build "$MLPR_BUILD" --parallel "$(nproc)" --target "$1"
  } >"$log" 2>&1 </dev/null; then
    cat "$log" >&2
    return 1
  fi
}

# Prints the launcher of the MPI that mlpr was built with.
find_mpiexec() {
  local found=${MLPR_MPIEXEC:-$(cached MPIEXEC_EXECUTABLE)}
  command -v "$found" || echo mpirun
}

# Makes sure of MLPR_PROGRAM and MLPR_LIBRARY.
provide_mlpr() {
  [[ ! -f $MLPR_ROOT/jobs/installed.sh ]] || return 0
  install_missing build
  build_mlpr mlpr_program
}
