"""Calls into libmlpr: its errors become exceptions, its notices log records, and signals a stop."""
from __future__ import annotations

import ctypes
import logging
import os
import signal
import sys
import threading
from contextlib import contextmanager
from ctypes import byref, c_char_p, c_int, c_void_p
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any, Callable, Iterator, Mapping, Sequence

import numpy as np

from . import _launcher

_launcher.leave_parents_rank()
try:
    from petsc4py import PETSc
except ImportError as error:
    raise ImportError(
        f"mlpr needs the petsc4py of the PETSc that it was built with ({error}). Debian's is "
        "python3-petsc4py, for /usr/bin/python3 or a venv of it with --system-site-packages"
    ) from error

_launcher.keep_own_rank()

Index: Any = np.ctypeslib.as_ctypes_type(PETSc.IntType)

# By PETSc's error code. The rest are PETSc.Error.
_EXCEPTIONS: dict[int, type[Exception]] = {
    55: MemoryError,
    67: OSError,
    **dict.fromkeys((60, 62, 63, 73, 75, 80, 85, 86, 95), ValueError),
}
_NOTICE = 0
_SIGNALS = sorted(map(int, signal.valid_signals()))
# The public function makes an enum of each answer, which for all signals costs half a local solve.
_handler_of = getattr(sys.modules.get("_signal"), "getsignal", signal.getsignal)

log = logging.getLogger("mlpr")
_library = ctypes.CDLL(str(Path(__file__).with_name("libmlpr.so")))
_messages: list[str] = []
_stop = c_int(0)
_deferred: list[BaseException] = []
_serial_numbers = count()


def _require_one_petsc() -> None:
    is_running = c_int(0)
    _library.PetscInitialized(byref(is_running))
    if not is_running.value:
        raise ImportError(
            f"mlpr was built with another PETSc than that of {PETSc.__file__}; "
            "build it with that one's PETSC_DIR and PETSC_ARCH"
        )


_require_one_petsc()


@ctypes.CFUNCTYPE(c_int, c_void_p, c_int, c_char_p, c_char_p, c_int, c_int, c_char_p, c_void_p)
def _keep_message(*arguments: Any) -> int:
    *_, code, is_repeat, message, _ = arguments
    if not is_repeat:
        _messages.append((message or b"").decode(errors="replace"))
    return code


def _deferring(function: Callable[..., Any], *arguments: Any) -> None:
    """An exception cannot pass through C, so it asks for a stop, and is raised after that."""
    try:
        function(*arguments)
    except BaseException as exception:
        _deferred.append(exception)
        _stop.value = 1


# Progress is not logged, but each call here lets Python run its signal handlers.
@ctypes.CFUNCTYPE(c_int, c_int, c_char_p, c_void_p)
def _listen(kind: int, message: bytes, _: int) -> int:
    if kind == _NOTICE:
        text = message.decode(errors="replace")
        level = logging.WARNING if text.startswith("warning: ") else logging.INFO
        _deferring(log.log, level, "%s", text)
    return 0


def _argument(value: Any) -> Any:
    if isinstance(value, PETSc.Object):
        if not value.handle:
            raise ValueError("the object has been closed or destroyed")
        return c_void_p(value.handle)
    return c_void_p(value.ctypes.data) if isinstance(value, np.ndarray) else value


@contextmanager
def _deferring_signal_handlers() -> Iterator[None]:
    is_main = threading.current_thread() is threading.main_thread()
    usual = {number: _handler_of(number) for number in _SIGNALS if is_main}
    ours = {n: partial(_deferring, handler) for n, handler in usual.items() if callable(handler)}
    try:
        for number, handler in ours.items():
            signal.signal(number, handler)
        yield
    finally:
        for number, handler in ours.items():
            if _handler_of(number) is handler:  # a handler may have set another
                signal.signal(number, usual[number])
        _stop.value = 0
        if _deferred:
            first = _deferred[0]
            _deferred.clear()
            raise first from None


def _restore_signals() -> None:
    """PETSc starts by taking signals that Python handles or ignores, and aborts on them."""
    for number in _SIGNALS:
        usual: Any = signal.getsignal(number)
        if usual is signal.SIG_IGN or (usual is signal.SIG_DFL and number == signal.SIGPIPE):
            ctypes.CDLL(None).signal(number, c_void_p(int(usual)))  # works in any thread
    with _deferring_signal_handlers():  # sets each of Python's handlers again
        pass


_restore_signals()


def call(name: str, *arguments: Any) -> None:
    call_each(name, [arguments])


def call_each(name: str, calls: Sequence[Sequence[Any]]) -> None:
    """Stops at the first error. The signals' handlers are looked up once for all."""
    code = 0
    _messages.clear()
    with _deferring_signal_handlers():
        _library.PetscPushErrorHandler(_keep_message, None)
        try:
            for arguments in calls:
                code = code or getattr(_library, name)(*map(_argument, arguments))
        finally:
            _library.PetscPopErrorHandler()
    if code == 59:
        raise KeyboardInterrupt("another rank was interrupted")
    if code in _EXCEPTIONS:
        raise _EXCEPTIONS[code](_messages[-1] if _messages else f"{name} failed")
    if code:
        raise PETSc.Error(code) from RuntimeError("; ".join(_messages))


