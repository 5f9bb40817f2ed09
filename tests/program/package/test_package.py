"""The installed package, after its source and build trees are gone and it has been moved."""

import gzip
import json
import math
import os
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import program
from program import ROOT
from reference import graph_scores

FETCHING_PROJECT = """
cmake_minimum_required(VERSION 3.21)
project(fetching C)
include(FetchContent)
FetchContent_Declare(mlpr GIT_REPOSITORY file://{} GIT_TAG main)
FetchContent_MakeAvailable(mlpr)
add_subdirectory(${{mlpr_SOURCE_DIR}}/docs/examples examples)
"""

CPP_PROGRAM = """
#include <mlpr.h>
int main(int argc, char **argv) {
  MLPR solver;
  return PetscInitialize(&argc, &argv, nullptr, nullptr) || MLPRCreate(PETSC_COMM_WORLD, &solver) ||
         MLPRView(solver, nullptr) || MLPRDestroy(&solver) || PetscFinalize();
}
"""

PYTHON_SCRIPT = """
import json, sys
import mlpr
assert "networkx" not in sys.modules and "pandas" not in sys.modules
import networkx
from petsc4py import PETSc
graph = networkx.read_edgelist(sys.argv[1])
ours, theirs = mlpr.pagerank(graph, beta=0), networkx.pagerank(graph, tol=1e-12, max_iter=1000)
assert sum(abs(ours[node] - theirs[node]) for node in graph) < 1e-7
PETSc.Sys.Print(json.dumps(mlpr.pagerank(graph, beta=0.3)))
"""

NEWER_PETSC = """
int PetscGetVersionNumber(int *major, int *minor) { *major = 3; *minor = 99; return 0; }
"""


def run(*command, **options):
    done = subprocess.run(
        [*map(str, command)], text=True, capture_output=True, stdin=subprocess.DEVNULL, **options
    )
    assert done.returncode == 0, f"{command}\n{done.stdout}{done.stderr}"
    return done.stdout


def on_ranks(ranks, *command):
    return run(os.environ["MPIEXEC"], "-n", ranks, *command)


def cached(name):
    """A setting of the build under test."""
    cache = (Path(program.MLPR).parent / "CMakeCache.txt").read_text()
    return "".join(re.findall(rf"^{name}:\w+=(.*)", cache, re.M))


CHOICES = "PETSC_DIR PETSC_ARCH MLPR_PETSC_MODULE MPI_C_COMPILER".split()
IS_DEBIANS_PETSC = cached("MLPR_PETSC_PREFIX").startswith("/usr/lib/petscdir")
HAS_PETSC4PY = "MLPR_HAS_PETSC4PY" in os.environ
HAS_FORTRAN = (Path(program.MLPR).parent / "libmlprf.so").exists()
QUICK_BUILD = "CMAKE_C_FLAGS_RELEASE=-O0"  # takes half as long


def build(source, folder, *options, target="all"):
    run("cmake", "-S", source, "-B", folder, *options)
    run("cmake", "--build", folder, "--parallel", 2, "--target", target)


def imitate_pips_cmake(venv):
    """That is a script which imports a package of the venv. Returns its folder."""
    packages = next(venv.glob("lib/python*/site-packages"))
    real = shutil.which("cmake")
    (packages / "pips_cmake.py").write_text(
        f"import os, sys\nos.execv({real!r}, [{real!r}, *sys.argv[1:]])\n"
    )
    (venv / "bin/cmake").write_text(f"#!{venv}/bin/python\nimport pips_cmake\n")
    (venv / "bin/cmake").chmod(0o755)
    return venv / "bin"


