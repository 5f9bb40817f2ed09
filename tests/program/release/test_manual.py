"""The manual's links lead somewhere, and its guides print what they show."""

import os
import re
import subprocess
import sys
from pathlib import Path

import program
from program import DATA, ROOT

PAGES = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]
BUILD = Path(program.MLPR).parent


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def blocks(guide):
    return re.findall(r"(?ms)^```(\w+)\n(.*?)^```", (ROOT / "docs/guides" / guide).read_text())


class Manual(program.ProgramTest):
    def run_here(self, *command):
        path = f"{BUILD}:{ROOT / 'jobs'}:{os.environ['PATH']}"
        settings = {"PATH": path, "PYTHONPATH": str(BUILD / "python"), "MLPR_BUILD": str(BUILD)}
        done = subprocess.run(
            command, cwd=self.folder, env={**os.environ, **settings}, capture_output=True, text=True
        )
        self.assertEqual(done.returncode, 0, done.stderr)
        return done.stdout + done.stderr

    def follow(self, guide, *files):
        """Each block of text must be among what the block before it prints."""
        if not all((DATA / name).exists() for name in files):
            self.skipTest(f"no data in {DATA}")
        for name in files:
            (self.folder / Path(name).name).symlink_to(DATA / name)
        printed = ""
        for language, text in blocks(guide):
            if "import mlpr" in text and "MLPR_HAS_PETSC4PY" not in os.environ:
                self.skipTest("petsc4py has another PETSc")
            if language == "text":
                shown = [line for line in text.splitlines() if line]
                self.assertEqual([s for s in shown if s not in printed.splitlines()], [], printed)
            else:
                printed = self.run_here(
                    *{"sh": ["bash", "-ec"], "python": [sys.executable, "-c"]}[language], text
                )

    def test_links(self):
        for page in PAGES:
            for path, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text()):
                target = page.parent / path if path else page
                self.assertTrue(target.exists(), f"{page} links to {path}")
                self.assertTrue(not anchor or anchor in anchors(target), f"{page}: {path}#{anchor}")

    EMAIL = "communities/email-Eu-core.txt", "communities/email-Eu-core-department-labels.txt"

    def test_ranking_a_graph(self):
        self.follow("rank-a-graph.md", *self.EMAIL)

    def test_finding_a_community(self):
        self.follow("community.md", *self.EMAIL)

    def test_baskets(self):
        self.follow("baskets.md", "hypergraphs/hyperedges-walmart-trips.txt.gz")

    def test_clickstreams(self):
        self.follow("clickstreams.md", "sequences/US_flights_train.ngram")

    def test_the_cluster_jobs_pass_their_check(self):
        self.write("edges.txt.gz", "1 2\n2 3\n")
        self.write("users.txt", "1\n")
        self.mlpr("convert", "--graph", "edges.txt.gz", "--output", "graph.mlpr")
        self.assertEqual(len(blocks("cluster-job.md")), 3)
        for _, text in blocks("cluster-job.md"):
            self.assertRegex(self.run_here("bash", "-ec", f"{text.strip()} --dry-run"), "^sbatch ")


if __name__ == "__main__":
    program.main()
