#!/usr/bin/env bash
# Saves a graph, so that later jobs load it fast. The arguments are those of `mlpr convert`.
#SBATCH --job-name=mlpr-convert --output=mlpr-%j.log --open-mode=append
#SBATCH --requeue --signal=B:USR1@120
# SLURM runs a copy of this script, so it must look for mlpr's folder jobs/. In a copy of your own, name that here.
jobs_folder=
original=$(scontrol show job "$SLURM_JOB_ID" | sed -n 's|^ *Command=\(.*\)/.*\.sbatch.*|\1|p' | uniq)
for folder in "${MLPR_JOBS:-${SLURM_MLPR_JOBS:-}}" "$original" "$jobs_folder" "${SLURM_SUBMIT_DIR:-.}/jobs" ""; do
  [[ ! -f $folder/start.sh ]] || break
done
# shellcheck source=jobs/start.sh
source "${folder:?is not known: set jobs_folder in this script, or MLPR_JOBS, to the folder that has submit.sh}/start.sh"

status=0
launch "$tasks" convert "$@" || status=$?
case $status in
  0) say "converted" ;;
  # A conversion has no checkpoint, so the same time would not do on a second run.
  "$EXIT_STOPPED") say "FAILED: stopped before the graph was saved; submit it again with more --time" ;;
  *) say "FAILED with exit status $status" ;;
esac
exit "$status"