class Package(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        scratch = tempfile.TemporaryDirectory()
        cls.addClassCleanup(scratch.cleanup)
        cls.folder = Path(scratch.name)
        origin = cls.folder / "origin"
        repository = origin / "repository"
        for name in ("include", "src", "config", "jobs", "docs"):
            shutil.copytree(ROOT / name, repository / name)
        for name in ("CMakeLists.txt", "pyproject.toml"):
            shutil.copy(ROOT / name, repository)
        run("git", "init", "-b", "main", cwd=repository)
        run("git", "add", ".", cwd=repository)
        run(
            "git",
            "-c",
            "user.name=test",
            "-c",
            "user.email=test@example.org",
            "commit",
            "-m",
            "copy",
            cwd=repository,
        )
        (origin / "CMakeLists.txt").write_text(FETCHING_PROJECT.format(repository))
        # Without the optional libraries, as on a bare cluster.
        run(
            "cmake",
            f"-S{origin}",
            f"-B{origin / 'build'}",
            "-DMLPR_WITH_MATIO=OFF",
            "-DMLPR_WITH_ARCHIVE=OFF",
            "-DMLPR_WITH_UTF8PROC=OFF",
            "-DCMAKE_INSTALL_LIBDIR=lib",
            *(f"-D{name}={cached(name)}" for name in CHOICES),
        )
        cls.fetched_commands = json.loads((origin / "build/compile_commands.json").read_text())
        build(origin, origin / "build", f"-D{QUICK_BUILD}", target="mlpr_program")
        # That target is all that jobs/local.sh builds.
        run("cmake", "--install", origin / "build", "--prefix", origin / "prefix")
        run("cmake", "--build", origin / "build", "--target", "rank_from_mat")
        cls.fetched_output = run(origin / "build/examples/rank_from_mat")
        cls.prefix = (origin / "prefix").rename(cls.folder / "moved prefix")
        if HAS_PETSC4PY:
            run(sys.executable, "-m", "venv", "--system-site-packages", cls.folder / "venv")
            pip = [cls.folder / "venv/bin/pip", "install", "--no-index", "--no-cache-dir"]
            path = f"{imitate_pips_cmake(cls.folder / 'venv')}:{os.environ['PATH']}"
            job = f"--config-settings={QUICK_BUILD}", f"git+file://{repository}"
            run(*pip, *job, env={**os.environ, "PATH": path})
        shutil.rmtree(origin)
        cls.examples = cls.folder / "examples"
        build(
            cls.prefix / "share/mlpr/docs/examples",
            cls.examples,
            f"-DCMAKE_PREFIX_PATH={cls.prefix}",
        )

    def test_the_program_and_its_job_script(self):
        graph = ROOT / "docs/examples/two-cliques.txt"
        direct = on_ranks(2, self.prefix / "bin/mlpr", "solve", "--graph", graph, "--beta", 0.3)
        self.assertRegex(direct, r"result +converged")
        self.assertEqual(run(self.prefix / "share/mlpr/jobs/local.sh", cwd=self.folder), direct)
        self.assertIn(r"\-\-alpha", (self.prefix / "share/man/man1/mlpr.1").read_text())

    def test_a_parent_without_a_build_type_gets_us_optimised(self):
        ours = [
            entry["command"]
            for entry in self.fetched_commands
            if re.search(r"/src/.*\.c$", entry["file"])
        ]
        self.assertGreater(len(ours), 50)
        self.assertEqual([command for command in ours if " -O3" not in command], [])

    def test_the_plugin_in_another_petsc(self):
        (self.folder / "newer.c").write_text(NEWER_PETSC)
        run("cc", "-shared", "-fPIC", "newer.c", "-o", "newer.so", cwd=self.folder)
        environment = {**os.environ, "LD_PRELOAD": str(self.folder / "newer.so")}
        with self.assertRaisesRegex(AssertionError, r"built for PETSc 3.\d+, but .* PETSc 3.99"):
            run(self.examples / "bratu", env=environment)

    def test_a_missing_library_is_named(self):
        for content, library in (
            (b"MATLAB 5.0".ljust(126) + b"IM", "matio"),
            (b"\x1f\x8b\x08", "libarchive"),
        ):
            (self.folder / "input").write_bytes(content)
            with self.assertRaisesRegex(AssertionError, f"built without {library}"):
                run(self.prefix / "bin/mlpr", "info", "--graph", self.folder / "input")

    def test_only_public_symbols_are_exported(self):
        library = self.prefix / "lib/libmlpr.so"
        exported = {
            line.split()[-1] for line in run("nm", "-D", "--defined-only", library).splitlines()
        }
        declared = re.findall(
            r"MLPR_EXTERN PetscErrorCode (\w+)", (self.prefix / "include/mlpr.h").read_text()
        )
        self.assertEqual(exported, {*declared, "PetscDLLibraryRegister_mlpr"})
        self.assertIn("[libmlpr.so.0]", run("readelf", "-d", library))

    def test_ranking_from_a_mat(self):
        wheel = [(node, other) for node in range(1, 12) for other in (0, node % 11 + 1)]
        for text in (self.fetched_output, on_ranks(3, self.examples / "rank_from_mat")):
            score = re.fullmatch(r"node 0 has the top score, (.*)\n", text)[1]
            self.assertAlmostEqual(float(score), graph_scores(wheel, alpha=0.99)["0"], places=7)

    @unittest.skipUnless(HAS_FORTRAN, "built without Fortran")
    def test_fortran_by_cmake_and_by_pkg_config(self):
        (self.folder / "for-fortran").symlink_to(self.prefix)
        compile = f"{cached('CMAKE_Fortran_COMPILER')} {ROOT}/docs/examples/rank_from_mat.F90 -o f"
        search = {"PKG_CONFIG_PATH": str(self.folder / "for-fortran/lib/pkgconfig")}
        flags = "$(pkg-config --cflags --libs mlpr-fortran)"
        run(
            "sh",
            "-c",
            f"{compile} -Wall -Werror {flags}",
            cwd=self.folder,
            env={**os.environ, **search},
        )
        for ranks in 1, 3:
            on_ranks(ranks, self.examples / "rank_from_mat", "-mlpr_output", self.folder / "c.tsv")
            for example in self.examples / "rank_from_mat_fortran", self.folder / "f":
                text = on_ranks(ranks, example, "-mlpr_output", self.folder / "f.tsv")
                self.assertEqual(text, self.fetched_output)
                self.assertEqual(
                    (self.folder / "f.tsv").read_text(), (self.folder / "c.tsv").read_text()
                )
        self.assertNotIn("fortran", run("readelf", "-d", self.prefix / "lib/libmlpr.so"))

    def test_a_sweep_on_two_communicators(self):
        rows = re.findall(
            r"alpha (.*): state 0 has (.*)", on_ranks(5, self.examples / "alpha_sweep")
        )
        self.assertEqual(len(dict(rows)), 9)
        for alpha, score in ((float(a), float(b)) for a, b in rows):
            self.assertAlmostEqual(
                score, (1 - math.sqrt(1 - 2 * alpha * (1 - alpha))) / (2 * alpha), places=7
            )

    def test_bratu(self):
        def solve(*options):
            text = on_ranks(2, self.examples / "bratu", *options)
            return [float(figure) for figure in re.search(r"peak (.*) after (\d+)", text).groups()]

        (peak, ours), (_, plain) = solve(), solve("-snes_stea2_extrapolation", "none")
        self.assertAlmostEqual(peak, solve("-snes_type", "newtonls", "-snes_mf")[0], places=5)
        self.assertLess(5 * ours, plain)

    def check_python(self, python, **variables):
        """From outside the checkout, with and without a launcher."""
        graph, script = ROOT / "docs/examples/two-cliques.txt", self.folder / "rank.py"
        script.write_text(PYTHON_SCRIPT)
        job = ["solve", "--graph", graph, "--beta", 0.3, "--output", "scores.tsv"]
        run(program.MLPR, *job, cwd=self.folder)
        expected = program.read_scores(self.folder / "scores.tsv")
        environment = {**os.environ, "PYTHONPATH": "", "PETSC_OPTIONS": "", **variables}
        for launcher in ([], [os.environ["MPIEXEC"], "-n", 2]):
            scores = json.loads(run(*launcher, python, script, graph, cwd="/", env=environment))
            self.assertEqual(scores.keys(), expected.keys())
            self.assertLess(sum(abs(scores[node] - expected[node]) for node in scores), 1e-7)

    @unittest.skipUnless(HAS_PETSC4PY, "petsc4py has another PETSc")
    def test_python_from_cmake_and_from_pip(self):
        self.check_python(sys.executable, PYTHONPATH=str(self.prefix / "lib/python3/dist-packages"))
        self.check_python(self.folder / "venv/bin/python")

    @unittest.skipUnless(HAS_PETSC4PY, "petsc4py has another PETSc")
    def test_an_editable_install_and_the_sdist(self):
        source, venv = self.folder / "editable", self.folder / "editable-venv"
        make_sdist = "import build_backend, sys; print(build_backend.build_sdist(sys.argv[1]))"
        name = run(sys.executable, "-Bc", make_sdist, self.folder, cwd=ROOT / "src/python").strip()
        run("tar", "xf", name, cwd=self.folder)
        (self.folder / name.removesuffix(".tar.gz")).rename(source)
        self.assertIn("Metadata-Version: 2.2", (source / "PKG-INFO").read_text())
        run(sys.executable, "-m", "venv", "--system-site-packages", venv)
        options = "--no-index", "--no-cache-dir", f"--config-settings={QUICK_BUILD}"
        run(venv / "bin/pip", "install", *options, "-e", source)
        with open(source / "src/python/mlpr/__init__.py", "a") as file:
            file.write("EDITED = 7\n")
        alone = {**os.environ, "PYTHONPATH": "", "PETSC_OPTIONS": ""}
        script = "import mlpr; print(mlpr.EDITED)"
        self.assertEqual(run(venv / "bin/python", "-c", script, cwd="/", env=alone), "7\n")

    @unittest.skipUnless(HAS_PETSC4PY, "no SLEPc is known to have this PETSc")
    def test_the_spectral_example(self):
        path = program.DATA / "tensors/openflight.txt.gz"
        if not path.exists():
            self.skipTest(f"no data in {program.DATA}")
        (self.folder / "flights.tns").write_bytes(gzip.decompress(path.read_bytes()))
        job = ["-tensor", self.folder / "flights.tns", "-mlpr_dangling", "self", "-mlpr_alpha", 0.8]
        for ranks in (1, 3):
            values = re.findall(r": (\S+) ", on_ranks(ranks, self.examples / "spectral", *job))
            self.assertEqual(values, ["1.00000000", "0.05650135", "-0.05645415"])  # by SciPy

    @unittest.skipUnless(HAS_PETSC4PY, "petsc4py has another PETSc")
    def test_the_plugin_in_petsc4py(self):
        # PETSc splits this option at spaces.
        (self.folder / "lib").symlink_to(self.prefix / "lib")
        text = on_ranks(
            2,
            sys.executable,
            self.prefix / "share/mlpr/docs/examples/plugin.py",
            "-snes_view",
            "-dll_append",
            self.folder / "lib/libmlpr.so",
            "-snes_type",
            "stea2",
            "-snes_stea2_window",
            4,
        )
        self.assertIn("window 4", text)
        self.assertRegex(text, r"stea2: x = 0.73908513 after \d\d? evaluations")

    def test_cpp_with_pkg_config(self):
        (self.folder / "prefix").symlink_to(self.prefix)
        (self.folder / "main.cpp").write_text(CPP_PROGRAM)
        environment = {**os.environ, "PKG_CONFIG_PATH": str(self.folder / "prefix/lib/pkgconfig")}
        text = run(
            "sh",
            "-c",
            "c++ main.cpp $(pkg-config --cflags --libs mlpr) && ./a.out",
            cwd=self.folder,
            env=environment,
        )
        self.assertIn("alpha 0.85", text)

    @unittest.skipUnless(IS_DEBIANS_PETSC, "no package provides this PETSc")
    def test_the_deb(self):
        run(
            "cpack",
            "--config",
            Path(program.MLPR).parent / "CPackConfig.cmake",
            "-B",
            self.folder / "deb",
            cwd=self.folder,
        )
        package = next((self.folder / "deb").glob("mlpr_*.deb"))
        self.assertIn("libpetsc", run("dpkg-deb", "--field", package, "Depends"))
        run("dpkg-deb", "--extract", package, self.folder / "root")
        self.assertIn(
            "converged", run(self.folder / "root/usr/bin/mlpr", "solve", "--generate", "geo:n=50")
        )
        if HAS_PETSC4PY:
            packages = self.folder / "root/usr/lib/python3/dist-packages"
            self.check_python(sys.executable, PYTHONPATH=str(packages))


if __name__ == "__main__":
    program.main()
