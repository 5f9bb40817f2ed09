"""What each release offered is still offered. tests/fixtures/release-* has what that was."""
import itertools
import json
import os
import re
import shlex
import shutil
import signal
import subprocess
from pathlib import Path

import program
from program import RELEASES, ROOT

GRAPH = ROOT / "docs/examples/two-cliques.txt"
LIBRARY = Path(program.MLPR).parent / "libmlpr.so"

# Values for the options whose line in --help does not spell them out as "a|b" or "a, b or c".
VALUES = {
    "order": ["3"],
    "nodes": ["0:20"],
    "columns": ["1,2"],
    "variable": ["A"],
    "member": ["edges.txt"],
    "method": ["auto", "sfpm", "iom", "continuation", "snes"],
    "triangles": ["auto", "stored", "recomputed"],
    "separator": ["tab", "comma", "semicolon", "bar", "space", " > "],
    "part": ["1/2"],
    "runs": ["runs.txt"],
    **dict.fromkeys(["alphas", "betas"], ["0.5,0.6"]),
    **dict.fromkeys(["from", "keep", "block-size", "largest-hyperedge"], ["4096"]),
    **dict.fromkeys(["teleport", "initial", "from-each"], [GRAPH]),
    **dict.fromkeys(["output", "report", "history", "checkpoint"], ["file"]),
    **dict.fromkeys(["alpha", "beta", "tol", "gamma", "checkpoint-interval"], ["0.5"]),
    **dict.fromkeys(["top", "ranks", "window", "cycles", "seed", "max-evaluations"], ["4"]),
    **dict.fromkeys(["group-size", "block-width"], ["2"]),
}
INPUTS = ("graph", "tensor", "sequences", "hypergraph", "generate")
# Options that cannot all be given at once: each turn leaves out one of these sets.
LEFT_OUT = (
    {"from", "from-each", "part", "alphas", "betas", "runs"},
    {"teleport", "from", "history", "runs"},
    {"teleport", "from-each", "part", "history", "output", "report", "checkpoint"},
)


def output(*command):
    return subprocess.run(command, text=True, capture_output=True, check=True).stdout


def restate(header):
    """C that compiles after today's header only if that declares all that this one does."""
    text = re.sub(r"/\*.*?\*/", "", header, flags=re.S)
    claims = []
    for body, name in re.findall(r"typedef enum \{(.*?)\} (\w+);", text, re.S):
        value = -1
        for constant, given in re.findall(r"(\w+)(?: = (-?\d+))?", body):
            value = int(given) if given else value + 1
            claims.append(f'_Static_assert(({name}){constant} == {value}, "{constant}");')
    claims += re.findall(r"^(?:typedef (?!enum)|MLPR_EXTERN )[^;]*;", text, re.M)
    claims += re.findall(r'^#define \w+ "\w+"', text, re.M)
    for function in re.findall(r"MLPR_EXTERN PetscErrorCode (\w+)", text):
        claims.insert(0, f"typedef char has_{function}[sizeof &{function}];")
    for macro in re.findall(r"^#define (\w+)", text, re.M):
        claims.insert(0, f"#ifndef {macro}\n#error {macro}\n#endif")
    return "#include <mlpr.h>\n" + "\n".join(claims) + "\n"


def values_of(name, value, meaning):
    if name in VALUES:
        return VALUES[name]
    if "|" in value:
        return value.strip("[]").split("|")
    return re.split(r", | or ", meaning.split(" (")[0]) if value else []


def is_supported(kernel):
    flag = {"avx2": "avx2", "avx512": "avx512dq"}.get(kernel)
    return not flag or flag in Path("/proc/cpuinfo").read_text().split()


def kinds(report, prefix=""):
    """The JSON type of each key."""
    found = {}
    for key, value in report.items():
        found[prefix + key] = type(value)
        if isinstance(value, dict):
            found.update(kinds(value, f"{key}."))
    return found


