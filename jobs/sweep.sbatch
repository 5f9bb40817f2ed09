#!/usr/bin/env bash
# An array job with a solve for each alpha and beta, gathered in mlpr-sweep-JOB/table.tsv.
# Arguments: the alphas and the betas, each with commas between, then those of `mlpr solve`.
#SBATCH --job-name=mlpr-sweep --output=mlpr-%A_%a.log --open-mode=append
#SBATCH --requeue --signal=B:USR1@120
set -euo pipefail
# SLURM runs a copy of this script, so we ask where the original is.
: "${MLPR_JOBS:=$(dirname "$(scontrol show job "$SLURM_JOB_ID" | sed -n 's/^ *Command=\(.*\.sbatch\).*/\1/p' | head -n 1)")}"
# shellcheck source=jobs/slurm.sh
source "$MLPR_JOBS/slurm.sh"

IFS=, read -ra alphas <<<"$1"
IFS=, read -ra betas <<<"$2"
folder=mlpr-sweep-$SLURM_ARRAY_JOB_ID
keys=(converged residual evaluations tensor_mass)

print_table() {
  local alpha beta key stem value
  printf 'alpha\tbeta\texit_status'
  printf '\t%s' "${keys[@]}"
  for alpha in "${alphas[@]}"; do
    for beta in "${betas[@]}"; do
      stem=$folder/alpha$alpha-beta$beta
      printf '\n%s\t%s\t%s' "$alpha" "$beta" "$(cat "$stem.status" 2>/dev/null || echo waiting)"
      for key in "${keys[@]}"; do
        value=$(report_value "$stem.json" "$key")
        printf '\t%s' "$value"
      done
    done
  done
  echo
}

begin_job
mkdir -p "$folder"
alpha=${alphas[SLURM_ARRAY_TASK_ID / ${#betas[@]}]}
beta=${betas[SLURM_ARRAY_TASK_ID % ${#betas[@]}]}
status=0
solve_and_requeue "$folder/alpha$alpha-beta$beta" "${@:3}" --alpha "$alpha" --beta "$beta" || status=$?
echo "$status" >"$folder/alpha$alpha-beta$beta.status"

# Not every cluster's disks have locks. Whoever writes last finds the table out of date, and writes again.
until print_table >"$folder/.table$SLURM_ARRAY_TASK_ID" && cmp -s "$folder/.table$SLURM_ARRAY_TASK_ID" "$folder/table.tsv"; do
  mv "$folder/.table$SLURM_ARRAY_TASK_ID" "$folder/table.tsv"
done
rm "$folder/.table$SLURM_ARRAY_TASK_ID"
exit "$status"
