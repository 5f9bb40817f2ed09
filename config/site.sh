# shellcheck shell=bash disable=SC2034
# Your cluster's settings for the job scripts. Edit this file, or copy it and set MLPR_SITE to the copy.

# Loaded at the start of every job: those that mlpr was built with. For example (gcc openmpi petsc).
MLPR_MODULES=()

# srun or mpirun, and any options of its own.
MLPR_LAUNCHER=(srun)
# For srun --mpi. `srun --mpi=list` shows the choices; Open MPI needs pmix. Empty: the site's default.
MLPR_MPI_PLUGIN=pmix

# For jobs/submit.sh, unless it is told otherwise. Empty: the site's default.
MLPR_PARTITION=
MLPR_ACCOUNT=

# A job is told to stop this many seconds before its time limit. That must cover one tensor pass and
# one checkpoint. It then requeues itself, so many times at most.
MLPR_SIGNAL_SECONDS=120
MLPR_MOST_REQUEUES=10