class Interface(program.ProgramTest):
    def test_the_header(self):
        for release in RELEASES:
            claims = restate((release / "include/mlpr.h").read_text())
            self.assertGreater(claims.count("MLPR_EXTERN"), 30)
            done = subprocess.run(
                [*shlex.split(os.environ["MLPR_COMPILE"]), "-Werror", "-fsyntax-only", "-xc", "-"],
                input=claims,
                text=True,
                capture_output=True,
            )
            self.assertEqual(done.returncode, 0, done.stderr)

    def test_the_symbols_and_the_soname(self):
        exported = set(output("nm", "-D", "--defined-only", LIBRARY).split())
        for release in RELEASES:
            self.assertEqual(set((release / "symbols.txt").read_text().split()) - exported, set())
        self.assertIn("[libmlpr.so.0]", output("readelf", "-d", LIBRARY))

    def test_the_options_and_their_values(self):
        """Options are checked before the input is opened, so its absence is the only complaint."""
        self.write("runs.txt", "-mlpr_alpha 0.5\n")
        for release in RELEASES:
            text = (release / "help.txt").read_text()
            options = re.findall(r"^  --([a-z-]+) (\S*) +(.*)", text, re.M)
            self.assertGreater(len(options), 35)
            for name in INPUTS:
                self.assert_refused(["solve", f"--{name}", "absent:"], "cannot ", "absent:")
            choices = {row[0]: values_of(*row) for row in options if row[0] not in INPUTS}
            for kernel in choices.pop("kernels"):
                cause = "cannot open absent" if is_supported(kernel) else f"lacks {kernel}"
                self.assert_refused(["solve", "--graph", "absent", "--kernels", kernel], cause)
            turns = range(max(map(len, choices.values())))
            for turn, left_out in itertools.product(turns, LEFT_OUT):
                arguments = ["solve", "--graph", "absent"]
                for name, values in choices.items():
                    value = [values[turn % len(values)]] if values else []
                    if name not in left_out:
                        arguments += [f"--{name}", *([name] if value == ["file"] else value)]
                self.assert_refused(arguments, "cannot open absent")

    def test_the_options_of_the_library(self):
        listed = set(re.findall(r"-\w+", self.mlpr("-help", "--method", "snes").stdout))
        for release in RELEASES:
            self.assertEqual(
                set((release / "petsc-options.txt").read_text().split()) - listed, set()
            )

    def test_the_keys_and_defaults_of_the_report(self):
        for release in RELEASES:
            stored = release / "stored"
            for name, arguments in (
                (
                    "graph",
                    ["--graph", stored / "ids.txt", "--alpha", 0.5, "--cycles", 50]
                    + ["--teleport", stored / "v.txt", "--initial", stored / "v.txt"],
                ),
                ("tensor", ["--tensor", stored / "entries.tns"]),
            ):
                then = json.loads((release / f"{name}-report.json").read_text())
                _, now = self.solve(*arguments, "--history", "history.csv")
                self.assertEqual(kinds(then).items() - kinds(now).items(), set())
                for key in then["settings"].keys() - {"input", "teleport", "initial"}:
                    self.assertEqual(now["settings"][key], then["settings"][key], key)
            columns = [
                list(program.read_table(folder / "history.csv", ",")[0])
                for folder in (release, self.folder)
            ]
            self.assertEqual(columns[0], columns[1][: len(columns[0])])

    def test_the_keys_of_a_report_of_many_solves(self):
        for release in RELEASES[1:]:
            then = json.loads((release / "many-report.json").read_text())
            shutil.copytree(release / "stored", self.folder, dirs_exist_ok=True)
            arguments = program.read_table(self.folder / "many.tsv")[0]["arguments"].split()
            _, now = self.solve(*arguments)
            for old, new in (then, now), (then["solves"][0], now["solves"][0]):
                known = kinds(old).items() - kinds(dict.fromkeys(kinds(old))).items()  # not null
                self.assertEqual(known - kinds(new).items(), set())
                self.assertEqual(old.keys() - new.keys(), set())

    def status_after(self, number):
        endless = ["--gamma", 1e6, "--extrapolation", "none", "--max-evaluations", 10**9]
        with subprocess.Popen(
            program.command("solve", "--graph", GRAPH, "--method", "sfpm", "--monitor", *endless),
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        ) as process:
            process.stdout.readline()
            process.send_signal(number)
            process.communicate(timeout=100)
        return process.returncode

    def test_the_exit_codes(self):
        arguments = {
            "converged": [],
            "failed write": ["--output", "/dev/full"],
            "bad usage": ["--alpha", 2],
            "bad input": ["--graph", self.write("bad.txt", "1 2\n3\n")],
            "not converged": ["--max-evaluations", 1],
        }
        for release in RELEASES:
            for row in program.read_table(release / "exit-codes.tsv"):
                status, when = int(row["status"]), row["when"]
                if when.startswith("SIG"):
                    self.assertEqual(self.status_after(getattr(signal, when)), status)
                else:
                    self.mlpr("solve", "--graph", GRAPH, *arguments[when], status=status)

    def test_the_job_scripts(self):
        def submit(job):
            graph = [] if job == "scaling" else ["--graph", GRAPH]
            return output(ROOT / "jobs/submit.sh", job, *graph, "--dry-run")

        for job in ("solve", "sweep", "scaling", "billion"):
            self.assertIn(str(ROOT / f"jobs/{job}.sbatch"), submit(job))
            self.assertTrue((ROOT / f"jobs/{job}.sbatch").exists())
        for release in RELEASES:
            now = set(re.findall(r"--[a-z-]+", output(ROOT / "jobs/submit.sh", "--help")))
            then = set(re.findall(r"--[a-z-]+", (release / "submit-help.txt").read_text()))
            self.assertEqual(then - now, set())
            scripts = "".join(path.read_text() for path in (ROOT / "jobs").glob("*.s*"))
            for setting in (release / "site-settings.txt").read_text().split():
                self.assertIn(setting, scripts)


if __name__ == "__main__":
    program.main()
