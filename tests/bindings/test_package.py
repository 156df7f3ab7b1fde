"""The Python package. The class Ranks runs under mpiexec."""

import copy
import gc
import os
import pathlib
import pickle
import signal
import sys
import threading
import unittest
import weakref

try:
    import numpy as np
    import scipy.sparse as sparse
    from scipy.sparse.linalg import LinearOperator, aslinearoperator, spilu, splu
    if "Ranks" in sys.argv:
        from mpi4py import MPI
except ImportError as error:
    print("skipped:", error)
    raise SystemExit(77)

import pcgrr


def poisson(side):
    line = sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(side, side))
    return sparse.kronsum(line, line).tocsr()


A = poisson(12)
B = np.arange(144.0) % 7 - 2


def residual(x, b=B, matrix=A):
    return np.linalg.norm(b - matrix @ x) / np.linalg.norm(b)


class Cg(unittest.TestCase):
    def test_every_kind_of_matrix(self):
        kinds = [A.asformat(name) for name in ("csr", "csc", "coo", "bsr", "dia", "lil", "dok")]
        kinds += [sparse.csr_array(A), A.astype(np.int8), A.astype(np.float32), A.toarray(), A.todense(), A.toarray().tolist(),
                  np.asfortranarray(A.toarray()).astype(np.longdouble), aslinearoperator(A)]
        for matrix in kinds:
            for M in (None, sparse.diags(1 / A.diagonal()), sparse.eye(144) - A / 9, np.eye(144), aslinearoperator(sparse.eye(144))):
                x, info = pcgrr.cg(matrix, B, rtol=1e-10, M=M)
                self.assertEqual((info, x.shape, x.dtype), (0, (144,), np.float64))
                self.assertLessEqual(residual(x), 1e-10)

    def test_every_kind_of_vector_stays_as_it_was(self):
        messy = sparse.csr_matrix((np.array([1.0, 1, 2, 3, 1]), np.array([1, 0, 0, 1, 0]), np.array([0, 3, 5])))
        x, _ = pcgrr.cg(messy, [4, 4])
        self.assertTrue(np.allclose(x, 1) and list(messy.indices) == [1, 0, 0, 1, 0])
        for b in (B, B[:, None], B.astype(np.int16), B.astype(">f4"), np.repeat(B, 3)[::3], B[::-1].copy()[::-1], list(B)):
            x0 = np.ones(144)
            x0.flags.writeable = False
            x, info = pcgrr.cg(A, b, x0)
            self.assertTrue(info == 0 and residual(x) <= 1e-5 and np.array_equal(np.ravel(b), B) and np.all(x0 == 1))

    def test_scipys_conventions(self):
        self.assertEqual(pcgrr.cg(A, B, maxiter=3)[1], 3)
        self.assertGreater(pcgrr.cg(A, B, rtol=1e-30)[1], 0)
        self.assertLess(pcgrr.cg(A, B * np.nan)[1], 0)
        self.assertEqual(pcgrr.cg(-A, B)[1], 0)
        self.assertEqual(pcgrr.cg(A, B, "Mb", M=sparse.eye(144) / 4)[1], 0)
        self.assertFalse(pcgrr.cg(A, 0 * B, B)[0].any())
        self.assertEqual(pcgrr.cg(np.zeros((0, 0)), [])[0].shape, (0,))
        self.assertTrue(1e-3 < np.linalg.norm(B - A @ pcgrr.cg(A, B, rtol=0, atol=0.1)[0]) <= 0.1)
        seen = []
        x, _ = pcgrr.cg(A, B, callback=lambda xk: seen.append(xk) or True)
        self.assertTrue(np.array_equal(seen[-1], x) and len(seen) > 10 and residual(seen[0]) > 0.1)
        self.assertEqual([pcgrr.cg(A, B, maxiter=len(seen) - k)[1] == 0 for k in (0, 1)], [True, False])

    def test_bad_input_is_named(self):
        for kind, words, call in (
                (TypeError, "b is complex", lambda: pcgrr.Solver(A).solve(B * 1j)), (ValueError, "atol", lambda: pcgrr.cg(A, B, atol=None)),
                (ValueError, "odd", lambda: pcgrr.solve(A, B, polynomial_degree=2)),
                (ValueError, "null vector 1", lambda: pcgrr.solve(A, B, null_space="constant")),
                (ValueError, "square", lambda: pcgrr.cg(A[:5], B[:5])), (ValueError, "b has the shape", lambda: pcgrr.cg(A, B[1:])),
                (ValueError, "x0 has", lambda: pcgrr.cg(A, B, B[1:])), (ValueError, "tolerance", lambda: pcgrr.cg(A, B, rtol=-1)),
                (ValueError, "only one triangle, the upper", lambda: pcgrr.cg(sparse.triu(A), B)),
                (ValueError, "give comm", lambda: pcgrr.solve(A, B, preconditioner="amg")),
                (ValueError, "p-cg-rr", lambda: pcgrr.solve(A, B, method="gmres"))):
            self.assertRaisesRegex(kind, words, call)

    def test_a_wrong_keyword_says_what_to_write(self):
        for call, keywords, advice in (
                (pcgrr.solve, {"rtol": 1e-9}, "write tolerance="), (pcgrr.solve, {"maxiter": 9}, "write max_iterations="),
                (pcgrr.solve, {"nullspace": "constant"}, "write null_space="), (pcgrr.solve, {"zzz": 1}, "the keywords are comm, M"),
                (pcgrr.cg, {"tolerance": 1e-9}, "write rtol="), (pcgrr.cg, {"preconditioner": "jacobi"}, r"pcgrr.solve\(A, b, preconditioner="),
                (pcgrr.solve, {"preconditioner": A}, "M="), (pcgrr.solve, {"preconditioner": A.toarray()}, "M="),
                (pcgrr.solve, {"preconditioner": spilu(A.tocsc())}, "M="), (pcgrr.cg, {"tol": 1e-3, "rtol": 1e-4}, "not both"),
                (lambda A, b, **more: pcgrr.Solver(A, **more), {"residuals": []}, r"solve\(b, residuals="), (pcgrr.cg, {"residuals": True}, "a list")):
            self.assertRaisesRegex(TypeError, advice, call, A, B, **keywords)
        for name, advice in (("tol", "A, tolerance="), ("preconditioner", "A, preconditioner="), ("residual", "write residuals=")):
            self.assertRaisesRegex(TypeError, advice, pcgrr.Solver(A).solve, B, **{name: 1})
        for M, advice in (("jacobi", "preconditioner='jacobi'"), (spilu(A.tocsc()).solve, "matvec=")):
            self.assertRaisesRegex(ValueError, advice, pcgrr.cg, A, B, M=M)
        for path in ("list.xml", pathlib.Path("list.xml")):
            self.assertRaisesRegex(ValueError, r"Path\('list.xml'\).read_text", pcgrr.solve, A, B, preconditioner_xml=path)

    def test_an_integer_out_of_range_is_refused(self):
        for name in ("polynomial_degree", "guess_history", "ilu_level", "block_size"):
            for value in (2 ** 32 + 3, np.int64(3 - 2 ** 32)):
                self.assertRaisesRegex(ValueError, name, pcgrr.solve, A, B, **{name: value})
        for name, value in (("columns_at_once", 2 ** 64 + 1), ("max_iterations", 5 - 2 ** 64), ("polynomial_degree", 1001)):
            self.assertRaisesRegex(ValueError, name, pcgrr.solve, A, B, **{name: value})

    def test_an_iteration_limit_is_a_number_of_any_type(self):
        for limit in (3, 3.0, 7 / 2, np.float32(3), np.int8(3), np.array(3.0)):
            self.assertEqual(pcgrr.solve(A, B, max_iterations=limit)[1].iterations, 3)
        for limit in (1e4, 1e300, np.inf, 10 ** 400):
            self.assertLess(residual(pcgrr.solve(A, B, max_iterations=limit)[0]), 1e-8)
        for limit in (-1.5, np.nan, -np.inf):
            self.assertRaisesRegex(ValueError, "max_iterations", pcgrr.solve, A, B, max_iterations=limit)
        self.assertRaisesRegex(TypeError, "max_iterations.*a number", pcgrr.solve, A, B, max_iterations="3")
        self.assertEqual(pcgrr.cg(A, B, maxiter=2.5)[1], 2)

    def test_a_flag_is_a_truth_value_or_a_number(self):
        for flag in (True, False, 1, 0, 2, 1.0, np.True_, np.False_, np.int32(1), np.array(False), None):
            self.assertEqual(pcgrr.solve(A, B, tolerance=1e-30, accept_floor=flag)[1].converged, bool(flag))
        for name in ("accept_floor", "keep_preconditioner", "allow_indefinite", "check_symmetry", "estimate_condition", "track_true_residual"):
            for flag in ("no", "False", b"0", np.str_("off"), [False, False], print):
                self.assertRaisesRegex(TypeError, f"{name} is .*True or False", pcgrr.solve, A, B, **{name: flag})

    def test_a_solver_refuses_to_be_copied(self):
        with pcgrr.Solver(A) as solver:
            for duplicate in (copy.copy, copy.deepcopy, pickle.dumps):
                self.assertRaisesRegex(TypeError, "cannot be copied", duplicate, solver)
            self.assertLessEqual(residual(solver.solve(B)[0]), 1e-8)

    def test_older_scipys_tol_and_its_factors(self):
        self.assertLessEqual(residual(pcgrr.cg(A, B, tol=1e-11, atol="legacy")[0]), 1e-11)
        large, b = poisson(60).tocsc(), np.sin(np.arange(3600.0) ** 2)
        for factors, rhs in ((spilu(large), b), (spilu(large, drop_tol=1e-2), b), (splu(large), b), (spilu(large.astype(np.float32)), b),
                             (spilu(large), 1j * b + 1), (spilu(large.astype(complex)), b)):
            x, info = pcgrr.cg(large, rhs, rtol=1e-9, M=factors, maxiter=100)
            self.assertTrue(info == 0 and residual(x, rhs, large) <= 1e-9)

    def test_residuals_are_those_of_the_iterates(self):
        norms, iterates = ["stale"], [np.ones(144)]
        pcgrr.cg(A, B, iterates[0], callback=iterates.append, residuals=norms)
        self.assertTrue(np.allclose(norms, [np.linalg.norm(B - A @ x) for x in iterates], rtol=1e-6, atol=0))
        b = np.column_stack([1e-200 * B, 0 * B, B ** 2])
        result = pcgrr.solve(A, b, residuals=norms)[1]
        self.assertTrue(np.shape(norms) == (result.iterations + 1, 3) and result.solve_seconds > 0)
        self.assertTrue(np.allclose(norms[0], [1e-200 * np.linalg.norm(B), 0, np.linalg.norm(B ** 2)], atol=0))
        pcgrr.cg(A, 0 * B, residuals=norms)
        self.assertEqual(norms, [0])

    def test_the_floor_may_be_accepted(self):
        self.assertEqual(pcgrr.solve(A, B, tolerance=1e-18)[1].status, "stagnated")
        x, result = pcgrr.solve(A, B, tolerance=1e-18, accept_floor=True)
        self.assertTrue(result.converged and result.converged_by == "floor" and residual(x) < 1e-14)

    def test_an_exception_comes_back_as_itself(self):
        mine = LookupError("mine")

        def fail(x):
            raise mine

        failing = LinearOperator(A.shape, fail, dtype=float)
        for call in (lambda: pcgrr.cg(failing, B), lambda: pcgrr.cg(A, B, M=failing), lambda: pcgrr.cg(A, B, callback=fail)):
            with self.assertRaises(LookupError) as caught:
                call()
            self.assertIs(caught.exception, mine)

    def test_ctrl_c_ends_a_solve(self):
        line = sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(400000, 400000), format="csr")
        signal.signal(signal.SIGINT, signal.default_int_handler)
        for matrix in (line, aslinearoperator(line)):  # either would take minutes
            threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
            self.assertRaises(KeyboardInterrupt, pcgrr.cg, matrix, np.ones(400000))
            self.assertIs(signal.getsignal(signal.SIGINT), signal.default_int_handler)

    def test_solve_gives_the_full_result(self):
        b = np.column_stack([B, 0 * B, B ** 2])
        x, result = pcgrr.solve(A, b, tolerance=1e-12, estimate_condition=True)
        self.assertTrue(result.converged and residual(x, b) <= 1e-12 and 50 < result.condition_estimate < 70)
        self.assertEqual([column.iterations > 0 for column in result.columns], [True, False, True])
        _, result = pcgrr.solve(A, B, monitor=lambda iteration, results: results[0].iterations == 4)
        self.assertEqual((result.status, result.iterations), ("stopped", 4))

    def test_a_result_prints_in_a_line(self):
        self.assertLess(len(repr(pcgrr.solve(A, np.column_stack([B] * 40))[1])), 160)

    def test_hermitian_systems(self):
        twist = sparse.diags([0.3j] * 143, 1)
        H, b = (A + twist + twist.conj().T + sparse.eye(144)).tocsr(), np.exp(1j * B)
        for matrix, M in ((H, None), (H.toarray(), sparse.eye(144)), (aslinearoperator(H), LinearOperator(A.shape, splu(A.tocsc()).solve)),
                          (A, None)):
            x, info = pcgrr.cg(matrix, b, rtol=1e-10, M=M)
            self.assertTrue(info == 0 and x.dtype == complex and residual(x, b, matrix) <= 1e-10)

    def test_single_precision_and_psolve(self):
        factors = splu(A.tocsc().astype(np.float32))
        with_psolve, steps = aslinearoperator(A), []
        with_psolve.psolve = splu(A.tocsc()).solve
        for matrix, M in ((A.astype(np.float32), LinearOperator(A.shape, factors.solve, dtype=np.float32)), (with_psolve, None)):
            x, info = pcgrr.cg(matrix, B.astype(np.float32), rtol=1e-9, M=M, callback=steps.append)
            self.assertTrue(info == 0 and x.dtype == np.float64 and residual(x) <= 1e-9 and len(steps) < 12)

    def test_a_finished_call_frees_its_operands(self):
        gc.disable()
        self.addCleanup(gc.enable)
        for call in (lambda m: pcgrr.cg(m, B, M=m, maxiter=2, callback=len), lambda m: pcgrr.solve(m, B, monitor=lambda *_: False)):
            for matrix in [poisson(12)], [poisson(12).toarray()]:
                alive = weakref.ref(matrix[0].data if sparse.issparse(matrix[0]) else matrix[0])
                call(matrix.pop())
                self.assertIsNone(alive())

    def test_a_kept_solver_remembers_and_takes_new_values(self):
        matrix = A.copy()
        with pcgrr.Solver(matrix, guess_history=3) as solver:
            matrix.data[:] = np.nan  # it has its own copy
            first = solver.solve(B)[1].iterations
            solver.update(2 * A)
            x, result = solver.solve(3 * B)
            self.assertTrue(residual(x, 3 * B, 2 * A) <= 1e-8 and result.iterations <= 2 < first)
            solver.forget()
            self.assertEqual(solver.solve(B)[1].iterations, first)
        self.assertRaisesRegex(ValueError, "closed", solver.solve, B)

    def test_a_kept_diagonal_follows_new_values(self):
        scale = sparse.diags(10 ** np.sin(np.arange(144.0) ** 2))
        scaled = (scale @ A @ scale).tocsr()
        with pcgrr.Solver(A, keep_preconditioner=True) as solver:
            self.assertEqual([solver.solve(B)[1].preconditioner_rebuilt for _ in range(2)], [True, False])
            solver.update(scaled)
            result = solver.solve(B)[1]
        self.assertTrue(result.preconditioner_rebuilt and abs(result.iterations - pcgrr.solve(scaled, B)[1].iterations) <= 2)

    def test_null_spaces_and_the_error_tolerance(self):
        neumann = A - sparse.diags(A @ np.ones(144))
        for null_space in ("constant", np.full(144, 2.0)):
            x, result = pcgrr.solve(neumann, B, null_space=null_space, tolerance=0, error_tolerance=1e-10)
            self.assertTrue(result.converged_by == "error" and residual(x, B - B.mean(), neumann) <= 1e-8 and abs(x.mean()) < 1e-14)


