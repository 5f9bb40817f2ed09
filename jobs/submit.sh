#!/usr/bin/env bash
# Queues a SLURM job. See --help.
set -euo pipefail
# shellcheck source=jobs/slurm.sh
source "$(dirname "${BASH_SOURCE[0]}")/slurm.sh"
# shellcheck source=jobs/check.sh
source "$MLPR_ROOT/jobs/check.sh"

usage() {
  cat <<'END'
submit.sh [solve|convert|sweep|scaling|billion] [OPTION...] [MLPR OPTION...]

  -N, --nodes N   -n, --ntasks N, --tasks N   -t, --time T   -p, --partition P   -A, --account A   --mem M
                     as for sbatch; the tasks are all ranks, and --mem is for each node
  -J, --job-name   -q, --qos   -C, --constraint   -c, --cpus-per-task   -d, --dependency   -w, --nodelist
  -x, --exclude   -o, -e   --ntasks-per-node   --mem-per-cpu   --exclusive   --reservation   --export   --hint
  --gres   --begin   --mail-type   --mail-user   --parsable
                     likewise
  --sbatch OPTION    any other option for sbatch, as in --sbatch --nice=10
  --alphas A,B,...   for sweep (0.85)
  --betas A,B,...    for sweep (0.5)
  --jobs N           for sweep: the jobs that share the pairs (one for each), or the list of --from-each (1)
  --share N          for scaling: the graph's nodes for each task (250000)
  --no-check         do not check mlpr's options and files here, as when only the job's nodes see those
  --dry-run          print the command, and submit nothing

All else goes to `mlpr solve` or `mlpr convert`, and so does --nodes FIRST:LAST.
Site settings are in config/site.sh.
END
}

refuse() {
  echo "mlpr: error: $*" >&2
  exit 2
}

declare -A long_names=([N]=nodes [n]=ntasks [t]=time [p]=partition [A]=account [J]=job-name [q]=qos [C]=constraint
  [c]=cpus-per-task [d]=dependency [w]=nodelist [x]=exclude [o]=output [e]=error)
valued=" ${long_names[*]} ntasks-per-node mem mem-per-cpu reservation export hint gres begin mail-type mail-user "
valued=${valued/ output / }

