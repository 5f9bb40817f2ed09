"""Every SNES type that this PETSc registers ends with the budget, and on a signal."""
import re
import signal
import subprocess

import program

SOLVE = ["solve", "--graph", program.ROOT / "docs/examples/two-cliques.txt", "--method", "snes"]
# A tolerance that cannot be met, and nothing in PETSc that would end the iteration.
HARD = ["--generate", "geo:n=20000,degree=6", "--alpha", 0.999999, "--beta", 0, "--tol", 1e-30]


class SnesTypes(program.ProgramTest):
    def types(self):
        text = self.mlpr("-help", "--method", "snes").stdout
        return re.search(r"-snes_type <.*\(one of\) (.*) \(SNESSetType", text)[1].split()

    def stop_by_signal(self, *options):
        with subprocess.Popen(
            program.command("solve", *HARD, "--method", "snes", "--monitor", *options),
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        ) as process:
            try:
                process.stdout.readline()
                process.send_signal(signal.SIGTERM)
                output, errors = process.communicate(timeout=60)
            finally:
                process.kill()
        # A type that takes one step may have given up by itself.
        self.assertIn(process.returncode, (3, 75), errors)
        self.assertLess(output.count("MLPR residual"), 10000)
        return process.returncode

    def test_the_budget_and_a_signal_end_each_or_it_is_refused(self):
        stopped = set()
        for name in self.types():
            job = [*SOLVE, "-snes_type", name, "--max-evaluations", 12, "--tol", 1e-30]
            with self.subTest(name):
                check = subprocess.run(program.command("check", *job[1:]), capture_output=True)
                if check.returncode:
                    self.assert_refused(job, f"-snes_type {name}", ranks=2)
                    continue
                _, report = self.solve(*job[1:], "-snes_norm_schedule", "none", ranks=2, status=3)
                self.assertLessEqual(report["evaluations"], 13)
                if self.stop_by_signal("-snes_type", name, "--max-evaluations", 10**9) == 75:
                    stopped.add(name)
        self.assertLessEqual({"anderson", "ms", "ngmres", "nrichardson", "stea2"}, stopped)

    def test_a_type_that_takes_no_norms_ends_when_it_has_converged(self):
        _, report = self.solve(*SOLVE[1:], "-snes_type", "ms")
        self.assertLess(report["evaluations"], 5000)

    def test_a_type_that_needs_the_transpose_converges(self):
        expected, _ = self.solve(*SOLVE[1:3], "--dangling", "self", "--tol", 1e-13)
        job = [*SOLVE[1:], "--dangling", "self", "-snes_type", "newtontrdc"]
        self.check(job, expected)

    def test_an_inner_snes_ends_too(self):
        job = ["-snes_type", "ngmres", "-npc_snes_type", "ms", "-npc_snes_max_it", 10**9]
        self.mlpr(*SOLVE, *job, "--max-evaluations", 20, status=3)

    def test_inner_types_need_no_option_for_their_preconditioner(self):
        expected, _ = self.solve(*SOLVE[1:3], "--tol", 1e-13)
        for options in (
            "-snes_type ngmres -npc_snes_type ms",
            "-snes_type ngmres -npc_snes_type newtonls",
            "-snes_type newtonls -snes_mf -pc_type lu",
            "-pc_type lu",
            "-snes_type anderson -pc_type lu",
        ):
            self.check([*SOLVE[1:], *options.split()], expected)
        self.solve(*SOLVE[1:], "-npc_snes_type", "ms", ranks=2)
        composite = ["-snes_type", "composite", "-snes_composite_sneses", "nrichardson,newtonls"]
        self.solve(*SOLVE[1:], *composite, ranks=2, status=None)

    def test_what_needs_an_assembled_jacobian_is_refused_by_name(self):
        for option in ("-pc_type lu", "-pc_type jacobi", "-snes_fd", "-snes_fd_color"):
            job = [*SOLVE, "-snes_type", "newtonls", *option.split()]
            self.assert_refused(job, option, ranks=2)
        inner = [*SOLVE, "-snes_type", "ngmres", "-npc_snes_type"]
        self.assert_refused([*inner, "ms", "-npc_pc_type", "ilu"], "-npc_pc_type ilu")
        self.assert_refused([*inner, "ngs"], "-npc_snes_type ngs")

    def test_every_type_of_star_forest(self):
        for source in (SOLVE[1:3], ["--generate", "tensor:n=9,order=3"]):
            expected, _ = self.solve(*source, "--tol", 1e-13)
            for name in ("neighbor", "window", "alltoall"):
                self.check([*source, "-sf_type", name], expected)
                self.assertEqual(f"-sf_type {name}" in self.last.stderr, name != "neighbor")

    def test_monitors_and_options_without_effect(self):
        for method in ("auto", "sfpm", "iom", "snes"):
            for monitor in ("-snes_monitor_short", "-snes_monitor_ratio"):
                done = self.mlpr(*SOLVE, "--method", method, monitor)
                self.assertIn("SNES Function norm", done.stdout)
        self.assertIn("-snes_rtol had no effect", self.mlpr(*SOLVE[:3], "-snes_rtol", 0.1).stderr)
        self.assert_refused([*SOLVE[:3], "-snes_convergence_estimate"], "mesh", ranks=2)


if __name__ == "__main__":
    program.main()
