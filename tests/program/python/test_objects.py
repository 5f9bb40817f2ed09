"""What a caller may do with the objects that the package hands out. Every rank runs every test."""
import ctypes
import os
import random
import signal
import unittest

import networkx as nx
import numpy as np

RECEIVED = []
signal.signal(signal.SIGHUP, lambda *_: RECEIVED.append("hang-up"))  # before PETSc starts

import mlpr  # noqa: E402
import program  # noqa: E402
from petsc4py import PETSc  # noqa: E402
from petsc_objects import dense, gathered  # noqa: E402

WHEEL = nx.wheel_graph(6)
X = np.arange(1, 7) / 21
NOT_SUPPORTED = 56


def copied_into_a_blank(matrix):
    return matrix.copy(matrix.duplicate())


def scaled_and_assembled(matrix):
    matrix.scale(3)
    matrix.assemble()
    return matrix


class Matrices(unittest.TestCase):
    def make(self):
        with mlpr.Tensor(WHEEL) as tensor:
            return tensor.unfolding(), tensor.jacobian(X)

    def test_a_result_outlives_its_original_and_the_tensor(self):
        expected = [dense(matrix) for matrix in self.make()]
        for operation, factor in (
            (lambda a: a.copy(), 1),
            (lambda a: a.duplicate(copy=True), 1),
            (copied_into_a_blank, 1),
            (lambda a: 2 * a, 2),
            (lambda a: -a, -1),
            (lambda a: a + a.copy(), 2),
            (lambda a: 3 * a - a, 2),
            (lambda a: scaled_and_assembled(a).copy(), 3),
        ):
            for matrix, entries in zip(self.make(), expected):
                result = operation(matrix)
                matrix.destroy()
                PETSc.garbage_cleanup(PETSc.COMM_WORLD)
                np.testing.assert_allclose(dense(result), factor * entries, atol=1e-14)
                np.testing.assert_allclose(dense(result, True), factor * entries.T, atol=1e-14)

    def test_the_rest_is_not_supported(self):
        for operation in (
            lambda a: dense(a.duplicate()),
            lambda a: a.getDiagonal(),
            lambda a: a.transpose(PETSc.Mat()),
            lambda a: a.zeroEntries(),
            lambda a: a.norm(),
            lambda a: a.getRow(a.getOwnershipRange()[0]),
            lambda a: (a + a.copy()).copy(),
        ):
            with self.assertRaises(PETSc.Error) as caught:
                operation(self.make()[1])
            self.assertEqual(caught.exception.ierr, NOT_SUPPORTED)

    def test_any_changes_are_right_or_refused(self):
        def zero_row(matrix, entries, row):
            matrix.zeroRows([row] * (matrix.getComm().getRank() == 0), 2.0)
            entries[row] = 2 * np.eye(6)[row]

        def change(matrix, entries, step):
            """Both in the same way."""
            factor, other = rng.choice([0, 2, -1, 0.5]), tensor.jacobian(X[::-1])
            if step == "scale":
                matrix.scale(factor)
                entries *= factor
            elif step == "shift":
                matrix.shift(factor)
                entries += factor * np.eye(6)
            elif step == "add":
                matrix.axpy(factor, other)
                entries += factor * dense(other)
            elif step == "zero":
                zero_row(matrix, entries, rng.randrange(6))
            else:
                other.copy(matrix)
                entries[:] = dense(other)

        rng, tensor = random.Random(1), mlpr.Tensor(WHEEL)
        trials = [["zero", "copy"], ["scale", "add", "add"], ["add", "scale", "add"]] * 4
        trials += [rng.choices(["scale", "shift", "add", "zero", "copy"], k=4) for _ in range(60)]
        for steps in trials:
            matrix = tensor.jacobian(X)
            entries = dense(matrix)
            try:
                for step in steps:
                    change(matrix, entries, step)
            except PETSc.Error as error:
                self.assertEqual((error.ierr, len(steps)), (NOT_SUPPORTED, 4), steps)
            product = gathered(matrix * tensor.vector(X))
            np.testing.assert_allclose(product, entries @ X, atol=1e-12, err_msg=str(steps))

    def test_a_copy_takes_the_other_point(self):
        tensor = mlpr.Tensor(WHEEL)
        here, there = tensor.jacobian(X), tensor.jacobian(X[::-1], alpha=0.3)
        expected = dense(here)
        here.copy(there)
        here.destroy()
        np.testing.assert_array_equal(dense(there), expected)

    def test_spoiling_an_unfolding_spoils_no_other(self):
        for tensor in (mlpr.Tensor(WHEEL), mlpr.Tensor.from_coordinates([(0, 1, 2), (5, 4, 4)])):
            expected = dense(tensor.unfolding())
            tensor.unfolding().scale(2)
            tensor.unfolding().destroy()
            np.testing.assert_array_equal(dense(tensor.unfolding()), expected)
            self.assertGreater(tensor.fibre_products(X).sum(), 0)

    def test_a_vec_with_a_block_size_is_one_vector(self):
        tensor = mlpr.Tensor.from_coordinates([(i, (5 * i) % 24, 23 - i) for i in range(24)])
        plain = tensor.vector(np.arange(1, 25) / 300)
        blocked = PETSc.Vec().createMPI(plain.getSizes(), bsize=4)
        plain.copy(blocked)
        for result_at in (
            lambda x: gathered(tensor.fibre_products(x)),
            lambda x: dense(tensor.contraction(x)),
            lambda x: dense(tensor.jacobian(x, personalization=x)),
            lambda x: tensor.solve(personalization=x, initial=x),
        ):
            np.testing.assert_array_equal(result_at(blocked), result_at(plain))


class Interpreter(unittest.TestCase):
    def test_changing_the_nodes_mislabels_nothing(self):
        tensor = mlpr.Tensor([("c", "a"), ("a", "b")])
        expected = tensor.solve(personalization=[1, 0, 0])
        for change in (list.sort, lambda nodes: nodes.sort(), np.random.default_rng(0).shuffle):
            change(tensor.nodes)
            self.assertEqual(tensor.solve(personalization=[1, 0, 0]), expected)
        self.assertEqual(tensor.nodes, ["c", "a", "b"])

    def test_no_call_leaves_memory_behind(self):
        def allocated():
            size = ctypes.c_double()
            ctypes.CDLL(PETSc.__file__).PetscMallocGetCurrentUsage(ctypes.byref(size))
            return size.value

        tensor, v = mlpr.Tensor(nx.wheel_graph(600)), np.ones(600)
        for job in (
            lambda: tensor.solve(personalization=v, initial=v, tol=1e-3),
            lambda: tensor.solve_many([v, v], keep=1, tol=1e-3),
            lambda: tensor.jacobian(v / 600),
            lambda: tensor.contraction(v),
            lambda: (tensor.unfolding(), tensor.fibre_products(v)),
            lambda: mlpr.Tensor(WHEEL).vector(),
        ):
            sizes = [(job(), allocated())[1] for _ in range(8)]
            self.assertGreater(sizes[2], 0)
            self.assertLess(sizes[-1] - sizes[2], 1000)

    def test_signals_stay_pythons(self):
        mlpr.pagerank(WHEEL)
        reading, writing = os.pipe()
        os.close(reading)
        with self.assertRaises(BrokenPipeError):
            os.write(writing, b"scores")
        signal.raise_signal(signal.SIGHUP)
        self.assertEqual(RECEIVED, ["hang-up"])


if __name__ == "__main__":
    program.main()