# The program's options that name an input, from its help: each with FILE or SPEC, in both spellings.
declare -A inputs=()
input_names=''
while read -r name value _; do
  inputs[$name]=$value inputs[-mlpr_${name#--}]=$value input_names+=${input_names:+, }$name
done < <(sed -n '/^Input /,/^$/{/^  --/p}' "$MLPR_HELP" 2>/dev/null)

# Prints the last value that the request gives to this option of sbatch.
requested() {
  local option value=''
  for option in "${request[@]}"; do [[ $option != "--$1="* ]] || value=${option#*=}; done
  echo "$value"
}

kind=solve
case ${1:-} in solve | convert | sweep | scaling | billion) kind=$1 && shift ;; esac
request=(${MLPR_PARTITION:+"--partition=$MLPR_PARTITION"} ${MLPR_ACCOUNT:+"--account=$MLPR_ACCOUNT"})
passed=() alphas=0.85 betas=0.5 share=250000 jobs='' has_list='' dry_run='' has_input='' checks=1 absent='' graph=''
while (($#)); do
  case $1 in
    --help | -h) usage && exit ;;
    --dry-run) dry_run=1 ;;
    --no-check) checks='' ;;
    --exclusive | --exclusive=* | --parsable) request+=("$1") ;;
    --*=*) set -- "${1%%=*}" "${1#*=}" "${@:2}" && continue ;;
    -[NntpAJqCcdwxoe])
      (($# > 1)) || refuse "$1 needs a value"
      request+=("--${long_names[${1#-}]}=$2") && shift
      ;;
    # PETSc's options that start as sbatch's short ones do.
    -pc_* | -petsc* | -prefix_* | -python* | -quiet) passed+=("$1") ;;
    -[NAJCpq]?* | -[ntc][0-9]*) set -- "${1:0:2}" "${1:2}" "${@:2}" && continue ;;
    --from-each | -mlpr_from_each) has_list=$1 && passed+=("$1") ;;
    --tasks | --sbatch | --alphas | --betas | --share | --jobs)
      (($# > 1)) || refuse "$1 needs a value"
      case $kind$1 in
        *--tasks) request+=("--ntasks=$2") ;;
        *--sbatch) request+=("$2") ;;
        solve--alphas | solve--betas) passed+=("$1" "$2") ;;
        *--jobs)
          [[ $kind == sweep && $2 =~ ^[1-9][0-9]*$ ]] || refuse "--jobs is for a sweep, and takes a whole number above 0"
          jobs=$2
          ;;
        *)
          [[ $2 =~ ^[0-9.eE-]+(,[0-9.eE-]+)*$ ]] || refuse "$1 takes numbers, not '$2'"
          [[ $kind == sweep && $1 != --share || $kind == scaling && $1 == --share ]] || refuse "$1 is not for the job $kind"
          printf -v "${1#--}" %s "$2"
          ;;
      esac
      shift
      ;;
    -options_file*) has_input=1 && passed+=("$1") ;;
    --output | --report | --history | --checkpoint | --alpha | --beta | --part | --runs)
      [[ $kind != sweep ]] || refuse "a sweep sets $1 for each of its solves; see --alphas and --betas"
      passed+=("$1")
      ;;
    *)
      if [[ $1 == -* && ${inputs[$1]:-} ]]; then
        [[ ${inputs[$1]} != FILE || -r ${2:-} ]] || absent="cannot open '${2:-}', the file of $1"
        [[ $1 != --graph && $1 != -mlpr_graph ]] || graph=${2:-}
        has_input=1 && passed+=("$1")
      elif [[ $1 == --* && $valued == *" ${1#--} "* && $1=${2:-} != --nodes=*:* ]]; then
        (($# > 1)) || refuse "$1 needs a value"
        request+=("$1=$2") && shift
      else
        passed+=("$1")
      fi
      ;;
  esac
  shift
done
# Before the program is built, no input can be told from another option.
[[ $has_input || -z $input_names || $kind == scaling || $kind == billion && ${#passed[@]} == 0 ]] ||
  refuse "give ${input_names%, *} or ${input_names##*, }; see --help"

[[ $kind != convert ]] || check_conversion "${passed[@]}"

nodes=$(requested nodes) tasks=$(requested ntasks) per_node=$(requested ntasks-per-node)
nodes=${nodes%%-*}
for number in "$nodes" "$tasks" "$per_node" "$share"; do
  [[ $number =~ ^([1-9][0-9]*)?$ ]] || refuse "the nodes, tasks and share must be whole numbers above 0"
done

# The script's own request is for 4 nodes of 16 tasks, which SLURM would hold against any other count.
if [[ $kind == billion ]] && ((tasks > 0)); then
  if [[ -z $nodes ]]; then
    nodes=$(((tasks - 1) / ${per_node:-16} + 1))
    request+=("--nodes=$nodes")
  fi
  [[ $per_node ]] || request+=("--ntasks-per-node=$(((tasks - 1) / nodes + 1))")
  [[ $nodes != 1 || $(requested mem)$(requested mem-per-cpu) ]] || request+=(--mem=32G)
fi

# Warns if the request is below the estimate. Without a count of nodes, SLURM uses as few as it can.
check_request() {
  local memory='' cpus
  cpus=$(requested cpus-per-task)
  [[ $kind != billion || $(requested mem) ]] || memory=16G
  if [[ $(requested mem-per-cpu) ]]; then
    [[ ${cpus:-1} =~ [^0-9] ]] || check_memory --mem-per-cpu "$(requested mem-per-cpu)" $((ranks * ${cpus:-1}))
  else
    check_memory --mem "${memory:-$(requested mem)}" "$machines"
  fi
}

check_job() {
  local alpha_list beta_list turn status=0 estimate='' machines=$nodes each=$per_node ranks job=()
  if [[ $kind == billion ]]; then
    machines=${nodes:-4} each=${per_node:-16}
    ((${#passed[@]})) || job=(--generate "$BILLION_EDGES")
  fi
  ranks=${tasks:-$((${machines:-1} * ${each:-1}))}
  machines=${machines:-$(((ranks - 1) / ${each:-$ranks} + 1))}
  # Its first step solves the graph of all tasks on one.
  [[ $kind != scaling ]] || job=(--generate "geo:n=$((share * ranks)),degree=32") machines=1
  [[ -z $absent ]] || { echo "mlpr: error: $absent" >&2 && return 2; }
  [[ -x $MLPR_PROGRAM && ($has_input || ${#job[@]} -gt 0) ]] || return 0
  job+=(-mlpr_ranks "$([[ $kind == scaling ]] && echo 1 || echo "$ranks")")
  has_several_runs "${passed[@]}" || job+=(-mlpr_output "mlpr-$$.tsv")
  IFS=, read -ra alpha_list <<<"$alphas"
  IFS=, read -ra beta_list <<<"$betas"
  # The names with $$ stand for the job's own files, which go to this folder.
  for ((turn = 0; status == 0 && (turn < ${#alpha_list[@]} || turn < ${#beta_list[@]}); turn++)); do
    check_solve "${job[@]}" -mlpr_checkpoint "mlpr-$$.checkpoint" -mlpr_alpha "${alpha_list[turn]:-0}" \
      -mlpr_beta "${beta_list[turn]:-0}" "${passed[@]}" || status=$?
  done
  [[ -z $estimate ]] || echo "$estimate" >&2
  check_request
  return $((status == 2 ? 2 : 0))
}

if [[ $checks ]] && ! check_job; then
  [[ $(requested dependency)$(requested chdir) ]] || exit 2
  warn "submitting all the same, since the job may see other files than we do now"
fi
[[ $kind == scaling ]] || check_time_limit "$(requested time)"

case $kind in
  sweep)
    alpha_commas=${alphas//[^,]/} beta_commas=${betas//[^,]/}
    pairs=$(((${#alpha_commas} + 1) * (${#beta_commas} + 1)))
    if [[ $has_list ]]; then jobs=${jobs:-1}; elif ((jobs >= pairs)); then jobs=''; fi
    suggest_converting "$graph" "${jobs:-$pairs}"
    request+=("--array=0-$((${jobs:-$pairs} - 1))")
    plan=(${jobs:+--jobs "$jobs"} "$alphas" "$betas")
    passed=("${plan[@]}" "${passed[@]}")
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
# From inside a job, sbatch would pass on that job's array, tasks and memory. These are no job's:
if [[ ${SLURM_JOB_ID:-}${SLURM_ARRAY_JOB_ID:-} ]]; then
  for name in "${!SLURM_@}" "${!SLURMD_@}" "${!PMI@}" "${!OMPI_COMM_WORLD_@}" SRUN_CPUS_PER_TASK; do
    [[ $name =~ ^SLURM_(CONF|CONF_SERVER|CLUSTERS|JWT|TIME_FORMAT|DEBUG_FLAGS|EXIT_ERROR|MPI_TYPE)$ ]] || unset "$name"
  done
fi
export MLPR_JOBS=$MLPR_ROOT/jobs SLURM_MLPR_JOBS=$MLPR_ROOT/jobs SLURM_MLPR_SITE=$MLPR_SITE SLURM_MLPR_BUILD=$MLPR_BUILD
[[ $kind == sweep ]] || exec "${command[@]}"

# An element that is cancelled in the queue never runs, so a last small job brings the table up to date.
answer=$("${command[@]}")
echo "$answer"
closing=(--ntasks=1 --time=5 --signal=B:USR1@1 --output=/dev/null --job-name=mlpr-table)
for name in partition account qos reservation chdir; do
  [[ -z $(requested "$name") ]] || closing+=("--$name=$(requested "$name")")
done
if ! [[ $answer =~ [0-9]+ ]] || ! sbatch "${closing[@]}" --dependency="afterany:${BASH_REMATCH[0]}" \
  "$MLPR_ROOT/jobs/sweep.sbatch" --table "${BASH_REMATCH[0]}" "${plan[@]}" ${has_list:+"$has_list" -} >/dev/null; then
  warn "the job that completes the table was refused, so a cancelled solve may stay 'waiting' there"
fi
