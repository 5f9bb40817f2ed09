#!/usr/bin/env bash
# Queues a SLURM job. See --help.
set -euo pipefail
# shellcheck source=jobs/slurm.sh
source "$(dirname "${BASH_SOURCE[0]}")/slurm.sh"

usage() {
  cat <<'END'
submit.sh [solve|sweep|scaling|billion] [OPTION...] [MLPR OPTION...]

  --nodes N  --tasks N  --time T  --partition P  --account A  --mem M
                     as for sbatch; --tasks counts all ranks, and --mem is for each node
  --sbatch OPTION    any other option for sbatch, as in --sbatch --qos=long
  --alphas A,B,...   for sweep (0.85)
  --betas A,B,...    for sweep (0.5)
  --share N          for scaling: the graph's nodes for each task (250000)
  --dry-run          print the command, and submit nothing

All else goes to `mlpr solve`, and so does --nodes FIRST:LAST. Site settings are in config/site.sh.
END
}

refuse() {
  echo "mlpr: error: $*" >&2
  exit 2
}

kind=solve
case ${1:-} in solve | sweep | scaling | billion) kind=$1 && shift ;; esac
request=(${MLPR_PARTITION:+"--partition=$MLPR_PARTITION"} ${MLPR_ACCOUNT:+"--account=$MLPR_ACCOUNT"})
passed=() alphas=0.85 betas=0.5 share=250000 dry_run='' has_input=''
while (($#)); do
  case $1 in
    --help | -h) usage && exit ;;
    --dry-run) dry_run=1 ;;
    --*=*) set -- "${1%%=*}" "${1#*=}" "${@:2}" && continue ;;
    --nodes | --tasks | --time | --partition | --account | --mem | --sbatch | --alphas | --betas | --share)
      (($# > 1)) || refuse "$1 needs a value"
      case $1=$2 in
        --nodes=*:*) passed+=("$1" "$2") ;;
        --tasks=*) request+=("--ntasks=$2") ;;
        --sbatch=*) request+=("$2") ;;
        --alphas=* | --betas=* | --share=*)
          [[ $2 =~ ^[0-9.eE-]+(,[0-9.eE-]+)*$ ]] || refuse "$1 takes numbers, not '$2'"
          [[ $kind == sweep && $1 != --share || $kind == scaling && $1 == --share ]] || refuse "$1 is not for the job $kind"
          printf -v "${1#--}" %s "$2"
          ;;
        *) request+=("$1=$2") ;;
      esac
      shift
      ;;
    --graph | --tensor | --sequences)
      [[ -r ${2:-} ]] || refuse "cannot open '${2:-}', the file of $1"
      has_input=1 && passed+=("$1")
      ;;
    --generate | -options_file*) has_input=1 && passed+=("$1") ;;
    --output | --report | --history | --checkpoint | --alpha | --beta)
      [[ $kind != sweep ]] || refuse "a sweep sets $1 for each of its solves; see --alphas and --betas"
      passed+=("$1")
      ;;
    *) passed+=("$1") ;;
  esac
  shift
done
[[ $has_input || $kind == scaling || $kind == billion && ${#passed[@]} == 0 ]] ||
  refuse "give --graph, --tensor, --sequences or --generate; see --help"

case $kind in
  sweep)
    alpha_commas=${alphas//[^,]/} beta_commas=${betas//[^,]/}
    request+=("--array=0-$(((${#alpha_commas} + 1) * (${#beta_commas} + 1) - 1))")
    passed=("$alphas" "$betas" "${passed[@]}")
    ;;
  scaling) passed=("$share" "${passed[@]}") ;;
esac
[[ $kind == scaling ]] || request=("--signal=B:USR1@$MLPR_SIGNAL_SECONDS" "${request[@]}")
command=(sbatch "${request[@]}" "$MLPR_ROOT/jobs/$kind.sbatch" "${passed[@]}")

if [[ $dry_run ]]; then
  printf '%q ' "${command[@]}" && echo
  exit
fi
[[ -x $MLPR_PROGRAM ]] || refuse "there is no $MLPR_PROGRAM; build it first, as docs/cluster.md shows"
command -v sbatch >/dev/null || refuse "sbatch is not on the PATH; on one machine, use jobs/local.sh"
MLPR_JOBS=$MLPR_ROOT/jobs exec "${command[@]}"
