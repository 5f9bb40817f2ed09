"""`mlpr check`: a solve's mistakes and its memory, without loading the input."""
import gzip
import os
import re

import numpy as np

import program
from reference import lines


class Check(program.ProgramTest):
    def test_mistakes(self):
        check = ["check", "--graph", self.write("g.txt", "1 2\n")]
        for arguments, word in [
            (["--alpha", 1.5], "from 0 to 1"),
            (["--alhpa", 1], "--alhpa"),
            (["--teleport", "absent"], "absent"),
            (["--output", "absent/scores.tsv"], "absent"),
            (["--graph", "absent"], "absent"),
            (["--graph", self.write("empty", "")], "empty"),
        ]:
            self.assert_refused([*check, *arguments], word)
        self.assert_refused(["check", "--generate", "geo:n=1"], "from 2")

    def test_nothing_is_written_and_no_pipe_is_drained(self):
        os.mkfifo(self.folder / "pipe")
        done = self.mlpr("check", "--graph", "pipe", "--output", "scores.tsv", "--checkpoint", "c")
        self.assertEqual(done.stderr, "")
        self.assertEqual([path.name for path in self.folder.iterdir()], ["pipe"])

    def test_the_sample_gives_the_sizes(self):
        edges = np.random.default_rng(1).integers(100_000, 400_000, (1_500_000, 2)).tolist()
        named = lines(([f"user {a}", f"user {b}", 0.5] for a, b in edges), ",")
        for name, content, ranks in (
            ("sorted.txt", lines(sorted(edges)), 1),
            ("named.csv", named, 3),
            ("named.gz", gzip.compress(named.encode(), 1), 2),
        ):
            text = self.mlpr("check", "--graph", self.write(name, content), ranks=ranks).stdout
            count, nodes = re.search(r"suggests (\S+) edges and (\S+) nodes", text).groups()
            self.assertAlmostEqual(float(count) / len(edges), 1, delta=0.1)
            self.assertAlmostEqual(float(nodes) / 300_000, 1, delta=0.4)
            self.assertIn(f"on {ranks} rank", text)


if __name__ == "__main__":
    program.main()
