"""petsc4py's objects as NumPy arrays, on every rank."""
import numpy as np
from petsc4py import PETSc


def gathered(vector):
    scatter, whole = PETSc.Scatter.toAll(vector)
    scatter.scatter(vector, whole)
    return whole.array.copy()


def dense(matrix, transposed=False):
    """From its products with the unit vectors."""
    right, left = matrix.createVecs()
    source, target = (left, right) if transposed else (right, left)
    columns = []
    for unit in np.eye(source.getSize()):
        source.setArray(unit[slice(*source.getOwnershipRange())])
        (matrix.multTranspose if transposed else matrix.mult)(source, target)
        columns.append(gathered(target))
    return np.transpose(columns)
