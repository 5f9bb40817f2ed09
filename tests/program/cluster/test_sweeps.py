"""Sweeps under SLURM: the table, the logs, and solves that do not finish."""
import os
import re
import shlex
import subprocess

import program
from reference import graph_scores
from slurm import EDGES, ENDLESS, GRAPH, SlurmTest


class Sweeps(SlurmTest):
    def statuses(self, job):
        table = self.folder / f"mlpr-sweep-{job}/table.tsv"
        return [row["exit_status"] for row in program.read_table(table)] if table.exists() else []

    def test_a_sweep_gives_its_table(self):
        job = self.submit(
            "sweep", "--tasks", 2, "--alphas", "0.5,0.9", "--betas", "0,0.3,1", *GRAPH
        )
        self.assert_completes(job)
        rows = program.read_table(self.folder / f"mlpr-sweep-{job}/table.tsv")
        self.assertEqual(
            [(row["exit_status"], row["converged"]) for row in rows], [("0", "true")] * 6
        )
        for row in rows:
            scores = program.read_scores(
                self.folder / f"mlpr-sweep-{job}/alpha{row['alpha']}-beta{row['beta']}.tsv"
            )
            self.assert_same_scores(
                scores,
                graph_scores(EDGES, alpha=float(row["alpha"]), beta=float(row["beta"])),
                1e-7,
            )
        self.assertEqual(self.log(job).count("job: converged"), 6)
        self.assertEqual(list(self.folder.glob("*.log")), [])

    def test_jobs_share_the_pairs_and_build_once(self):
        job = self.submit("sweep", "--jobs", 2, "--alphas", "0.5,0.9", "--betas", "0,0.3,1", *GRAPH)
        self.assert_completes(job)
        self.assertEqual(self.statuses(job), ["0"] * 6)
        self.assertEqual(self.log(job).count(" records from "), 2)
        scores = program.read_scores(self.folder / f"mlpr-sweep-{job}/alpha0.9-beta0.3.tsv")
        self.assert_same_scores(scores, graph_scores(EDGES, alpha=0.9, beta=0.3), 1e-7)

    def test_jobs_share_a_list_of_nodes(self):
        listed = ["--from-each", self.write("list", "7\n3\n9\n1\n5\n"), "--keep", 1]
        job = self.submit("sweep", "--jobs", 2, "--betas", "0,0.3", *listed, *GRAPH)
        self.assert_completes(job)
        folder = self.folder / f"mlpr-sweep-{job}"
        table = program.read_table(folder / "table.tsv")
        self.assertEqual([row["part"] + row["exit_status"] for row in table], ["10", "20"] * 2)
        parts = [program.read_table(folder / f"alpha0.85-beta0.3-part{i}.tsv") for i in (1, 2)]
        self.assertEqual([row["from"] for row in sum(parts, [])], list("73915"))

    def test_cancelled_solves_are_not_left_waiting(self):
        job = self.submit("sweep", "-N", 2, "--exclusive", "-n", 2, "--betas", "0,0.5,1", *ENDLESS)
        self.wait_until(job, lambda: "MLPR residual" in self.log(job))
        self.run_here("scancel", f"{job}_2")
        self.run_here("scontrol", "hold", f"{job}_1")
        self.run_here("scancel", f"{job}_0")
        self.wait_until(job, lambda: self.statuses(job) == ["75", "waiting", "cancelled"])
        self.run_here("scancel", job)
        self.wait_until(job, lambda: self.statuses(job) == ["75", "cancelled", "cancelled"])

    def test_a_requeued_job_skips_its_finished_solves(self):
        job = self.submit("sweep", "--jobs", 1, "--alphas", "0,0.9", *ENDLESS)
        folder = self.folder / f"mlpr-sweep-{job}"
        self.wait_until(job, lambda: "MLPR residual" in self.log(job).partition("converged")[2])
        written = (folder / "alpha0-beta0.5.tsv").stat().st_mtime_ns
        self.run_here("scancel", "--batch", "--signal=USR1", job)
        self.wait_until(job, lambda: "after 1 of 2 solves" in self.log(job))
        self.run_here("scancel", job)
        self.finish(job)
        self.assertEqual((folder / "alpha0-beta0.5.tsv").stat().st_mtime_ns, written)

    def test_a_requeued_job_does_not_repeat_a_solve_that_failed(self):
        # At alpha 0 the first vector is the solution, but no tolerance this small can be met.
        job = self.submit("sweep", "--jobs", 1, "--alphas", "0,0.9", *ENDLESS, "--tol", 1e-300)
        report = self.folder / f"mlpr-sweep-{job}/alpha0-beta0.5.json"
        self.wait_until(job, lambda: "MLPR residual" in self.log(job).partition("NOT CONV")[2])
        written = report.stat().st_mtime_ns
        self.run_here("scancel", "--batch", "--signal=USR1", job)
        self.wait_until(job, lambda: "after 1 of 2 solves" in self.log(job))
        self.run_here("scancel", job)
        self.finish(job)
        self.assertEqual((report.stat().st_mtime_ns, self.statuses(job)), (written, ["3", "75"]))

    def test_the_element_with_the_id_of_a_long_array(self):
        # The others stay in SLURM's records, and fill a pipe. Only the last one has work to do.
        self.site('((SLURM_ARRAY_TASK_ID == 199)) || exit 0\nMLPR_MOST_REQUEUES=1\n')
        betas = ",".join(str(step / 1000) for step in range(200))
        job = self.sbatch("--array=0-199", self.jobs / "sweep.sbatch", 0.9, betas, *ENDLESS)
        for name in ("alpha0.9-beta0.199.log", "alpha0.9-beta0.199.run2.log"):
            log = self.folder / f"mlpr-sweep-{job}" / name
            self.wait_until(job, lambda: log.exists() and "MLPR residual" in log.read_text())
            self.run_here("scancel", "--batch", "--signal=USR1", f"{job}_199")
        self.assertEqual(self.finish(f"{job}_199"), ("FAILED", "75"))
        self.assertIn("not finished after 1 requeues", log.read_text())

    def test_a_full_disk_keeps_the_table(self):
        folder = self.folder / "mlpr-sweep-77777"
        folder.mkdir()
        self.run_here("mount", "-t", "tmpfs", "-o", "size=8k", "none", folder)
        self.addCleanup(subprocess.run, ["umount", folder], check=True)
        (folder / "table.tsv").write_text("earlier\n")
        (folder / "ballast").write_bytes(b"x" * 4096)
        job = self.sbatch("-o", "full.log", self.jobs / "sweep.sbatch", "--table", 77777, 0.5, 0.5)
        self.assertEqual(self.finish(job), ("FAILED", "1"))
        self.assertIn("table.tsv: No space left", (self.folder / "full.log").read_text())
        self.assertEqual((folder / "table.tsv").read_text(), "earlier\n")
        self.assertEqual(sorted(os.listdir(folder)), ["ballast", "table.tsv"])

    def test_a_users_copy_of_a_released_script(self):
        os.environ["MLPR_JOBS"] = str(self.jobs)
        self.addCleanup(os.environ.pop, "MLPR_JOBS")
        script = program.ROOT / "tests/fixtures/release-0.3.0/sweep-script.txt"
        job = self.sbatch(script, "0.5,0.9", "0.3", *GRAPH)
        self.assert_completes(job)
        self.assertEqual(self.statuses(job), ["0", "0"])

    def test_plain_sbatch_without_an_array(self):
        job = self.sbatch(self.jobs / "sweep.sbatch", "0.5,0.9", "0.3", *GRAPH)
        bare = self.sbatch("--output=bare.log", self.jobs / "sweep.sbatch", *GRAPH)
        self.assert_completes(job)
        self.assertEqual(self.statuses(job), ["0", "0"])
        self.assertEqual(self.finish(bare), ("FAILED", "2"))
        self.assertIn("the arguments are the alphas", (self.folder / "bare.log").read_text())

    def test_the_advice_on_giving_up_works(self):
        self.site("MLPR_MOST_REQUEUES=0\n")
        job = self.submit("sweep", "--alphas", 0.9, *ENDLESS)
        self.signal_once_solving(job, "--batch", "--signal=USR1")
        self.finish(job)
        advice = shlex.split(re.search(r"the same input and (.*)", self.log(job))[1])
        again = self.submit(*GRAPH, *advice)
        self.assert_completes(again)
        self.assertIn("resuming", self.log(again))
        scores = program.read_scores(self.folder / f"mlpr-sweep-{job}/alpha0.9-beta0.5.tsv")
        self.assert_same_scores(scores, graph_scores(EDGES, alpha=0.9), 1e-7)


if __name__ == "__main__":
    program.main()
