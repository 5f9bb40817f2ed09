"""Loads inputs through the library in this process, for tests with too many to start a program."""
import atexit
import ctypes
import dataclasses
import tempfile
from pathlib import Path

import program
from reference import probe

GRAPH, TENSOR, SEQUENCES, HYPERGRAPH = 0, 1, 3, 4
TEXT, POINTER, INT = ctypes.c_char_p, ctypes.c_void_p, ctypes.c_int
LIBRARY = ctypes.CDLL(str(Path(program.MLPR).parent / "libmlpr.so"), ctypes.RTLD_GLOBAL)
heard = []


@ctypes.CFUNCTYPE(INT, INT, TEXT, POINTER)
def listen(kind, text, data):
    heard.append(text.decode(errors="replace"))
    return 0


@ctypes.CFUNCTYPE(INT, POINTER, INT, TEXT, TEXT, INT, INT, TEXT, POINTER)
def handle_error(comm, line, function, file, code, kind, message, data):
    if kind == 0:
        heard.append("error: " + message.decode(errors="replace"))
    return code


assert LIBRARY.PetscInitializeNoArguments() == 0
LIBRARY.PetscPushErrorHandler(handle_error, None)
WORLD = POINTER.in_dll(LIBRARY, "PETSC_COMM_WORLD")
atexit.register(LIBRARY.PetscFinalize)
atexit.register(LIBRARY.PetscPopErrorHandler)


@dataclasses.dataclass
class Outcome:
    sizes: tuple  # nodes, then edges and triangles or the nonzeros; empty after a refusal
    complaints: list  # the warnings, or the error
    steps: dict  # of a graph or hypergraph: see reference.probe_steps


def take_steps(tensor):
    """One step of the walk from the probe, which tells the arcs with their direction and weight."""
    solver, x, y, values = POINTER(), POINTER(), POINTER(), ctypes.POINTER(ctypes.c_double)()
    for vector in (x, y):
        LIBRARY.MLPRTensorCreateVec(tensor, ctypes.byref(vector))
    with tempfile.TemporaryDirectory() as folder:
        LIBRARY.MLPRTensorWriteVec(tensor, f"{folder}/nodes.tsv".encode(), x)
        nodes = list(program.read_scores(f"{folder}/nodes.tsv"))
    LIBRARY.VecGetArray(x, ctypes.byref(values))
    for place, node in enumerate(nodes):
        values[place] = probe(node)
    LIBRARY.VecRestoreArray(x, ctypes.byref(values))
    LIBRARY.MLPRCreate(WORLD, ctypes.byref(solver))
    LIBRARY.MLPRSetTensor(solver, tensor)
    LIBRARY.MLPRSetAlpha(solver, ctypes.c_double(1))
    LIBRARY.MLPRSetBeta(solver, ctypes.c_double(0))
    assert LIBRARY.MLPRComputeFunction(None, x, y, solver) == 0
    LIBRARY.VecGetArray(y, ctypes.byref(values))
    steps = {node: probe(node) - values[place] for place, node in enumerate(nodes)}
    LIBRARY.VecRestoreArray(y, ctypes.byref(values))
    LIBRARY.MLPRDestroy(ctypes.byref(solver))
    for vector in (x, y):
        LIBRARY.VecDestroy(ctypes.byref(vector))
    return steps


def load(path, source=GRAPH, **options):
    tensor, size, sizes = POINTER(), ctypes.c_int64(), []
    heard.clear()
    for name, value in options.items():
        LIBRARY.PetscOptionsSetValue(None, f"-mlpr_{name}".encode(), str(value).encode())
    LIBRARY.MLPRTensorCreate(WORLD, ctypes.byref(tensor))
    LIBRARY.MLPRTensorSetListener(tensor, listen, None)
    failed = LIBRARY.MLPRTensorSetFromOptions(tensor)
    failed = failed or LIBRARY.MLPRTensorLoad(tensor, source, str(path).encode())
    for which in () if failed else (1, 3, 4) if source == GRAPH else (1, 2):
        LIBRARY.MLPRTensorGetSize(tensor, which, ctypes.byref(size))
        sizes.append(size.value)
    steps = take_steps(tensor) if source in (GRAPH, HYPERGRAPH) and not failed else {}
    LIBRARY.MLPRTensorDestroy(ctypes.byref(tensor))
    for name in options:
        LIBRARY.PetscOptionsClearValue(None, f"-mlpr_{name}".encode())
    complaints = [text for text in heard if text.startswith(("warning", "error"))]
    return Outcome(tuple(sizes), complaints, steps)
