"""The public names of the Python package. Run, it prints them as a release's fixture has them."""
import inspect
import json

import mlpr


def describe(member):
    """A function's parameters, each as its name, kind and default; None for an attribute."""
    if not inspect.isroutine(member):
        return None
    return [
        f"{p.name} {p.kind.name}" + ("" if p.default is p.empty else f" {p.default!r}")
        for p in inspect.signature(member).parameters.values()
    ]


def signatures():
    found = {}
    for name in mlpr.__all__:
        member = getattr(mlpr, name)
        found[name] = describe(member)
        for inner in vars(member) if inspect.isclass(member) else ():
            if not inner.startswith("_") or inner in ("__init__", "__enter__"):
                found[f"{name}.{inner}"] = describe(getattr(member, inner))
    return found


if __name__ == "__main__":
    print(json.dumps(signatures(), indent=1))
