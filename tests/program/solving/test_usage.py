"""The command line."""
import os
import re

import program

GRAPH = program.ROOT / "docs/examples/two-cliques.txt"


class Usage(program.ProgramTest):
    def test_help_and_version_come_once(self):
        text = self.mlpr("--help", ranks=2).stdout
        self.assertEqual(text.count("--alpha "), 1)
        self.assertLess(len(text.splitlines()), 150)
        self.assertRegex(self.mlpr("--version").stdout, r"^mlpr \d+\.\d+\.\d+ ")

    def test_help_names_every_format_that_a_refusal_offers(self):
        said = self.mlpr("info", "--graph", GRAPH, "--format", "nonesuch", status=2).stderr
        offered = set(re.findall(r"[a-z]+", said[said.index("auto") :])) - {"or", "not", "nonesuch"}
        self.assertIn("memberships", offered)
        self.assertLessEqual(offered, set(re.findall(r"[a-z]+", self.mlpr("--help").stdout)))

    def test_the_manual_has_every_option(self):
        manual = "".join(path.read_text() for path in (program.ROOT / "docs").rglob("*.md"))
        for option in re.findall(r"^  (--[a-z-]+)", self.mlpr("--help").stdout, re.M):
            self.assertIn(f"`{option}", manual)

    def test_every_spelling_of_an_option(self):
        self.write("options", "-mlpr_alpha 0.1\n-mlpr_beta 0.2\n")
        _, report = self.solve(
            f"--graph={GRAPH}",
            "--alpha",
            "0.6",
            "-options_file",
            "options",
            "--max-evaluations=1e3",
            "-mlpr_tol",
            "1e-5",
        )
        settings = report["settings"]
        self.assertEqual(
            [settings[key] for key in ("alpha", "beta", "max_evaluations", "tol")],
            [0.6, 0.2, 1000, 1e-5],
        )

    def test_petsc_monitors_and_logs(self):
        text = self.mlpr("solve", "--graph", GRAPH, "-snes_monitor", "-log_view", ranks=2).stdout
        for word in ("SNES Function norm", "MLPRRead", "MLPRTriangles", "MLPRProduct", "MLPRWrite"):
            self.assertIn(word, text)

    def test_presets(self):
        expected, _ = self.solve("--graph", GRAPH, "--tol", "1e-12")
        for preset in (program.ROOT / "config/presets").glob("*.yaml"):
            with self.subTest(preset.name):
                scores, report = self.solve("--graph", GRAPH, "-options_file_yaml", preset, ranks=2)
                self.assertIn(f"method: {report['method']}\n", preset.read_text())
                self.assert_same_scores(scores, expected, 1e-7)

    def test_petsc_help_view_and_monitor(self):
        text = self.mlpr("-help", "--method", "snes").stdout
        for option in ("-mlpr_alpha", "-mlpr_nodes", "-snes_stea2_damping"):
            self.assertIn(option, text)
        text = self.mlpr("solve", "--graph", GRAPH, "-mlpr_monitor", "-mlpr_view").stdout
        self.assertIn("2 MLPR residual", text)
        self.assertEqual(text.count("tensor mass"), 1)

    def test_a_snes_type_without_its_method(self):
        solve = ["solve", "--graph", GRAPH, "-snes_type", "anderson"]
        self.assertIn("needs --method snes", self.mlpr(*solve).stderr)
        self.assertNotIn("warning", self.mlpr(*solve, "--method", "snes").stderr)

    def test_info(self):
        done = self.mlpr("info", "--graph", GRAPH, ranks=3)
        self.assertRegex(done.stdout, r"nodes +10\nedges +18\ntriangles +14\n")

    def test_a_log_gets_no_control_characters(self):
        done = self.mlpr("solve", "--graph", GRAPH, env={**os.environ, "MLPR_TERMINAL": "0"})
        self.assertNotRegex(done.stdout + done.stderr, r"[\r\x1b]")
        self.assertRegex(done.stdout, r"(?s)converged.*residual.*tensor mass.*uniqueness.*  5\n")

    def test_mistakes(self):
        solve = ["solve", "--graph", GRAPH, "--output", "scores.tsv"]
        for arguments, word in [
            ([], "command"),
            (["frobnicate"], "frobnicate"),
            (["solve"], "--graph"),
            ([*solve, "--tensor", GRAPH], "exactly one"),
            ([*solve, "--alhpa", "1"], "--alhpa"),
            ([*solve, "-mlpr_alhpa", "1"], "mlpr_alhpa"),
            ([*solve, "--alpha"], "needs a value"),
            ([*solve, "extra"], "extra"),
            ([*solve, "--alpha", "1.5"], "from 0 to 1"),
            ([*solve, "--beta", "-0.1"], "beta"),
            ([*solve, "--alpha", "nan"], "alpha"),
            ([*solve, "--tol", "0"], "tol"),
            ([*solve, "--method", "snes", "-snes_type", "magic"], "magic"),
            ([*solve, "-options_file", "absent"], "absent"),
            ([*solve, "--window", "7"], "even"),
            ([*solve, "--method", "magic"], "sfpm"),
            ([*solve, "--nodes", "5:2"], "FIRST:LAST"),
            ([*solve, "--max-evaluations", "0"], "max_evaluations"),
        ]:
            with self.subTest(arguments):
                self.assert_refused(arguments, word, ranks=2)


if __name__ == "__main__":
    program.main()
