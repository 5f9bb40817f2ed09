"""Includes follow the order of folders in docs/development.md, and no calls go in a circle."""
import graphlib
import os
import re
import subprocess
from pathlib import Path

import program
from program import ROOT

MANUAL = (ROOT / "docs/development.md").read_text()
FOLDERS = re.findall(r"^\| `src/(\S+)/` \|", MANUAL, re.M)


def place(path):
    """That of the innermost listed folder."""
    return next(FOLDERS.index(str(up)) for up in Path(path).parents if str(up) in FOLDERS)


class Layout(program.ProgramTest):
    def test_includes_point_up(self):
        for path in (ROOT / "src").rglob("*.[ch]"):
            own = path.relative_to(ROOT / "src")
            for included in re.findall(r'#include "(.*)"', path.read_text()):
                self.assertLessEqual(place(included), place(own), f"{own} includes {included}")
                if own.parts[0] == "solver" and included.startswith("tensor/"):
                    self.assertEqual(included, "tensor/tensor.h")

    def test_no_circle_of_calls(self):
        homes, uses = {}, {}
        for path in os.environ["MLPR_OBJECTS"].split(":"):
            uses[path] = []
            for line in subprocess.check_output(["nm", "-gP", path], text=True).splitlines():
                symbol, kind = line.split()[:2]
                if kind == "U":
                    uses[path].append(symbol)
                elif kind == "T":
                    homes[symbol] = path
        calls = {path: {homes[s] for s in symbols if s in homes} for path, symbols in uses.items()}
        self.assertEqual(len(list(graphlib.TopologicalSorter(calls).static_order())), len(uses))


if __name__ == "__main__":
    program.main()
