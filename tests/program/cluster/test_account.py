"""A list of solves loses no work: not to a budget, a kill, a second job or an upgrade."""
import json
import os
import random
import shutil
import signal
import struct
import subprocess
import time

import program
from reference import graph_scores, lines, random_edges

EDGES = random_edges(range(20), 0.3, seed=24)
KILLS = int(os.environ.get("MLPR_KILLS", 6))
LOCKS = """
#define _GNU_SOURCE
#include <errno.h>
#include <sys/syscall.h>
long syscall(long, ...);
int flock(int descriptor, int how) { return 0; }
int fcntl64(int descriptor, int command, long argument) {
  const int is_lock = command == 6 || command == 37; /* F_SETLK, F_OFD_SETLK */
  %s
  return syscall(SYS_fcntl, descriptor, command, argument);
}
"""
PAUSE_BEFORE_RENAME = """
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
int rename(const char *a, const char *b) {
  static int calls;
  if (!calls++) raise(SIGSTOP);
  return renameat(AT_FDCWD, a, AT_FDCWD, b);
}
"""
NO_LOCKS = LOCKS % "if (is_lock) return errno = ENOLCK, -1;"
LOCAL_LOCKS = LOCKS % "if (is_lock) return 0;"  # as a job on another node finds them
LOCAL_FLOCK = LOCKS % ""  # as on GPFS


def recorded(path):
    return int.from_bytes(path.read_bytes()[48:56], "big") if path.exists() else 0


def checksum(words, first):
    """As docs/design/checkpoint-format.md has it."""
    def mix(bits):
        for _ in range(2):
            bits = (bits ^ bits >> 32) * 0xD6E8FEB86659FD93 % 2**64
        return bits ^ bits >> 32

    return sum(mix((mix(at + 1) + word) % 2**64) for at, word in enumerate(words, first)) % 2**64


def sealed(words):
    """The bytes of a list's checkpoint, with the size and checksums that fit its records."""
    words[7:9] = 8 * len(words[15:]), checksum(words[15:], 15)
    words[14] = checksum(words[:14], 0)
    return struct.pack(f">{len(words)}Q", *words)


