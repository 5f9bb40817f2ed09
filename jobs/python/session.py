"""libmlpr in this process, on one rank: thousands of tiny solves cannot each start MPI."""
import ctypes
import json
import os
import tempfile
from contextlib import contextmanager
from pathlib import Path
from typing import Iterator

from history import History, read_history

GRAPH, TENSOR, GENERATED = range(3)


class Session:
    def __init__(self, library: Path) -> None:
        self.library = ctypes.CDLL(str(library), mode=ctypes.RTLD_GLOBAL)
        self.scratch = tempfile.TemporaryDirectory()
        self.call("PetscInitializeNoArguments")
        self.comm = ctypes.c_void_p.in_dll(self.library, "PETSC_COMM_WORLD")

    def call(self, function: str, *arguments: object) -> None:
        if getattr(self.library, function)(*arguments):
            raise SystemExit(f"mlpr: error: {function} failed")

    def close(self) -> None:
        self.call("PetscFinalize")
        self.scratch.cleanup()

    @contextmanager
    def made(self, kind: str, function: str, parent: ctypes.c_void_p) -> Iterator[ctypes.c_void_p]:
        handle = ctypes.c_void_p()
        self.call(function, parent, ctypes.byref(handle))
        yield handle
        self.call(f"{kind}Destroy", ctypes.byref(handle))

    @contextmanager
    def load(self, source: int, path: object) -> Iterator[ctypes.c_void_p]:
        with self.made("MLPRTensor", "MLPRTensorCreate", self.comm) as tensor:
            self.call("MLPRTensorLoad", tensor, source, os.fsencode(str(path)))
            yield tensor

    def solve(self, tensor: ctypes.c_void_p, **options: object) -> tuple[dict, History]:
        """The options are the program's, as in max_evaluations=100."""
        report, history = Path(self.scratch.name, "report"), Path(self.scratch.name, "history")
        self.call("PetscOptionsClear", None)
        options.update(report=report, history=history)
        for name, value in options.items():
            self.call(
                "PetscOptionsSetValue", None, f"-mlpr_{name}".encode(), os.fsencode(str(value))
            )
        with self.made("MLPR", "MLPRCreate", self.comm) as solver:
            with self.made("Vec", "MLPRTensorCreateVec", tensor) as x:
                self.call("MLPRSetTensor", solver, tensor)
                self.call("MLPRSetFromOptions", solver)
                self.call("MLPRSolve", solver, x)
        return json.loads(report.read_text()), read_history(history)
