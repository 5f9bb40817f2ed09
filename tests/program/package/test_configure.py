"""Configuration chooses PETSc as told, and explains one that cannot be used."""
import os
import subprocess

import program

DOUBLE = "#define PETSC_USE_REAL_DOUBLE 1\n"


class Configure(program.ProgramTest):
    def configure(self, *options, **environment):
        done = subprocess.run(
            ["cmake", "-S", program.ROOT, "-B", self.folder / "build", *options],
            env={**os.environ, **environment},
            text=True,
            capture_output=True,
        )
        self.assertNotEqual(done.returncode, 0)
        return " ".join((done.stdout + done.stderr).split())

    def with_mock_petsc(self, arch, configuration, header=""):
        prefix = self.folder / "petsc" / arch
        (prefix / "lib/pkgconfig").mkdir(parents=True)
        (prefix / "petscconf.h").write_text(configuration)
        (prefix / "petscsys.h").write_text(header)
        (prefix / "lib/pkgconfig/PETSc.pc").write_text(
            f"prefix={prefix}\nName: PETSc\nDescription: a mock\n"
            f"Version: 3.22.1\nCflags: -I{prefix}\n"
        )
        text = self.configure(PETSC_DIR=str(prefix.parent), PETSC_ARCH=arch)
        self.assertIn(f"mlpr: PETSc 3.22.1 in {prefix} -- mlpr: MPI", text)
        return text

    def test_each_cause_is_named(self):
        self.assertIn("no lib/pkgconfig/PETSc.pc", self.configure(PETSC_DIR=str(self.folder)))
        self.assertIn(
            "is complex", self.with_mock_petsc("a", DOUBLE + "#define PETSC_USE_COMPLEX 1\n")
        )
        self.assertIn(
            "not double precision", self.with_mock_petsc("b", "#define PETSC_USE_REAL_SINGLE 1\n")
        )
        self.assertRegex(
            self.with_mock_petsc("c", DOUBLE, "#error configured with MPICH\n"),
            "do not link together.*configured with MPICH",
        )


if __name__ == "__main__":
    program.main()
