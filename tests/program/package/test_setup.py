"""What jobs/setup.sh does for a user who cannot install, against mock commands."""
import os
import shutil
import subprocess

import program


class Setup(program.ProgramTest):
    def run_setup(self, script, *mocks, **variables):
        """With no commands but the shell's helpers, and mocks that note their call and fail."""
        commands = self.folder / "bin"
        shutil.rmtree(commands, ignore_errors=True)
        commands.mkdir()
        for name in ("dirname", "sed", "mkdir", "rm", "cat", "nproc"):
            (commands / name).symlink_to(shutil.which(name))
        for name in mocks:
            (commands / name).write_text(f"#!/bin/sh\necho {name} >>{self.folder}/calls\nexit 1\n")
            (commands / name).chmod(0o755)
        return subprocess.run(
            [shutil.which("bash"), "-ec", f"source jobs/setup.sh; {script}"],
            cwd=program.ROOT,
            env={"PATH": str(commands), "MLPR_BUILD": str(self.folder / "build"), **variables},
            text=True,
            capture_output=True,
        )

    def make_environment(self):
        prefix = self.folder / "environment"
        (prefix / "lib/pkgconfig").mkdir(parents=True)
        (prefix / "lib/pkgconfig/PETSc.pc").touch()
        return str(prefix)

    def test_without_root_the_environment_is_named(self):
        for mocks in ((), ("apt-get",), ("apt-get", "sudo")):
            done = self.run_setup("provide_mlpr", *mocks)
            self.assertEqual(done.returncode, 1)
            self.assertRegex(done.stderr, r"micromamba create -f \S*config/environment.yml")

    def test_an_environment_installs_nothing_outside_it(self):
        prefix = self.make_environment()
        done = self.run_setup("provide_mlpr", "apt-get", "sudo", CONDA_PREFIX=prefix)
        self.assertIn(f"{prefix} is active", done.stderr)
        self.assertFalse((self.folder / "calls").exists())
        self.assertEqual(self.run_setup("python_with os", CONDA_PREFIX=prefix).stdout, "")

    def test_only_a_build_from_outside_the_environment_is_configured_anew(self):
        prefix, cache = self.make_environment(), self.folder / "build/CMakeCache.txt"
        for petsc, variables, stays in (
            (prefix, {"CONDA_PREFIX": prefix}, True),
            (os.sep, {"CONDA_PREFIX": prefix}, False),
            (os.sep, {"CONDA_PREFIX": prefix, "PETSC_DIR": os.sep}, True),
            (os.sep, {"CONDA_PREFIX": str(self.folder)}, True),
        ):
            (cache.parent / "CMakeFiles").mkdir(parents=True, exist_ok=True)
            cache.write_text(f"MLPR_PETSC_PREFIX:INTERNAL={petsc}\n")
            self.run_setup("build_mlpr all", "cmake", **variables)
            self.assertEqual(cache.exists(), stays, variables)


if __name__ == "__main__":
    program.main()
