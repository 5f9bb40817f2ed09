"""Score files and checkpoints that a release wrote still open, whole."""
import shutil

import program
from program import RELEASES


class Stored(program.ProgramTest):
    def problems(self):
        """Each with its files in the scratch folder, and the release's solution."""
        for release in RELEASES:
            shutil.copytree(release / "stored", self.folder, dirs_exist_ok=True)
            for number, row in enumerate(program.read_table(self.folder / "problems.tsv")):
                name = row["name"]
                scores = program.read_scores(self.folder / f"{name}.scores.tsv")
                yield name, row["arguments"].split(), scores, 1 + number % 3

    def test_checkpoints_resume_and_reach_the_same_scores(self):
        for name, arguments, scores, ranks in self.problems():
            self.check([*arguments, "--checkpoint", f"{name}.checkpoint"], scores, ranks=(ranks,))
            self.assertTrue(self.report["resumed"])
            self.assertEqual(self.report["earlier_evaluations"], 5)

    def test_score_files_are_solutions_as_they_stand(self):
        for name, arguments, scores, ranks in self.problems():
            for path in self.folder.glob(f"{name}.scores.*"):
                with self.subTest(path.name):
                    read, report = self.solve(
                        *arguments, "--initial", path, "--tol", "1e-12", ranks=ranks
                    )
                    self.assertEqual(report["evaluations"], 1)
                    self.assertEqual(list(read), list(scores))
                    self.assert_same_scores(read, scores, 1e-15)

    def test_half_done_checkpoints_of_many_solves_resume(self):
        for release in RELEASES[1:]:
            for ranks in (1, 3):
                shutil.copytree(release / "stored", self.folder, dirs_exist_ok=True)
                for row in program.read_table(self.folder / "many.tsv"):
                    name, done = row["name"], int(row["done"])
                    files = ["--checkpoint", f"{name}.checkpoint", "--output", "table.tsv"]
                    said = self.mlpr("solve", *row["arguments"].split(), *files, ranks=ranks).stderr
                    self.assertIn(f"after {done} of", said)
                    self.assertIn(f"resuming from {name}.checkpoint.{done + 1}", said)
                    self.assert_same_table("table.tsv", f"{name}.table.tsv", 1e-11)


if __name__ == "__main__":
    program.main()
