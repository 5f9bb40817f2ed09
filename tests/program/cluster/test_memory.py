"""Limits on the memory: more is never worse, too little is a refusal, and estimates hold."""
import os
import random
import re
import resource

import program
from reference import lines

MIB = 1 << 20
STINGY_MALLOC = """
#include <errno.h>
#include <stddef.h>
void *__libc_memalign(size_t, size_t);
void *memalign(size_t edge, size_t size) { return size > 2e6 ? 0 : __libc_memalign(edge, size); }
int posix_memalign(void **bytes, size_t edge, size_t size) {
  return (*bytes = memalign(edge, size)) ? 0 : ENOMEM;
}
"""


def granted(mib):
    return {"env": {**os.environ, "PETSC_OPTIONS": "", "SLURM_MEM_PER_NODE": str(mib)}}


def capped(mib):
    limit = (mib * MIB, mib * MIB)
    return {**granted(0), "preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_AS, limit)}


class Memory(program.ProgramTest):
    def weighted_hyperedges(self):
        chance = random.Random(1)
        rows = [[*chance.sample(range(600), 400), chance.random()] for _ in range(80)]
        return ["--hypergraph", self.write("h", lines(rows)), "--counts", "--weights", "use"]

    def assert_more_is_never_worse(self, job, limits):
        statuses = []
        for limit in limits:
            done = self.mlpr("solve", *job, "--tol", 0.5, status=(0, 2), **limit)
            statuses.append(done.returncode)
            self.assertEqual(done.stderr.count("error: not enough memory"), done.returncode // 2)
        self.assertEqual((statuses, set(statuses)), (sorted(statuses, reverse=True), {0, 2}))

    def test_blocks_beside_stored_triangles(self):
        job = ["--generate", "rmat:scale=16", "--from-each", self.write("l", "1\n2\n3\n4\n5\n")]
        self.assert_more_is_never_worse(job, map(granted, range(20, 150, 12)))

    def test_a_cap_on_the_addresses(self):
        job = self.weighted_hyperedges()
        least = next(mib for mib in range(200, 2000, 50) if self.starts_within(mib))
        self.assert_more_is_never_worse(job, map(capped, range(least + 20, least + 350, 40)))

    def starts_within(self, mib):
        done = self.mlpr("solve", "--generate", "geo:n=9", status=range(-64, 256), **capped(mib))
        return done.returncode == 0

    def test_a_failed_allocation_is_a_refusal(self):
        job = ["solve", "--generate", "geo:n=400000", "--output", "scores.tsv"]
        wrapper = self.preload(STINGY_MALLOC)
        self.assert_refused(job, "not enough memory", wrapper=wrapper, **granted(0))
        said = self.mlpr(*job, ranks=2, status=2, wrapper=wrapper, **granted(0)).stderr
        self.assertIn("error: not enough memory", said)

    def test_a_generated_graph_is_refused_before_it_is_made(self):
        job = ["solve", "--generate", "rmat:scale=26"]
        self.assert_refused(job, "the generated graph and the solver's vectors", **granted(16000))

    def test_the_estimates_are_near_the_peak(self):
        nodes = self.write("list", lines(zip(range(1, 33))))
        for job in (
            self.weighted_hyperedges(),
            ["--hypergraph", self.write("large", lines([range(15000), range(3)]))],
            ["--generate", "geo:n=50000,degree=8", "--from-each", nodes],
        ):
            peak = self.solve(*job, "--keep", 1, **granted(0))[1]["peak_memory_bytes"] / 2**30
            shown = re.search(r"estimate  on 1 rank, (.*) GiB", self.mlpr("check", *job).stdout)
            sizes = [float(size) for size in shown[1].split(" to ")]
            self.assertTrue(sizes[0] / 1.5 < peak < sizes[-1] * 1.5, (job, sizes, peak))
            self.assertLess(sizes[-1], 2 * peak)


if __name__ == "__main__":
    program.main()
