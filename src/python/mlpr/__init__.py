"""Multilinear PageRank: x = alpha P x^(m-1) + (1 - alpha) v, on one rank or under mpirun."""
from . import _library
from ._functions import community, pagerank
from ._solver import NotConverged
from ._tensor import Tensor

__all__ = ["NotConverged", "Tensor", "community", "pagerank"]
__version__ = _library.version()