class Ranks(unittest.TestCase):
    def setUp(self):
        self.comm = MPI.COMM_WORLD
        self.mine = slice(144 * self.comm.rank // self.comm.size, 144 * (self.comm.rank + 1) // self.comm.size)

    def solve(self, matrix=A, **options):
        x, result = pcgrr.solve(matrix[self.mine], B[self.mine], comm=self.comm, **options)
        self.assertTrue(result.converged and residual(np.concatenate(self.comm.allgather(x))) <= 1e-8)

    def test_every_preconditioner(self):
        for name in ("none", "jacobi", "ilu", "chebyshev", "sgs"):
            self.solve(preconditioner=name)
        self.solve(M=sparse.eye(self.mine.stop - self.mine.start))
        if os.environ.get("HAS_MUELU"):
            self.solve(preconditioner="amg", coordinates=np.random.rand(72 // self.comm.size, 2))

    def whole(self, matrix, b, **options):
        mine = slice(len(b) * self.comm.rank // self.comm.size, len(b) * (self.comm.rank + 1) // self.comm.size)
        x, result = pcgrr.solve(matrix[mine], b[mine], None if "x0" not in options else options.pop("x0")[mine], comm=self.comm, **options)
        x = np.concatenate(self.comm.allgather(x))
        self.assertTrue(result.converged and residual(x, b, matrix) <= 1e-8, result)
        return x, result

    def test_a_leaf_whose_neighbour_has_its_local_index_is_no_empty_row(self):
        rows = 6
        chain = sparse.diags([1.0], [1], (rows, rows))
        spokes = sparse.coo_matrix((np.ones(self.comm.size - 1), (np.zeros(self.comm.size - 1), np.arange(1, self.comm.size))), (self.comm.size,) * 2)
        edges = sparse.kron(spokes, sparse.eye(rows)) + sparse.block_diag([chain] + [0 * chain] * (self.comm.size - 1))
        laplacian = (sparse.diags(np.ravel((edges + edges.T).sum(1))) - edges - edges.T).tocsr()
        b = laplacian @ np.cos(np.arange(rows * self.comm.size))
        self.whole(laplacian, b)
        self.whole(laplacian, b, null_space="constant")

    def test_a_kept_solver(self):
        with pcgrr.Solver(A[self.mine], comm=self.comm, preconditioner="ilu", guess_history=2) as solver:
            self.assertGreater(solver.solve(B[self.mine])[1].setup_seconds, 0)
            self.assertEqual(solver.solve(B[self.mine] ** 2)[1].setup_seconds, 0)
            solver.update(2 * A[self.mine])
            x, result = solver.solve(B[self.mine])
            self.assertTrue(result.iterations <= 2 and residual(2 * np.concatenate(self.comm.allgather(x))) <= 1e-8)

    def test_ilu_finds_its_shift_unless_it_is_given(self):
        plate = (poisson(60) @ poisson(60)).tocsr()
        shifts = self.comm.allgather(self.whole(plate, np.ones(3600), preconditioner="ilu")[1].ilu_shift)
        self.assertTrue(0 < min(shifts) == max(shifts) < 1)
        self.assertEqual(self.whole(plate, np.ones(3600), preconditioner="ilu", ilu_shift=0.5)[1].ilu_shift, 0.5)

    def test_an_unused_row_keeps_its_x(self):
        matrix = sparse.block_diag([poisson(9), sparse.csr_matrix((1, 1)), poisson(5)]).tocsr()
        b = matrix @ np.arange(107.0)
        for name in ["none", "jacobi", "ilu", "sgs", "chebyshev"] + ["amg"] * bool(os.environ.get("HAS_MUELU")):
            self.assertEqual(self.whole(matrix, b, x0=np.full(107, 7.0), preconditioner=name)[0][81], 7)
            self.assertRaisesRegex(ValueError, "row 81 ", self.whole, matrix, b + 1, preconditioner=name)

    @unittest.skipUnless(os.environ.get("HAS_MUELU"), "it needs MueLu")
    def test_multigrid_on_singular_systems(self):
        def floating(side):
            return poisson(side) - sparse.diags(poisson(side) @ np.ones(side * side))

        islands = sparse.block_diag([floating(side) * (1 + side / 7) for side in range(2, 20)]).tocsr()
        self.whole(islands, islands @ np.sin(np.arange(islands.shape[0])), preconditioner="amg")
        load = np.sin(np.arange(10000.0) ** 2)
        self.assertLess(self.whole(floating(100).tocsr(), load - load.mean() + 3e-9, preconditioner="amg")[1].iterations, 30)

    @unittest.skipUnless(os.environ.get("HAS_MUELU"), "it needs MueLu")
    def test_multigrid_keeps_its_rate_with_penalties(self):
        matrix = (poisson(150) + sparse.diags(1e16 * (np.arange(22500) < 150))).tocsr()
        self.assertLess(self.whole(matrix, np.ones(22500), preconditioner="amg")[1].iterations, 50)

    @unittest.skipUnless(os.environ.get("HAS_MUELU"), "it needs MueLu")
    def test_multigrid_keeps_its_rate_on_a_complex_system(self):
        real, b = poisson(80), np.sin(np.arange(6400.0) ** 2)
        phase = sparse.diags(np.exp(1e-4j * np.arange(6400)))
        nodes = np.column_stack(np.divmod(np.arange(6400), 80))[6400 * self.comm.rank // self.comm.size:6400 * (self.comm.rank + 1) // self.comm.size]
        for options in ({}, {"block_size": 1}, {"block_size": 1, "coordinates": nodes}):
            counts = [self.whole(matrix, b, preconditioner="amg", **options)[1].iterations for matrix in (real, (phase @ real @ phase.conj()).tocsr())]
            self.assertLessEqual(counts[1], 1.5 * counts[0], options)
        self.whole(poisson(9).astype(complex), np.ones(81), preconditioner="amg", block_size=2)  # as earlier releases counted

    @unittest.skipUnless(os.environ.get("HAS_MUELU"), "it needs MueLu")
    def test_complex_elasticity_gets_its_rigid_body_modes(self):
        nodes = np.column_stack(np.divmod(np.arange(600), 5)) + 0.0  # a slender truss, held at one end
        first, second = np.nonzero(np.triu(np.abs(nodes[:, None] - nodes).max(axis=2) == 1))
        along = nodes[second] - nodes[first]
        bars = sparse.csr_matrix((np.hstack([-along, along]).ravel(), np.column_stack([2 * first, 2 * first + 1, 2 * second, 2 * second + 1]).ravel(),
                                  4 * np.arange(len(first) + 1)))
        K, b = (bars.T @ bars + sparse.diags(1.0 * (np.arange(1200) < 10))).tocsr(), np.sin(np.arange(1200.0) ** 2)
        mine = nodes[600 * self.comm.rank // self.comm.size:600 * (self.comm.rank + 1) // self.comm.size]
        counts = [self.whole(K, rhs, preconditioner="amg", coordinates=mine)[1].iterations for rhs in (b, b + 1j * b[::-1])]
        self.assertLessEqual(counts[1], 1.5 * counts[0])

    def test_a_monitor_may_be_on_one_rank(self):
        seen, b = [], np.column_stack([B, B ** 2])
        self.whole(A, b, monitor=(lambda _, results: seen.append(len(results))) if self.comm.rank == 0 else None)
        self.assertEqual(set(seen), {2} if self.comm.rank == 0 else set())

    def test_an_operator_may_communicate(self):
        rows = self.mine.stop - self.mine.start
        own = LinearOperator((rows, rows), lambda x: A[self.mine] @ np.concatenate(self.comm.allgather(x)), dtype=float)
        x, _ = pcgrr.solve(own, B[self.mine], comm=self.comm)
        self.assertLessEqual(residual(np.concatenate(self.comm.allgather(x))), 1e-8)

    def test_bad_input_on_one_rank_is_named_on_all(self):
        self.assertRaisesRegex(TypeError, "A is complex", self.solve, A * 1j if self.comm.rank == 0 else A)
        self.assertRaisesRegex(ValueError, "only one triangle", self.solve, sparse.tril(A, format="csr"))


if __name__ == "__main__":
    unittest.main()
