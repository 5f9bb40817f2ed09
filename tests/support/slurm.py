"""Jobs of an installed package, under the real SLURM that private_slurm.sh provides."""
import json
import os
import re
import subprocess
import time
from pathlib import Path

import program
from reference import lines, random_edges

EDGES = random_edges(range(40), 0.2, seed=12)
GRAPH = ["--graph", "my graph.txt"]
TWO_BY_TWO = ["--nodes", 2, "--tasks", 4]
# Plain and heavily damped, it takes some seconds.
SLOW = [*GRAPH, "--method", "sfpm", "--extrapolation", "none", "--gamma", 300, "--monitor"]
ENDLESS = [*SLOW, "--gamma", 1e6, "--max-evaluations", 10**12]


class SlurmTest(program.ProgramTest):
    def setUp(self):
        super().setUp()
        self.jobs = self.folder / "my prefix/share/mlpr/jobs"
        self.run_here("cmake", "--install", Path(program.MLPR).parent, "--prefix", "my prefix")
        self.folder = self.folder / "my work"
        self.folder.mkdir()
        self.write("my graph.txt", lines(EDGES))
        self.site("")

    def site(self, settings):
        os.environ["MLPR_SITE"] = str(self.folder / self.write("site.sh", settings))

    def run_here(self, *command):
        return subprocess.run(
            list(map(str, command)), cwd=self.folder, text=True, stdout=subprocess.PIPE, check=True
        ).stdout

    def submit(self, *arguments):
        return self.run_here(self.jobs / "submit.sh", *arguments).split()[-1]

    def sbatch(self, *arguments):
        return self.run_here("sbatch", "--parsable", *arguments).strip()

    def log(self, job):
        logs = [*self.folder.glob(f"mlpr-{job}.log"), *self.folder.glob(f"mlpr-sweep-{job}/*.log")]
        return "".join(path.read_text() for path in logs)

    def wait_until(self, job, condition):
        deadline = time.monotonic() + 240
        while not condition():
            self.assertLess(time.monotonic(), deadline, self.log(job)[-2000:])
            time.sleep(0.1)

    def finish(self, job):
        """Returns the job's state and exit code."""
        self.wait_until(job, lambda: not self.run_here("squeue", "--noheader", "--jobs", job))
        return re.search(
            r"(?s)JobState=(\w+).*?ExitCode=(\d+)", self.run_here("scontrol", "show", "job", job)
        ).groups()

    def assert_completes(self, job):
        self.assertEqual(self.finish(job), ("COMPLETED", "0"), self.log(job)[-2000:])

    def results(self, job):
        return program.read_scores(self.folder / f"mlpr-{job}.tsv"), json.loads(
            (self.folder / f"mlpr-{job}.json").read_text()
        )

    def signal_once_solving(self, job, *how):
        self.wait_until(job, lambda: "MLPR residual" in self.log(job))
        self.run_here("scancel", *how, job)
