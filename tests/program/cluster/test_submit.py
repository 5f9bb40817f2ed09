"""What jobs/submit.sh would submit. This needs no SLURM."""

import os
import re
import shlex
import subprocess

import program

JOBS = program.ROOT / "jobs"


class Submit(program.ProgramTest):
    def dry_run(self, *arguments, status=0, site=""):
        environment = {
            **os.environ,
            "MLPR_BUILD": os.path.dirname(program.MLPR),
            "MLPR_SITE": self.write("site.sh", f"MLPR_ACCOUNT=lab MLPR_SIGNAL_SECONDS=300\n{site}"),
        }
        done = subprocess.run(
            [JOBS / "submit.sh", *arguments, "--dry-run"],
            cwd=self.folder,
            env=environment,
            text=True,
            capture_output=True,
        )
        self.assertEqual(done.returncode, status, done.stderr)
        self.said = done.stderr
        return done.stderr if status else shlex.split(done.stdout)

    def test_both_spellings_of_sbatchs_options(self):
        job = ["--generate", "geo:n=9", "-pc_type", "none", "-npc_snes_type", "ms"]
        long = "--nodes=2 --ntasks=4 --partition=gpu_a --account=Y --time=30 --qos=q --job-name=J"
        for spelling in (
            long,
            long.replace("=", " "),
            "-N 2 -n 4 -p gpu_a -A Y -t 30 -q q -J J",
            "-N2 -n4 -pgpu_a -AY -t30 -qq -JJ",
        ):
            command = self.dry_run(*spelling.split(), *job)
            self.assertEqual(command[3:], [*long.split(), str(JOBS / "solve.sbatch"), *job])

    def test_convert_is_a_job(self):
        job = ["--graph", self.write("g.txt", "1 2\n"), "--output", "g.mlpr"]
        self.assertEqual(self.dry_run("convert", *job)[-5:], [str(JOBS / "convert.sbatch"), *job])
        self.assertIn("needs --output", self.dry_run("convert", *job[:2], status=2))

    def test_a_sweep_of_a_large_text_suggests_converting(self):
        for start, size, suggests in (
            (b"1 2", 2**27, True),
            (b"1 2", 9, False),
            (b"\x89MLPRGR\n", 2**27, False),
        ):
            os.truncate(self.folder / self.write("g", start), size)
            self.dry_run("sweep", "--graph", "g", "--alphas", "0.5,0.9", "--no-check")
            self.assertEqual("submit.sh convert --graph g " in self.said, suggests)

    def test_the_programs_parser_is_asked(self):
        job = ["--graph", self.write("g.txt", "1 2\n")]
        for arguments, word in (
            (["--alpha", "1.5"], "from 0 to 1"),
            (["--alhpa", "1"], "--alhpa"),
            (["--teleport", "absent"], "absent"),
            (["--output", "absent/scores.tsv"], "absent"),
            (["-options_file", self.write("options", "-mlpr_tol 0\n")], "tol"),
        ):
            self.assertEqual(self.dry_run(*job, *arguments, status=2).count(word), 1)
        self.assertIn("beta", self.dry_run("sweep", "--betas", "0,1,2", *job, status=2))
        self.dry_run(*job, "--teleport", "absent", "--no-check")
        self.dry_run(*job, "--teleport", "absent", "--dependency", "afterok:7")
        self.dry_run(*job, "-n", "8")
        self.assertRegex(self.said, r"^mlpr: a rough estimate of the memory: on 8 ranks, .*\n")

    def test_too_little_memory_is_warned_of_and_the_advice_is_enough(self):
        graph = ["--generate", "geo:n=50000000,degree=16"]
        for job, option, value in (
            (graph, "--mem", "1G"),
            ([*graph, "-N", "4", "-n", "16"], "--mem", "2000"),
            ([*graph, "-n", "8", "-c", "2"], "--mem-per-cpu", "100M"),
            (["billion"], "--mem", "1G"),
            (["scaling", "-n", "64"], "--mem", "1G"),
        ):
            self.dry_run(*job, option, value)
            advice = re.search(rf"warning: {option} {value} .* Ask for {option} (\w+)", self.said)
            for enough in (advice[1], "0"):
                self.dry_run(*job, option, enough)
                self.assertNotIn("warning", self.said)

    def test_a_huge_table_is_warned_of(self):
        job = ["--generate", "geo:n=100000000", "--from-each", self.write("list", "1\n" * 10000)]
        for kind in ("solve", "sweep"):
            self.dry_run(kind, *job)
            self.assertRegex(self.said, r"warning: the table .* 1.0e\+12 rows.* --keep 100 ")
            self.dry_run(kind, *job, "--keep", "100")
            self.assertNotIn("warning", self.said)

    def test_the_scripts_start_alike(self):
        scripts = [path.read_text() for path in JOBS.glob("*.sbatch")]
        starts = {re.search(r'(?s)\njobs_folder=.*?/start.sh"\n', text)[0] for text in scripts}
        self.assertEqual((len(scripts), len(starts)), (5, 1))

    def test_a_login_node_where_mpi_does_not_start(self):
        site = "export OMPI_MCA_coll=absent MPIR_CVAR_CH4_NETMOD=absent\n"
        self.dry_run("--generate", "geo:n=9", "--alhpa", status=2, site=site)
        self.assertIn("--alhpa", self.said)
        self.dry_run("--generate", "geo:n=9", site=site)
        self.assertIn("goes unchecked", self.said)

    def test_a_time_limit_within_the_signals_lead(self):
        for limit, warns in (
            *((short, True) for short in ("5", "05:59", "0:06:00", "0-0:4")),
            *((long, False) for long in ("7", "08:09", "1:00:00", "0-1", "0", "UNLIMITED")),
        ):
            self.dry_run("--generate", "geo:n=9", "-t", limit, "--no-check")
            self.assertEqual("may stop at once" in self.said, warns, limit)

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

    def test_nothing_of_the_submitting_job_is_passed_on(self):
        (self.folder / self.write("sbatch", "#!/bin/sh\nenv\n")).chmod(0o755)
        of_job = "JOB_ID ARRAY_JOB_ID ARRAY_TASK_ID NTASKS MEM_PER_CPU RESTART_COUNT CPU_BIND"
        environment = {
            **os.environ,
            **{f"SLURM_{name}": "7" for name in [*of_job.split(), "CONF"]},
            "MLPR_BUILD": os.path.dirname(program.MLPR),
            "PATH": f"{self.folder}:{os.environ['PATH']}",
        }
        command = [JOBS / "submit.sh", "--generate", "geo:n=9"]
        passed = subprocess.check_output(command, cwd=self.folder, env=environment, text=True)
        self.assertEqual([line for line in passed.split() if line[-2:] == "=7"], ["SLURM_CONF=7"])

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
