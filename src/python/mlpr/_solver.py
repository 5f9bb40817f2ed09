"""One solver object, for as long as its options are set."""

from __future__ import annotations

import json
import operator
from contextlib import contextmanager
from ctypes import byref, c_char_p
from dataclasses import dataclass
from typing import Any, Collection, Iterator

from ._library import PETSc, as_text, call, create_own, options_set, unread

# These would know the nodes by their numbers, not by the caller's labels.
_REPLACED = {
    "teleport": "personalization",
    "from": "personalization",
    "from_each": "Tensor.solve_many",
    "alphas": "a Tensor, and a solve for each",
    "betas": "a Tensor, and a solve for each",
    "output": "the scores that are returned",
    "top": "keep",
    "append": "Tensor.solve_many",
}
_OF_NETWORKX = {"max_iter": "max_evaluations", "nstart": "initial"}


class NotConverged(RuntimeError):
    """`scores` is the best that was found, in the form of a result, and `report` says why.

    >>> try:
    ...     mlpr.pagerank([(0, 1), (1, 2), (2, 3)], max_evaluations=2)
    ... except mlpr.NotConverged as error:
    ...     print(len(error.scores), error.report["converged"])
    4 False
    """

    def __init__(self, message: str, scores: Any = None, report: dict[str, Any] | None = None):
        super().__init__(message)
        self.scores, self.report = scores, report


@dataclass
class Solver:
    """The library's solver, and what of its options Python must heed too."""

    handle: PETSc.Object
    rest: dict[str, Any]  # the options that are not a solver's
    initial: Any
    keep: int | None
    is_local: bool
    excludes_sources: bool
    skips_unknown: bool
    skipped: int = 0

    def report(self) -> dict[str, Any]:
        text = c_char_p()
        call("MLPRGetReport", self.handle, byref(text))
        report = json.loads(text.value or b"")
        report["settings"]["skip_unknown"] = self.skips_unknown
        return {**report, "skipped_unknown": self.skipped}


def _is_on(value: Any) -> bool:
    return value is not None and as_text(value).lower() in (b"", b"yes", b"true", b"on", b"1")


def _in_our_words(options: dict[str, Any]) -> dict[str, Any]:
    for name in sorted(options.keys() & _REPLACED.keys()):
        raise ValueError(f"{name} is an option of the program alone; here, use {_REPLACED[name]}")
    ours = {name: value for name, value in options.items() if value is not None}
    for theirs, name in _OF_NETWORKX.items():
        if theirs in ours and name in ours:
            raise ValueError(f"{theirs} is another name for {name}; give one of them")
        if theirs in ours:
            ours[name] = ours.pop(theirs)
    if isinstance(ours.get("dangling"), dict):
        raise ValueError(
            "dangling is 'teleport', 'walk' or 'self'; for weights, see personalization"
        )
    if isinstance(ours.get("beta"), float) and ours["beta"] == 0.5:
        del ours["beta"]  # the default is no request, and an input without a beta would warn of it
    keep = ours.get("keep", 1)
    if isinstance(keep, bool) or operator.index(keep) < 1:
        raise ValueError(f"keep is a number of scores, from 1 on, not {keep}")
    return ours


@contextmanager
def solver_with(comm: PETSc.Comm, options: dict[str, Any], many: bool = False) -> Iterator[Solver]:
    """With `many`, its report adds up over its solves."""
    options = _in_our_words(options)
    initial, skips = options.pop("initial", None), _is_on(options.pop("skip_unknown", None))
    is_local = _is_on(options.get("local")) or _is_on(options.get("community"))
    keep, excludes = options.get("keep"), _is_on(options.get("exclude_sources"))
    if excludes and keep is None:
        raise ValueError("exclude_sources needs keep, the number of scores to give")
    handle = create_own("MLPR", comm)
    try:
        with options_set(handle, {"top": 0, "append": many, **options}):
            call("MLPRSetFromOptions", handle)
            yield Solver(handle, unread(handle, options), initial, keep, is_local, excludes, skips)
    finally:
        handle.destroy()


def refuse_options(names: Collection[str], whose: str) -> None:
    if names:
        raise ValueError(f"{', '.join(names)}: no option of {whose}")


def require_converged(scores: Any, report: dict[str, Any]) -> Any:
    if report["converged"]:
        return scores
    message = f"not converged: {report['reason']}"
    if report["residual"] is not None:
        message += f"; the residual is {report['residual']}"
    raise NotConverged(message, scores, report)
