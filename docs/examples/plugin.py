"""STEA2 from petsc4py, in a script that knows nothing of mlpr. It solves x = cos(x).

    python3 plugin.py -dll_append PREFIX/lib/libmlpr.so -snes_type stea2
"""
import sys

import numpy as np
import petsc4py

petsc4py.init(sys.argv)
from petsc4py import PETSc  # noqa: E402


def residual(snes: PETSc.SNES, x: PETSc.Vec, f: PETSc.Vec) -> None:
    f.array[:] = x.array_r - np.cos(x.array_r)


solution = PETSc.Vec().createMPI(10)
solution.set(1)
solver = PETSc.SNES().create()
solver.setFunction(residual, solution.duplicate())
solver.setFromOptions()
solver.solve(None, solution)
value, count = solution.max()[1], solver.getFunctionEvaluations()
PETSc.Sys.Print(f"{solver.getType()}: x = {value:.8f} after {count} evaluations")
sys.exit(solver.getConvergedReason() < 0)