def comm_of(owner: PETSc.Object) -> PETSc.Comm:
    """Do not keep it: it may end with its owner."""
    _argument(owner)
    return owner.getComm()


def call_aloud(tensor: PETSc.Object, name: str, *arguments: Any) -> None:
    """The tensor is heard only meanwhile, since petsc4py's own calls defer no exception."""
    handle = _argument(tensor)
    _library.MLPRTensorSetListener(handle, _listen, None)
    try:
        call(name, *arguments)
    finally:
        _library.MLPRTensorSetListener(handle, None, None)


def _of_petsc4py(name: str, result: Any, argument: Any) -> Any:
    """A function of petsc4py's own C interface."""
    capsule = PETSc.__pyx_capi__[name]
    get_name = ctypes.PYFUNCTYPE(c_char_p, ctypes.py_object)
    get_pointer = ctypes.PYFUNCTYPE(c_void_p, ctypes.py_object, c_char_p)
    signature = get_name(("PyCapsule_GetName", ctypes.pythonapi))(capsule)
    address = get_pointer(("PyCapsule_GetPointer", ctypes.pythonapi))(capsule, signature)
    return ctypes.PYFUNCTYPE(result, argument)(address)


def adopt(kind: str, handle: c_void_p) -> Any:
    """The petsc4py object of this class, which takes over our reference."""
    adopted = _of_petsc4py(f"PyPetsc{kind}_New", ctypes.py_object, c_void_p)(handle)
    call("PetscObjectDereference", handle)
    return adopted


def create(kind: str, comm: PETSc.Comm, name: str, *arguments: Any) -> Any:
    """Calls a function whose last argument gets a new object."""
    # petsc4py keeps the objects that Python has dropped until all ranks ask for this.
    PETSc.garbage_cleanup(comm)
    handle = c_void_p()
    call(name, *arguments, byref(handle))
    return adopt(kind, handle)


def create_own(kind: str, comm: PETSc.Comm) -> PETSc.Object:
    """An MLPR or an MLPRTensor. Its own prefix keeps its options from reaching any other."""
    raw = _of_petsc4py("PyPetscComm_Get", c_void_p, ctypes.py_object)(comm)
    created = create("Object", comm, f"{kind}Create", c_void_p(raw))
    call(f"{kind}SetOptionsPrefix", created, b"mlpr_python_%d_" % next(_serial_numbers))
    if kind == "MLPRTensor":
        call("MLPRTensorSetStopFlag", created, byref(_stop))
    return created


def _petsc_name(owner: PETSc.Object, name: str) -> bytes:
    is_petscs = name.startswith(("snes_", "ksp_", "pc_", "npc_"))
    return f"{owner.getOptionsPrefix()}{'' if is_petscs else 'mlpr_'}{name}".encode()


def as_text(value: Any) -> bytes:
    if isinstance(value, (bool, np.bool_)):
        return b"yes" if value else b"no"
    if isinstance(value, (set, frozenset, dict)):
        raise ValueError(f"{value!r} is no option's value; give a list")
    if isinstance(value, (list, tuple)):
        return b",".join(map(as_text, value))
    text = os.fsencode(value if isinstance(value, (bytes, os.PathLike)) else str(value))
    if b"\0" in text:
        raise ValueError(f"{value!r} has a zero byte")
    return text


@contextmanager
def options_set(owner: PETSc.Object, options: Mapping[str, Any]) -> Iterator[None]:
    """In PETSc's database, under the owner's prefix. None is the default."""
    given = {
        b"-" + _petsc_name(owner, name): as_text(value)
        for name, value in options.items()
        if value is not None
    }
    try:
        call_each("PetscOptionsSetValue", [(None, name, text) for name, text in given.items()])
        yield
    finally:
        call_each("PetscOptionsClearValue", [(None, name) for name in given])


def unread(owner: PETSc.Object, options: Mapping[str, Any]) -> dict[str, Any]:
    """Within options_set: those that nothing has asked for yet."""
    used = {name: c_int(0) for name, value in options.items() if value is not None}
    calls = [(None, _petsc_name(owner, name), byref(flag)) for name, flag in used.items()]
    call_each("PetscOptionsUsed", calls)
    return {name: options[name] for name, flag in used.items() if not flag.value}


def options_of_topic(wanted: str) -> set[str]:
    """Their names, as the library lists them."""
    names = set()

    @ctypes.CFUNCTYPE(None, c_char_p, c_char_p, c_char_p, c_char_p, c_void_p)
    def visit(topic: bytes, name: bytes, *_: object) -> None:
        if topic.decode() == wanted:
            names.add(name.decode())

    call("MLPRListOptions", visit, None)
    return names


def version() -> str:
    parts = c_int(), c_int(), c_int()
    call("MLPRGetVersion", *map(byref, parts))
    return ".".join(str(part.value) for part in parts)
