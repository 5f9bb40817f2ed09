"""A job uses the nodes, settings and file names that it was given."""
import os
import re
import shutil

import program
from slurm import GRAPH, SlurmTest


class Allocation(SlurmTest):
    def test_the_ranks_fill_the_allocation(self):
        script = self.jobs / "solve.sbatch"
        for job, ranks in (
            (self.submit("--nodes", 2, *GRAPH), 2),
            (self.sbatch("-N", 2, "--exclusive", script, *GRAPH), 8),
            (self.sbatch("-N", 1, "--exclusive", "-c", 2, script, *GRAPH), 2),
            (self.submit("-N2", "--ntasks-per-node", 2, *GRAPH), 4),
            (self.submit("-N", 2, "-n", 3, "-p", "main", "-A", "lab", "-t", 10, *GRAPH), 3),
            (self.submit("billion", "--tasks", 4, "--mem", "1G", *GRAPH), 4),
            (self.submit(*GRAPH), 1),
        ):
            self.assert_completes(job)
            self.assertEqual(self.results(job)[1]["ranks"], ranks, self.log(job))

    def test_a_scaling_step_of_one_rank_has_the_memory_of_all(self):
        # This srun takes the job's --cpus-per-task for its own, as it does from SLURM 23.11 on.
        inherit = "${SLURM_CPUS_PER_TASK:+SRUN_CPUS_PER_TASK=$SLURM_CPUS_PER_TASK}"
        self.write("srun", f'#!/bin/sh\nexec env {inherit} {shutil.which("srun")} "$@"\n')
        note = '[ "$1" != solve ] || echo "CPUs $SLURM_CPUS_ON_NODE"'
        self.write("noting", f'#!/bin/sh\n{note}\nexec {program.MLPR} "$@"\n')
        for name in ("srun", "noting"):
            (self.folder / name).chmod(0o755)
        self.site("MLPR_LAUNCHER=(./srun)\nMLPR_PROGRAM=./noting\n")
        job = self.submit("scaling", "-N", 1, "-n", 2, "-c", 1, "--share", 500)
        self.assert_completes(job)
        self.assertEqual(set(re.findall(r"CPUs (\d+)", self.log(job))), {"2"})

    def test_a_plain_sbatch_from_inside_an_array_job(self):
        inherited = ["env", "SLURM_ARRAY_JOB_ID=999", "SLURM_ARRAY_TASK_ID=5"]
        script = [self.jobs / "sweep.sbatch", "0.5,0.9", "0.3", *GRAPH]
        job = self.run_here(*inherited, "sbatch", "--parsable", *script).strip()
        self.assert_completes(job)
        table = program.read_table(self.folder / f"mlpr-sweep-{job}/table.tsv")
        self.assertEqual([row["exit_status"] for row in table], ["0", "0"])

    def test_runs_do_not_share_the_default_files(self):
        self.write("runs", "-mlpr_output a\n-mlpr_output b -mlpr_beta 0\n")
        self.assert_completes(self.submit(*GRAPH, "--runs", "runs"))
        self.assertEqual(len(program.read_scores(self.folder / "b")), 40)

    def test_a_restricted_export_keeps_the_site_and_its_modules(self):
        self.write("needy", f'#!/bin/sh\n[ "$LOADED" = petsc ] && exec {program.MLPR} "$@"\n')
        (self.folder / "needy").chmod(0o755)
        self.site('module() { export LOADED=$2; }\nMLPR_MODULES=(petsc)\nMLPR_PROGRAM=./needy\n')
        for export in ("NONE", "HOME"):
            job = self.submit("-n", 2, "--sbatch", f"--export={export}", *GRAPH, "--top", 1)
            self.assert_completes(job)
        self.site("MLPR_PROGRAM=./needy\n")
        self.assertEqual(self.finish(self.submit("--export", "NONE", *GRAPH))[0], "FAILED")

    def test_the_users_files_overrule_the_defaults(self):
        self.solve(*GRAPH, "--checkpoint", "own", "--max-evaluations", 2, status=3)
        self.write("options", "-mlpr_output mine.tsv\n-mlpr_checkpoint own\n")
        job = self.submit(*GRAPH, "-options_file", "options")
        self.assert_completes(job)
        self.assertIn("resuming from own", self.log(job))
        self.assertEqual(
            [(self.folder / name).exists() for name in ("mine.tsv", f"mlpr-{job}.tsv", "own")],
            [True, False, False],
        )

    def test_a_copy_of_a_script_finds_its_helpers_or_says_how(self):
        shutil.copy(self.jobs / "solve.sbatch", self.folder / "mine.sh")
        shutil.copy(program.ROOT / "jobs/solve.sbatch", self.folder / "unbuilt.sbatch")
        self.assert_completes(self.sbatch("mine.sh", *GRAPH))
        lost = self.sbatch("unbuilt.sbatch", *GRAPH)
        self.assertEqual(self.finish(lost)[0], "FAILED")
        self.assertIn("set jobs_folder", self.log(lost))
        os.environ["MLPR_JOBS"] = str(self.jobs)
        self.addCleanup(os.environ.pop, "MLPR_JOBS")
        self.assert_completes(self.sbatch("unbuilt.sbatch", *GRAPH))


if __name__ == "__main__":
    program.main()
