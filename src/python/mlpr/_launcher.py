"""Keeps child processes from taking themselves for ranks of this MPI job."""
from __future__ import annotations

import ctypes
import os
from itertools import count, takewhile

_OF_MPI = ("OMPI_", "ORTE_", "PRTE_", "PMIX_", "PMI_")
_OF_LAUNCHERS = (*_OF_MPI, "SLURM_", "MPI_LOCAL", "HYDI_")
_OWNER = "MLPR_RANK_TAKEN_BY"


def _rank() -> str:
    """Empty without a launcher."""
    names = "PMIX_NAMESPACE", "PMIX_RANK", "PMI_RANK", "PMI_FD"
    return "".join(f"{name}={os.environ[name]}" for name in names if name in os.environ)


def leave_parents_rank() -> None:
    """Before MPI starts. A rank's child, such as a worker of a pool, becomes a job of its own."""
    pid, _, rank = os.environ.get(_OWNER, "").partition(" ")
    if rank and rank == _rank() and pid != str(os.getpid()):
        for name in [name for name in os.environ if name.startswith(_OF_LAUNCHERS)]:
            del os.environ[name]


def keep_own_rank() -> None:
    """Once MPI runs. Without a launcher it has set variables that os.environ does not show."""
    if _rank():
        os.environ[_OWNER] = f"{os.getpid()} {_rank()}"
        return
    environment = ctypes.POINTER(ctypes.c_char_p).in_dll(ctypes.CDLL(None), "environ")
    for entry in list(takewhile(bool, (environment[place] for place in count()))):
        name = os.fsdecode(entry.partition(b"=")[0])
        if name.startswith(_OF_MPI) and name not in os.environ:
            os.unsetenv(name)
