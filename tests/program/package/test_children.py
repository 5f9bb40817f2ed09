"""The child processes of a Python program that has imported mlpr."""
import os
import subprocess
import sys

import program

POOL = """
import multiprocessing
import mlpr

def top(size):
    scores = mlpr.pagerank([(size, leaf) for leaf in range(size)])
    return max(scores, key=scores.get)

if __name__ == "__main__":
    with multiprocessing.get_context("spawn").Pool(2) as pool:
        assert pool.map(top, [3, 4, 5]) == [3, 4, 5]
        pool.close()
        pool.join()
    assert top(6) == 6
    print("done")
"""

LAUNCH = """
import subprocess, sys
import mlpr
subprocess.run(sys.argv[1:], check=True)
print(len(mlpr.pagerank([(0, 1)])), "scores")
"""


class Children(program.ProgramTest):
    def run_script(self, text, *arguments, launcher=()):
        command = [*launcher, sys.executable, self.write("script.py", text), *arguments]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, timeout=100)
        self.assertEqual(done.returncode, 0, done.stderr)
        return done.stdout

    def test_a_pool_with_and_without_a_launcher(self):
        self.assertEqual(self.run_script(POOL).count("done"), 1)
        launcher = os.environ["MPIEXEC"], "-n", "2"
        self.assertEqual(self.run_script(POOL, launcher=launcher).count("done"), 2)

    def test_a_child_mpirun(self):
        job = program.command("solve", "--generate", "geo:n=50", ranks=2)
        self.assertRegex(self.run_script(LAUNCH, *job), r"(?s)converged.*2 scores")


if __name__ == "__main__":
    program.main()
