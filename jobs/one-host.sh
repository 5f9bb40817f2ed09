# shellcheck shell=bash
# Sourced: Open MPI settings for runs on this machine alone. They allow root and more ranks than
# cores, and halve the start-up time. They would break a run across machines.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_mpi_yield_when_idle=1
export PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_oob_tcp_if_include=lo
export OMPI_MCA_ess_singleton_isolated=1 OPENBLAS_NUM_THREADS=1
# mlpr explains its own exit status, and no rank needs time to be killed after it.
export OMPI_MCA_orte_execute_quiet=1 OMPI_MCA_odls_base_sigkill_timeout=0