class Account(program.ProgramTest):
    def setUp(self):
        super().setUp()
        self.graph = ["--graph", self.write("g", lines(EDGES))]

    def start(self, *arguments, ranks=1, wrapper=()):
        process = subprocess.Popen(
            program.command("solve", *arguments, ranks=ranks, wrapper=wrapper),
            cwd=self.folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
        )
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.kill)
        return process

    def wait_for(self, process, condition):
        while not condition():
            self.assertIsNone(process.poll())
            time.sleep(0.005)

    def test_a_larger_budget_finishes_those_that_ran_out(self):
        job = ["solve", *self.graph, "--from-each", self.write("list", "1\n2\n3\n4\n5\n")]
        job += ["--alphas", "0.9,0,0.8", "--tol", "1e-13", "--report", "run.json"]
        self.mlpr(*job, "--output", "whole.tsv")
        job += ["--checkpoint", "c", "--remove-checkpoint", "--output", "table.tsv"]
        for ranks, width in ((1, 1), (2, 4), (3, 32)):
            self.mlpr(*job, "--max-evaluations", 4, "--block-width", width, ranks=ranks, status=3)
            self.assertIn("after 5 of 15", self.mlpr(*job, ranks=4 - ranks).stderr)
            self.assert_same_table("table.tsv", "whole.tsv", 1e-11)
            self.assertEqual(len(json.loads((self.folder / "run.json").read_text())["solves"]), 15)
            self.assertEqual(list(self.folder.glob("c*")), [])

    def test_the_same_budget_gets_a_lone_solve_further_each_time(self):
        job = ["solve", *self.graph, "--alphas", "0.5,0.6", "--checkpoint", "c"]
        job += ["--method", "sfpm", "--extrapolation", "none", "--max-evaluations", 6]
        statuses = [self.mlpr(*job, status=None).returncode for _ in range(4)]
        self.assertEqual((statuses[0], statuses[-1]), (3, 0))

    def test_version_3_with_failed_solves_and_line_ends_in_names(self):
        """The release ran out of budget on all but the solves at alpha 0."""
        shutil.copytree(program.RELEASES[1] / "account", self.folder, dirs_exist_ok=True)
        job = ["solve", "--graph", "names.csv", "--from-each", "from.txt", "--alphas", "0.5,0,0.6"]
        self.mlpr(*job, "--output", "whole.csv")
        job += ["--checkpoint", "failed.checkpoint"]
        done = self.mlpr(*job, "--output", "table.csv", ranks=2)
        self.assertIn("after 2 of 6", done.stderr)
        self.assert_same_table("table.csv", "whole.csv", 1e-7, ",")

    def test_a_stored_file_of_version_4_resumes(self):
        """Each solve at alpha 0.6 has two records, of which only the later has converged."""
        self.write("c", (program.ROOT / "tests/fixtures/many-v4.checkpoint").read_bytes())
        job = ["solve", "--graph", self.write("g", "1 2\n2 3\n3 1\n3 4\n"), "--alphas", "0.6,0"]
        job += ["--from-each", self.write("list", "4\n1\n")]
        self.mlpr(*job, "--output", "whole.tsv")
        for run in ("brings it up to date", "reads that"):
            files = ["--output", "table.tsv", "--checkpoint", "c", "--report", "r.json"]
            self.assertIn("after 4 of 4", self.mlpr(*job, *files, ranks=2).stderr, run)
            self.assert_same_table("table.tsv", "whole.tsv", 1e-7)
            solves = json.loads((self.folder / "r.json").read_text())["solves"]
            self.assertEqual({(s["converged"], s["contraction"]) for s in solves}, {(True, None)})

    def test_a_stored_file_of_version_5_resumes(self):
        self.write("c", (program.ROOT / "tests/fixtures/many-v5.checkpoint").read_bytes())
        job = ["--graph", self.write("g", "1 2\n2 3\n3 1\n3 4\n"), "--alphas", "0.6,0.2"]
        _, fresh = self.solve(*job)
        _, resumed = self.solve(*job, "--checkpoint", "c")
        self.assertEqual(resumed["evaluations"], 0)
        for one, other in zip(fresh["solves"], resumed["solves"]):
            self.assertAlmostEqual(one["contraction"], other["contraction"])

    def test_a_stored_file_of_version_6_says_which_residuals_are_bounds(self):
        self.write("c", (program.ROOT / "tests/fixtures/many-v6.checkpoint").read_bytes())
        job = ["--generate", "geo:n=120000,degree=16", "--betas", "0,0.3", "--keep", 3]
        _, resumed = self.solve(*job, "--checkpoint", "c", ranks=2)
        self.assertEqual((resumed["evaluations"], resumed["residual_is_bound"]), (0, True))
        self.assertEqual([s["residual_is_bound"] for s in resumed["solves"]], [False, True])

    def test_a_result_may_have_more_or_fewer_words(self):
        job = [*self.graph, "--alphas", "0.6"]
        _, fresh = self.solve(*job, "--checkpoint", "c")
        content = (self.folder / "c").read_bytes()
        words = struct.unpack(f">{len(content) // 8}Q", content)
        for size, result in (10, words[-17:-7]), (16, [*words[-17:-3], 77, 78]):
            self.write("c", sealed([*words[:-17], *result, size, *words[-2:]]))
            _, resumed = self.solve(*job, "--checkpoint", "c")
            self.assertEqual((resumed["evaluations"], resumed["solves"]), (0, fresh["solves"]))
        self.write("c", sealed([words[0], 3 << 32 | 6, *words[2:]]))
        self.assert_refused(["solve", *job, "--checkpoint", "c"], "a later mlpr")

    def test_options_that_a_line_cannot_honour(self):
        for line, words in (
            ("-mlpr_graph g", ["r:2", "-mlpr_graph"]),
            ("-mlpr_directed", ["r:2", "-mlpr_directed"]),
            ("-mlpr_triangles stored", ["-mlpr_triangles"]),
            ("-mlpr_runs r", ["-mlpr_runs"]),
            ("-log_view", ["-log_view"]),
            ("-snes_type anderson", ["-snes_type", "no effect"]),
            ("-mlpr_method snes -snes_tpye anderson", ["-snes_tpye"]),
            ("-mlpr_alpha 0.5 -mlpr_alphas 0.1,0.2", ["no effect"]),
            ("-mlpr_alpha 0.5 --beta 0.2", ["r:2", "--beta"]),
            ("-mlpr_output my scores.tsv", ["'scores.tsv'", "double quotes"]),
            ("-mlpr_alpha 7", ["r:2", "from 0 to 1"]),
            ("-options_file absent", ["absent"]),
            ("-mlpr_output ./a", ["r:1", "r:2", "same file"]),
            ("-mlpr_history a", ["same file"]),
        ):
            self.write("r", f"-mlpr_output a\n{line}\n")
            self.assert_refused(["solve", *self.graph, "--runs", "r"], *words, ranks=2)
        self.write("r", "-mlpr_alpha 0.5\n-mlpr_alpha 0.6\n")
        for option in ("--output", "--report"):
            self.assert_refused(["check", *self.graph, "--runs", "r", option, "a"], "same file")

    def test_a_lines_options_end_with_it(self):
        self.write("more", "-mlpr_beta 0.1\n")
        runs = [
            '-mlpr_output "a 1" -snes_monitor -options_file more # with a remark',
            "-mlpr_method snes -snes_type anderson -snes_anderson_m 3 -mlpr_report b.json",
            "-mlpr_output c",
        ]
        done = self.mlpr("solve", *self.graph, "--runs", self.write("r", "\n".join(runs)), ranks=2)
        views = done.stdout.split("settings  ")
        self.assertEqual(["SNES Function" in view for view in views], [True, False, False, False])
        for name, beta in (("a 1", 0.1), ("c", 0.5)):
            scores = program.read_scores(self.folder / name)
            self.assert_same_scores(scores, graph_scores(EDGES, beta=beta), 1e-7)

    def test_a_lines_alpha_counts_before_the_list_of_the_command_line(self):
        self.write("r", "-mlpr_alpha 0.3 -mlpr_output a\n-mlpr_output b\n")
        self.mlpr("solve", *self.graph, "--runs", "r", "--alphas", "0.1,0.2")
        for name, alphas in (("a", {"0.3"}), ("b", {"0.1", "0.2"})):
            rows = program.read_table(self.folder / name)
            self.assertEqual({row["alpha"] for row in rows}, alphas)

    def test_runs_resume_from_one_checkpoint(self):
        self.write("list", "1\n2\n")
        runs = "-mlpr_alpha 0.2 -mlpr_output a\n-mlpr_from_each list -mlpr_output t\n"
        runs += "-mlpr_alpha 0.9 -mlpr_output b {}\n-mlpr_from 3 -mlpr_output d\n"
        endless = "-mlpr_method sfpm -mlpr_gamma 1e6 -mlpr_extrapolation none"
        self.write("r", runs.format(f"{endless} -mlpr_max_evaluations 1e12"))
        job = [*self.graph, "--runs", "r", "--checkpoint", "c", "--remove-checkpoint"]
        process = self.start(*job, "--checkpoint-interval", 0.01)
        self.wait_for(process, (self.folder / "c.3").exists)
        self.assert_refused_beside(job)
        process.kill()
        process.wait()
        self.write("r", runs.format("-mlpr_beta 0"))
        self.assert_refused(["solve", *job], "another problem")
        self.write("r", runs.format(""))
        (self.folder / "t").unlink()
        written = (self.folder / "a").stat().st_mtime_ns
        said = self.mlpr("solve", *job, ranks=3).stderr
        self.assertRegex(said, r"(?s)resuming from c, after 1 of 4.*resuming from c\.3")
        self.assertEqual((self.folder / "a").stat().st_mtime_ns, written)
        for name, model in (("b", {"alpha": 0.9}), ("d", {"teleport": {"3": 1}})):
            scores = program.read_scores(self.folder / name)
            self.assert_same_scores(scores, graph_scores(EDGES, **model), 1e-7)
        self.assertEqual(len(program.read_table(self.folder / "t")), 40)
        self.assertEqual(list(self.folder.glob("*c*")), [])

    def assert_refused_beside(self, job):
        self.assertIn("in use by another job", self.mlpr("solve", *job, status=2).stderr)

    def test_runs_take_up_the_checkpoint_of_the_one_that_was_under_way(self):
        self.solve(*self.graph, "--checkpoint", "c", "--max-evaluations", 3, status=3)
        self.write("r", "-mlpr_alpha 0.2 -mlpr_output a\n-mlpr_output b\n")
        done = self.mlpr("solve", *self.graph, "--runs", "r", "--checkpoint", "c", ranks=2)
        self.assertIn("resuming from c.2, after 3 evaluations", done.stderr)

    def long_job(self):
        nodes = random.Random(24).sample(range(1, 3001), 60)
        job = ["--generate", "geo:n=3000", "--from-each", self.write("list", lines(zip(nodes)))]
        job += ["--alphas", "0.5,0.7", "--tol", "1e-12"]
        self.mlpr("solve", *job, "--output", "whole.tsv")
        return [*job, "--checkpoint", "c", "--remove-checkpoint"]

    def test_two_jobs_without_locks_each_write_a_right_table(self):
        job = [*self.long_job(), "--checkpoint-interval", 0, "--block-width", 2]
        first = self.start(*job, "--output", "first.tsv", wrapper=self.preload(NO_LOCKS))
        self.wait_for(first, lambda: recorded(self.folder / "c"))
        first.send_signal(signal.SIGSTOP)
        done = self.mlpr("solve", *job, "--output", "second.tsv", wrapper=self.preload(NO_LOCKS))
        first.send_signal(signal.SIGCONT)
        self.assertIn("cannot lock", done.stderr)
        self.assertEqual(first.wait(), 0)
        for name in ("first.tsv", "second.tsv"):
            self.assert_same_table(name, "whole.tsv", 1e-10)

    def test_a_job_on_another_node_is_refused_or_does_no_harm(self):
        job = [*self.long_job(), "--block-width", 2]
        first = self.start(*job, "--output", "first.tsv", wrapper=self.preload(PAUSE_BEFORE_RENAME))
        os.waitid(os.P_PID, first.pid, os.WSTOPPED)
        self.assertEqual(len(list(self.folder.glob("c.*.part"))), 1)
        second = ["solve", *job, "--output", "second.tsv"]
        wrapper = self.preload(LOCAL_FLOCK)
        self.assert_refused(second, "in use by another job", wrapper=wrapper)
        self.mlpr(*second, wrapper=self.preload(LOCAL_LOCKS))
        first.send_signal(signal.SIGCONT)
        self.assertEqual(first.wait(), 0)
        for name in ("first.tsv", "second.tsv"):
            self.assert_same_table(name, "whole.tsv", 1e-10)

    def test_a_run_that_ran_out_of_its_own_budget_waits_for_the_next_round(self):
        slow = "-mlpr_method sfpm -mlpr_gamma 100"
        runs = f"{slow} -mlpr_max_evaluations 3\n{slow} -mlpr_cycles 1\n-mlpr_output last\n"
        job = ["solve", *self.graph, "--runs", self.write("r", runs), "--checkpoint", "c"]
        (self.folder / "last").symlink_to("/dev/full")
        self.mlpr(*job, status=1)
        (self.folder / "last").unlink()
        self.assertIn("after 2 of 3 solves", self.mlpr(*job, status=3).stderr)

    def kill_some_rank(self, process, chance):
        """The launcher ends the others."""
        with open(f"/proc/{process.pid}/task/{process.pid}/children") as file:
            ranks = file.read().split() if "-n" in process.args else []
        try:
            os.kill(int(chance.choice(ranks or [process.pid])), signal.SIGKILL)
        except ProcessLookupError:
            pass

    def test_kills_at_random_moments(self):
        job, chance, kills = [*self.long_job(), "--output", "table.tsv"], random.Random(24), 0
        while kills < KILLS or not (self.folder / "table.tsv").exists():
            (self.folder / "table.tsv").unlink(missing_ok=True)
            options = ["--block-width", chance.choice([1, 4, 32])]
            options += ["--checkpoint-interval", chance.choice([0, 0.002, 0.05])]
            process = self.start(*job, *options, ranks=chance.randint(1, 3))
            process.stderr.readline()  # the build's notice
            time.sleep(chance.uniform(0, 0.4))
            if kills < KILLS and process.poll() is None:
                self.kill_some_rank(process, chance)
            self.assertNotIn("mlpr: error", process.communicate()[1])
            kills += process.returncode != 0
            if process.returncode == 0:
                self.assert_same_table("table.tsv", "whole.tsv", 1e-10)
                self.assertEqual([*self.folder.glob("c"), *self.folder.glob("c.*[0-9]")], [])


if __name__ == "__main__":
    program.main()
