"""Solves under SLURM: results, signals, requeueing and failures."""
import program
from reference import graph_scores
from slurm import EDGES, ENDLESS, GRAPH, SLOW, TWO_BY_TWO, SlurmTest


class Slurm(SlurmTest):
    def test_two_by_two_matches_one_rank(self):
        job = self.submit(
            *TWO_BY_TWO,
            "--time",
            10,
            "--partition",
            "main",
            *GRAPH,
            "--nodes",
            "0:44",
            "--tol=1e-13",
        )
        self.assert_completes(job)
        scores, report = self.results(job)
        self.assertEqual(report["ranks"], 4)
        self.assertIn("NodeList=n[1-2]", self.run_here("scontrol", "show", "job", job))
        self.assert_same_scores(
            scores, self.solve(*GRAPH, "--nodes", "0:44", "--tol", "1e-13")[0], 1e-11
        )

    def test_convert(self):
        job = self.submit("convert", *TWO_BY_TWO, *GRAPH, "--output", "g.mlpr")
        self.assertEqual(self.finish(job), ("COMPLETED", "0"), self.log(job))
        self.check(["--graph", "g.mlpr"], graph_scores(EDGES), ranks=(1,))

    def test_a_signalled_job_requeues_resumes_and_converges(self):
        job = self.submit(*TWO_BY_TWO, *SLOW)
        self.signal_once_solving(job, "--batch", "--signal=USR1")
        self.assert_completes(job)
        scores, report = self.results(job)
        self.assertTrue(report["resumed"])
        self.assertRegex(
            self.log(job), r"(?s)run 1,.*saved the checkpoint.*run 2,.*resuming.*job: converged"
        )
        self.assert_same_scores(scores, graph_scores(EDGES), 1e-7)
        self.assertFalse((self.folder / f"mlpr-{job}.checkpoint").exists())

    def test_the_time_limit_sends_the_signal_and_requeues_are_bounded(self):
        self.site("MLPR_MOST_REQUEUES=0\nMLPR_SIGNAL_SECONDS=115\n")
        job = self.submit(
            "--tasks", 2, "--time", 2, *SLOW[:-1], "--gamma", 1e6, "--max-evaluations", 10**12
        )
        self.assertEqual(self.finish(job), ("FAILED", "75"), self.log(job))
        self.assertIn("not finished after 0 requeues", self.log(job))

    def test_a_cancelled_job_saves_and_stays_cancelled(self):
        job = self.submit("--tasks", 2, *ENDLESS)
        self.signal_once_solving(job)
        self.assertEqual(self.finish(job)[0], "CANCELLED")
        self.assertTrue(self.solve(*GRAPH, "--checkpoint", f"mlpr-{job}.checkpoint")[1]["resumed"])

    def test_after_pre_emption_with_a_grace_time_slurm_decides(self):
        jobs = [
            self.submit("-p", partition, "-w", node, "--exclusive", "-n", 1, *ENDLESS)
            for partition, node in (("cancelled", "n1"), ("requeued", "n2"))
        ]
        for job in jobs:
            self.wait_until(job, lambda: "MLPR residual" in self.log(job))
        self.assert_completes(self.submit("-N", 2, "-n", 2, "--exclusive", *GRAPH))
        self.assertEqual(self.finish(jobs[0])[0], "PREEMPTED")
        self.wait_until(jobs[1], lambda: "resuming" in self.log(jobs[1]))
        self.run_here("scancel", jobs[1])
        self.finish(jobs[1])
        for job in jobs:
            self.assertIn("saved the checkpoint", self.log(job))
            self.assertNotIn("job: requeued", self.log(job))

    def test_mpirun_as_the_launcher(self):
        self.site("MLPR_LAUNCHER=(mpirun)\nMLPR_MOST_REQUEUES=0\n")
        job = self.submit("--nodes", 1, "--tasks", 2, *ENDLESS)
        self.signal_once_solving(job, "--batch", "--signal=USR1")
        self.assertEqual(self.finish(job), ("FAILED", "75"), self.log(job)[-2000:])
        self.assertTrue((self.folder / f"mlpr-{job}.checkpoint").exists())

    def test_failures_are_failures(self):
        bad = self.submit("--tasks", 2, "--graph", self.write("bad.txt", "1 2\n3\n"))
        short = self.sbatch(self.jobs / "solve.sbatch", *GRAPH, "--max-evaluations", 2)
        self.assertEqual([self.finish(bad), self.finish(short)], [("FAILED", "2"), ("FAILED", "3")])
        self.assertIn("bad.txt:2:", self.log(bad))

    def test_the_wrong_mpi_plugin_is_named(self):
        # Open MPI 4 starts separate programs, as other MPIs do, only if it does not see SLURM.
        self.write("blind", f'#!/bin/sh\nexec env -u SLURM_NODELIST {program.MLPR} "$@"\n')
        (self.folder / "blind").chmod(0o755)
        for settings, statuses in (
            ("none", ["2"]),
            ("pmi2 MLPR_PROGRAM=./blind", ["2"]),
            ("pmi2", ["1", "2"]),
        ):
            self.site(f"MLPR_MPI_PLUGIN={settings}\n")
            job = self.submit("--tasks", 2, *GRAPH)
            state, status = self.finish(job)
            self.assertEqual(state, "FAILED")
            self.assertIn(status, statuses, self.log(job))
            self.assertIn("the MPI plugin is wrong", self.log(job))
            self.assertFalse((self.folder / f"mlpr-{job}.tsv").exists())

    def test_the_scaling_study_and_the_large_job(self):
        job = self.submit("scaling", "--nodes", 2, "--tasks", 3, "--share", 2000)
        large = self.submit(
            "billion", "--nodes", 1, "--sbatch", "--ntasks-per-node=2", "--mem", "1G", *GRAPH
        )
        self.assert_completes(job)
        rows = program.read_table(self.folder / f"mlpr-scaling-{job}.tsv")
        self.assertEqual(
            [(row["study"], row["ranks"], round(int(row["edges"]) / 32000)) for row in rows],
            [
                (study, str(ranks), 3 if study == "strong" else ranks)
                for ranks in (1, 2, 3)
                for study in ("strong", "weak")
            ],
        )
        self.assertTrue(
            (self.folder / f"mlpr-scaling-{job}.png").read_bytes().startswith(b"\x89PNG")
        )
        self.assert_completes(large)


if __name__ == "__main__":
    program.main()
