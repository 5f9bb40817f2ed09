"""What jobs/submit.sh would submit. This needs no SLURM."""
import os
import shlex
import subprocess

import program

JOBS = program.ROOT / "jobs"


class Submit(program.ProgramTest):
    def dry_run(self, *arguments, status=0):
        environment = {
            **os.environ,
            "MLPR_SITE": self.write("site.sh", "MLPR_ACCOUNT=lab\nMLPR_SIGNAL_SECONDS=300\n"),
        }
        done = subprocess.run(
            [JOBS / "submit.sh", *arguments, "--dry-run"],
            cwd=self.folder,
            env=environment,
            text=True,
            capture_output=True,
        )
        self.assertEqual(done.returncode, status, done.stderr)
        return done.stderr if status else shlex.split(done.stdout)

    def test_options_go_to_sbatch_or_to_mlpr(self):
        graph = ["--graph", self.write("a b.txt", "1 2\n"), "--nodes", "1:5", "-log_view"]
        self.assertEqual(
            self.dry_run(
                "--nodes", "2", "--tasks=8", *graph, "--time", "1:00:00", "--partition", "big"
            ),
            [
                "sbatch",
                "--signal=B:USR1@300",
                "--account=lab",
                "--nodes=2",
                "--ntasks=8",
                "--time=1:00:00",
                "--partition=big",
                str(JOBS / "solve.sbatch"),
                *graph,
            ],
        )

    def test_a_sweep_has_a_task_for_each_pair(self):
        self.assertIn(
            "--array=0-5",
            self.dry_run(
                "sweep", "--alphas", "0.5,0.9", "--betas", "0,0.5,1", "--generate", "geo:n=9"
            ),
        )

    def test_mistakes_are_caught_before_the_queue(self):
        self.assertIn("absent.txt", self.dry_run("--graph", "absent.txt", status=2))
        self.assertIn("give --graph", self.dry_run("--tasks", "4", status=2))
        self.assertIn("numbers", self.dry_run("sweep", "--alphas", "0.5;x", status=2))
        self.assertIn(
            "for each",
            self.dry_run("sweep", "--generate", "geo:n=9", "--output", "same.tsv", status=2),
        )


if __name__ == "__main__":
    program.main()
