"""mlpr replaces and removes only its own files, and never throws a result away."""
import fcntl
import os
import re
import shutil
import subprocess
import unittest

import program
from reference import graph_scores, lines, random_edges

EDGES = random_edges(range(20), 0.3, seed=24)
FAULTY_RENAME = r"""
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
int rename(const char *a, const char *b) {
  if (!strcmp(strrchr(b, '/'), "/out.tsv")) return errno = EBUSY, -1;
  return renameat(AT_FDCWD, a, AT_FDCWD, b);
}
"""


class OwnFiles(program.ProgramTest):
    def setUp(self):
        super().setUp()
        self.graph = ["--graph", self.write("g.2", lines(EDGES))]
        self.many = ["--from-each", self.write("list", "1\n2\n3\n4\n"), "--output", "table.tsv"]

    def test_files_named_like_a_solves_checkpoint_stay(self):
        self.write("g.1", "notes")
        self.solve(*self.graph, "--checkpoint", "g.3", "--max-evaluations", 2, status=3)
        (self.folder / "g.4").symlink_to("nowhere")
        before = self.snapshot()
        job = ["solve", *self.graph, *self.many, "--checkpoint", "g", "--remove-checkpoint"]
        self.mlpr(*job, ranks=2)
        self.mlpr(*job, "--method", "sfpm", "--block-width", 1, "--max-evaluations", 3, status=3)
        said = self.mlpr(*job, "--method", "sfpm", ranks=3).stderr
        self.assertEqual(len(re.findall(r"resuming from g\.\d\.[0-9a-f]{16}", said)), 4)
        (self.folder / "table.tsv").unlink()
        self.assertEqual(self.snapshot(), before)
        self.assertTrue((self.folder / "g.4").is_symlink())

    def test_a_result_named_like_a_solves_checkpoint(self):
        self.write("r", "-mlpr_output c.1\n-mlpr_alpha 0.5 -mlpr_output b -mlpr_report link\n")
        (self.folder / "link").symlink_to("c.2")
        table = ["--alphas", "0.85,0.5", "--output", "c.1", "--report", "c.2"]
        for many in (["--runs", "r"], table):
            job = ["solve", *self.graph, *many, "--checkpoint", "c", "--remove-checkpoint"]
            self.mlpr(*job, "--max-evaluations", 3, status=3)
            said = self.mlpr(*job, ranks=2).stderr
            self.assertEqual(len(re.findall(r"resuming from c\.\d\.\w+, after 3", said)), 2)
            for name in ("c.1", "c.2"):
                (self.folder / name).unlink()

    def test_another_machines_part_goes_only_when_it_is_old(self):
        fresh, old = ["c.7-99999999-1.part", "c.99999999-1.part"], ["c.7-1-1.part", "c.1-2.part"]
        for name in fresh + old:
            self.write(name, "")
        for name in old:
            os.utime(self.folder / name, (0, 0))
        self.solve(*self.graph, "--checkpoint", "c")
        self.assertEqual(sorted(path.name for path in self.folder.glob("*.part")), fresh)

    def test_clashes_are_refused_by_solve_and_check(self):
        (self.folder / "parts/sub").mkdir(parents=True)
        self.write("parts/a", lines(EDGES))
        (self.folder / "parts/b").symlink_to("../g.2")
        (self.folder / "alias").symlink_to("parts")
        (self.folder / "dangling").symlink_to("new")
        self.write("r", "-mlpr_alpha 0.5\n")
        self.write("options", "-mlpr_alpha 0.5\n")
        self.write("r2", "-options_file options -mlpr_report options\n")
        self.write("r3", "-mlpr_output a\n-mlpr_report list\n-mlpr_from_each list\n")
        self.write("r4", "-mlpr_output a\n-mlpr_output g.2\n")
        folder = ["--graph", "parts"]
        for arguments, words in (
            ([*self.graph, "--output", "alias/../g.2"], ["overwrite the input"]),
            ([*self.graph, "--runs", "r", "--output", "r"], ["the list of runs"]),
            ([*self.graph, "-options_file", "options", "--report", "options"], ["same file"]),
            ([*self.graph, "--runs", "r2"], ["r2:1", "options file"]),
            ([*self.graph, "--runs", "r3"], ["r3:2", "r3:3"]),
            ([*self.graph, "--runs", "r4"], ["r4:2", "overwrite the input"]),
            ([*self.graph, "--output", "dangling", "--report", "new"], ["same file"]),
            ([*self.graph, "--initial", "list", "--history", "list"], ["same file"]),
            ([*folder, "--output", "parts/x.tsv"], ["inside the input"]),
            ([*folder, "--checkpoint", "alias/sub/c"], ["inside the input"]),
            ([*folder, "--output", "g.2"], ["overwrite the input"]),
        ):
            for command, ranks in (("solve", 2), ("check", 1)):
                self.assert_refused([command, *arguments], *words, ranks=ranks)
        with open(self.folder / "g.2") as edges:
            self.assert_refused(["solve", "--graph", "-", "--output", "g.2"], "input", stdin=edges)

    def test_what_is_no_clash(self):
        (self.folder / "parts").mkdir()
        self.write("parts/a", lines(EDGES))
        job = ["solve", "--graph", "parts", "--output", "parts/_x.tsv"]
        self.mlpr(*job, "--report", "/dev/null", "--history", "/dev/null")
        self.mlpr(*job, "--initial", "parts/_x.tsv")
        scores = program.read_scores(self.folder / "parts/_x.tsv")
        self.assert_same_scores(scores, graph_scores(EDGES), 1e-7)

    def test_dangling_links_are_followed_and_stay(self):
        (self.folder / "far").mkdir()
        links = {"scores.tsv": "far/link", "far/link": "real.tsv", "c": self.folder / "far/c"}
        for link, target in {**links, "loop": "loop", "lost": "absent/x"}.items():
            (self.folder / link).symlink_to(target)
        job = [*self.graph, "--checkpoint", "c", "--remove-checkpoint"]
        self.solve(*job, "--max-evaluations", 2, status=3)
        self.assertTrue((self.folder / "far/c").exists())
        self.solve(*job, ranks=2)
        self.assertEqual(sorted(os.listdir(self.folder / "far")), ["link", "real.tsv"])
        self.assertTrue(all((self.folder / link).is_symlink() for link in links))
        for link in ("loop", "lost"):
            self.assert_refused(["solve", *self.graph, "--output", link], f"cannot write {link}")

    def test_a_checkpoint_in_use_is_refused_and_a_dead_jobs_is_not(self):
        job = [*self.graph, *self.many, "--checkpoint", "c"]
        with open(self.folder / ".c.mlpr-lock", "w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            self.assert_refused(["solve", *job], "in use by another job", ranks=2)
        self.mlpr("solve", *job)
        self.assertEqual(list(self.folder.glob(".*")), [])

    def test_a_failed_rename_keeps_the_result(self):
        self.write("out.tsv", "old")
        job = ["solve", *self.graph, "--output", "out.tsv"]
        said = self.mlpr(*job, ranks=2, status=1, wrapper=self.preload(FAULTY_RENAME)).stderr
        kept = re.search(r"error: cannot replace out.tsv: .* is whole, and is (.*kept)", said)[1]
        self.assert_same_scores(program.read_scores(kept), graph_scores(EDGES), 1e-7)
        self.assertEqual((self.folder / "out.tsv").read_text(), "old")

    @unittest.skipUnless(shutil.which("unshare"), "no unshare")
    def test_a_mounted_output_is_refused_before_the_work(self):
        self.write("out.tsv", "old")
        mounted = ["unshare", "-m", "sh", "-c", 'mount --bind list out.tsv && exec "$@"', "-"]
        if subprocess.run([*mounted, "true"], cwd=self.folder, capture_output=True).returncode:
            self.skipTest("cannot mount")
        job = ["solve", *self.graph, "--output", "out.tsv"]
        self.assert_refused(job, "mount its folder", wrapper=mounted)

    def test_a_checkpoint_goes_only_once_the_result_is_on_the_disk(self):
        (self.folder / "results").mkdir()
        job = ["solve", *self.graph, "--alphas", "0.5,0.6", "--output", "results/table.tsv"]
        job += ["--checkpoint", "c", "--remove-checkpoint"]
        self.mlpr(*job, "--max-evaluations", 3, status=3)
        self.mlpr(*job, wrapper=self.spy())
        calls = [call for call in self.spied_calls() if call.name != "write"]
        self.assertRegex(
            "".join(f"{call.name}:{call.renamed_to or call.file} " for call in calls),
            r"fsync:c fsync:c unlink:c.1 fsync:c fsync:c unlink:c.2 .*"
            r"rename:table.tsv fsync:results unlink:c ",
        )


if __name__ == "__main__":
    program.main()
