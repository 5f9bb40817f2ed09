"""Signals, killed ranks, full disks and a launcher that starts separate tasks."""
import contextlib
import os
import random
import signal
import subprocess
import time

import program

# Slow to converge, with a checkpoint of 3 MB.
SLOW = ["--generate", "geo:n=200000,degree=8", "--alpha", 0.999, "--beta", 0, "--method", "sfpm"]
ENDLESS = [*SLOW, "--gamma", 1e4, "--extrapolation", "none", "--max-evaluations", 10**9]
FILES = ["--checkpoint", "saved", "--output", "scores.tsv"]
NOTE_PID = 'p=pid${OMPI_COMM_WORLD_RANK:-$PMI_RANK}; echo $$ >$p.new && mv $p{.new,} && exec "$@"'
GREEDY_PETSC = """
#define _GNU_SOURCE
#include <dlfcn.h>
#include <signal.h>
#include <stdlib.h>
int PetscInitialize(void *count, void *words, void *file, void *help) {
  int (*real)(void *, void *, void *, void *) = dlsym(RTLD_NEXT, "PetscInitialize");
  const int status = real(count, words, file, help);
  signal(SIGTERM, _Exit);
  return status;
}
"""


class Interruption(program.ProgramTest):
    def wait_until(self, condition):
        deadline = time.monotonic() + 100
        while not condition():
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.001)

    @contextlib.contextmanager
    def running(self, *arguments, ranks):
        """Gives the launcher, and the process id of each rank."""
        pids = [self.folder / f"pid{rank}" for rank in range(ranks)]
        command = [
            os.environ["MPIEXEC"],
            "-n",
            ranks,
            "bash",
            "-c",
            NOTE_PID,
            "-",
            program.MLPR,
            "solve",
            *arguments,
        ]
        # An abandoned build does not free all that it holds.
        with open(self.folder / "log", "w") as log, subprocess.Popen(
            list(map(str, command)),
            cwd=self.folder,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            env={**os.environ, "PETSC_OPTIONS": ""},
        ) as launcher:
            try:
                self.wait_until(lambda: all(path.exists() for path in pids))
                yield launcher, [int(path.read_text()) for path in pids]
            finally:
                launcher.terminate()
        for path in pids:
            path.unlink()

    def log(self):
        return (self.folder / "log").read_text()

    def test_a_signal_to_one_rank_saves_and_stops_all(self):
        for method, ranks, number in (
            ("sfpm", 3, signal.SIGUSR1),
            ("iom", 2, signal.SIGTERM),
            ("auto", 1, signal.SIGHUP),
            ("continuation", 2, signal.SIGXCPU),
            ("snes", 2, signal.SIGTERM),
        ):
            job = [
                *SLOW,
                *FILES,
                "--method",
                method,
                "--tol",
                "1e-14",
                "--alpha",
                0.999999,
                "--beta",
                1e-6,
            ]
            with self.subTest(method), self.running(*job, "--monitor", ranks=ranks) as (
                launcher,
                pids,
            ):
                self.wait_until(lambda: self.log().count("MLPR residual") > 1)
                os.kill(pids[-1], number)
                self.assertEqual(launcher.wait(100), 75, self.log())
                self.assertFalse((self.folder / "scores.tsv").exists())
                self.assertIn(
                    "resuming", self.mlpr("solve", *job, "--max-evaluations", 2, status=3).stderr
                )
                (self.folder / "saved").unlink()
                (self.folder / "scores.tsv").unlink()

    def test_a_petsc_that_installs_its_own_handler(self):
        """As PETSc does with any MPI but Open MPI."""
        self.write("shim.c", GREEDY_PETSC)
        subprocess.run("cc -shared -fPIC shim.c -o shim.so".split(), cwd=self.folder, check=True)
        with subprocess.Popen(
            program.command("solve", *ENDLESS, *FILES, "--monitor"),
            cwd=self.folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "LD_PRELOAD": "./shim.so"},
        ) as process:
            process.stdout.readline()
            process.terminate()
            process.communicate(timeout=100)
        self.assertEqual((process.returncode, (self.folder / "saved").exists()), (75, True))

    def test_a_hangup_under_nohup_and_ctrl_c(self):
        def as_nohup_does():
            signal.signal(signal.SIGHUP, signal.SIG_IGN)
            signal.signal(signal.SIGINT, signal.SIG_DFL)

        with subprocess.Popen(
            program.command("solve", *ENDLESS, *FILES, "--monitor"),
            cwd=self.folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            preexec_fn=as_nohup_does,
        ) as process:
            process.stdout.readline()
            process.send_signal(signal.SIGHUP)
            later = [process.stdout.readline() for _ in range(200)]
            process.send_signal(signal.SIGINT)
            process.communicate(timeout=100)
        self.assertIn(b"MLPR residual", later[-1])
        self.assertEqual((process.returncode, os.listdir(self.folder)), (-signal.SIGINT, ["saved"]))

    def catches_signals(self, pid):
        with open(f"/proc/{pid}/status") as status:
            caught = int(next(line for line in status if line.startswith("SigCgt")).split()[1], 16)
        return caught >> (signal.SIGUSR1 - 1) & 1

    def test_a_signal_while_reading_or_building(self):
        os.mkfifo(self.folder / "silent")
        for source, rank, sign in (
            (["--graph", "silent"], 0, ""),
            (["--generate", "rmat:scale=19"], 1, "undirected edges"),
        ):
            with self.subTest(source), self.running(*source, *FILES, ranks=2) as (launcher, pids):
                self.wait_until(lambda: self.catches_signals(pids[rank]) and sign in self.log())
                os.kill(pids[rank], signal.SIGUSR1)
                self.assertEqual(launcher.wait(100), 75, self.log())
                self.assertEqual(self.log().count("before the solve began"), 1)
                self.assertFalse((self.folder / "saved").exists())

    def kill_during(self, job, part, chance):
        """Kills a rank a moment after a temporary file appears. Says if that file is left."""
        with self.running(*job, ranks=2) as (launcher, pids):
            self.wait_until(lambda: "MLPR residual" in self.log())
            self.wait_until(lambda: any(self.folder.glob(part)) or launcher.poll() is not None)
            time.sleep(chance.choice([0, 0, 0.002, 0.01]) * chance.random())
            with contextlib.suppress(ProcessLookupError):
                os.kill(chance.choice(pids), signal.SIGKILL)
            launcher.wait(100)
        return any(self.folder.glob(part))

    def test_a_killed_rank_never_costs_the_checkpoint(self):
        chance, caught, progress = random.Random(1), 0, 0
        job = [*ENDLESS, "--checkpoint", "saved"]
        self.mlpr("solve", *job, "--max-evaluations", 2, status=3)
        for _ in range(8):
            caught += self.kill_during(
                [*job, "--checkpoint-interval", 0, "--monitor"], "saved.*.part", chance
            )
            _, report = self.solve(*job, "--max-evaluations", 1, status=3)
            self.assertGreater(report["earlier_evaluations"], progress)
            self.assertFalse(any(self.folder.glob("saved.*.part")))
            progress = report["earlier_evaluations"]
        self.assertGreater(caught, 0)

    def test_a_killed_rank_leaves_no_partial_scores(self):
        chance, caught = random.Random(2), 0
        job = [*SLOW, "--tol", 1e-2, "--output", "scores.tsv", "--monitor"]
        for _ in range(6):
            self.write("scores.tsv", "earlier\n")
            caught += self.kill_during(job, "scores.tsv.*.part", chance)
            self.assertIn((self.folder / "scores.tsv").read_text().count("\n"), (1, 200001))
            for part in self.folder.glob("*.part"):
                part.unlink()
        self.assertGreater(caught, 0)

    def test_a_full_disk(self):
        isolated = ["unshare", "--map-root-user", "--mount", "bash", "-c"]
        if subprocess.run(
            [*isolated, "mount -t tmpfs none ."], cwd=self.folder, capture_output=True
        ).returncode:
            self.skipTest("cannot mount a small disk")
        script = """
            mkdir -p disk && mount -t tmpfs -o size=10m none disk && cd disk || exit
            "$@" --max-evaluations 2 --checkpoint saved --output scores.tsv &>/dev/null
            sha256sum * >../before
            "$@" --max-evaluations 4 $0; echo "status $?"
            sha256sum * | cmp - ../before && wc -l <../before"""
        for option in ("--checkpoint=saved", "--output=scores.tsv"):
            done = subprocess.run(
                [*isolated, script, option, *program.command("solve", *SLOW, ranks=3)],
                cwd=self.folder,
                text=True,
                capture_output=True,
                stdin=subprocess.DEVNULL,
                timeout=200,
            )
            self.assertEqual(done.stdout, "status 1\n2\n", done.stderr)
            self.assertEqual(
                done.stderr.count(f"error: cannot write {option.split('=')[1]}: No space left"), 1
            )

    def test_separate_tasks_are_refused(self):
        solve = ["solve", "--generate", "geo:n=9", "--output", "scores.tsv"]
        in_step = {**os.environ, "SLURM_NTASKS": "2", "SLURM_STEP_NUM_TASKS": "2"}
        self.assert_refused(solve, "several tasks", "--mpi=pmix", env=in_step)
        self.assert_refused(solve, "mpirun of the MPI", env={**os.environ, "MPI_LOCALNRANKS": "2"})
        self.mlpr(*solve, ranks=2, env=in_step)
        self.mlpr(*solve, env={**os.environ, "SLURM_NTASKS": "2"})


if __name__ == "__main__":
    program.main()
