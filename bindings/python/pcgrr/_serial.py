"""A solve on the C core alone."""

import ctypes as c
from contextlib import ExitStack
from typing import Any, Optional

import numpy as np

from . import _api
from ._calls import Calls
from ._operands import Function, Problem, Reals, Sparse


def _array(vectors: Reals) -> Any:
    return c.byref(_api.Array(vectors.ctypes.data, vectors.shape[1], vectors.shape[1], len(vectors)))


def _store(matrix: Sparse, stack: ExitStack) -> c.c_void_p:
    stored = c.c_void_p()
    _api.call(_api.core().pcgrr_serial_matrix_create, c.byref(matrix.csr()), c.byref(stored))
    stack.callback(_api.core().pcgrr_serial_matrix_destroy, stored)
    return stored


def _called(function: Function, calls: Calls, diagonal: Optional[Reals] = None) -> Any:
    def apply(source: int, target: int) -> None:
        x, y = _api.Array.from_address(source), _api.Array.from_address(target)
        for column in range(x.columns):
            function.apply(x.values + 8 * column * x.stride, y.values + 8 * column * y.stride)

    folded = None if diagonal is None else diagonal.ctypes.data
    return c.byref(_api.Operator(c.sizeof(_api.Operator), None, calls.operator(apply), folded))


def _weighing(diagonal: Reals, calls: Calls) -> Any:
    return _called(Function("M", (len(diagonal), len(diagonal)), lambda x: diagonal * x), calls, diagonal)


def _preconditioner(problem: Problem, stored: Optional[c.c_void_p], calls: Calls, stack: ExitStack) -> Any:
    given, kind = problem.preconditioner, _api.CHOICES["preconditioner"][problem.options.preconditioner]
    if isinstance(given, Sparse):
        return _weighing(given.values, calls) if given.is_diagonal() else _api.core().pcgrr_serial_matrix_operator(_store(given, stack))
    if given is not None:
        return _called(given, calls)
    if kind not in ("auto", "none", "jacobi"):
        raise ValueError(f"the preconditioner {kind} runs on Trilinos: give comm, such as mpi4py's MPI.COMM_SELF")
    if kind == "jacobi" and stored is None:
        raise ValueError("the preconditioner jacobi needs a sparse A; else give M")
    if kind == "none" or stored is None:
        return None
    jacobi = c.c_void_p()
    _api.call(_api.core().pcgrr_serial_matrix_jacobi, stored, c.byref(jacobi))
    return jacobi


def solve(problem: Problem) -> list[_api.Result]:
    """The result over all right-hand sides, and then that of each."""
    core, solver, result = _api.core(), c.c_void_p(), _api.Result()

    def snapshot() -> Reals:
        iterate = np.empty_like(problem.x)
        _api.check(core.pcgrr_solver_snapshot(solver, _array(iterate), None), b"the iterate could not be copied out")
        return iterate

    with Calls() as calls, ExitStack() as stack:
        given = problem.matrix
        stored = _store(given, stack) if isinstance(given, Sparse) else None
        preconditioner = _preconditioner(problem, stored, calls, stack)
        if isinstance(given, Sparse):
            _api.call(core.pcgrr_serial_matrix_check, stored, c.byref(given.csr()) if problem.options.check_symmetry else None)
            matrix = core.pcgrr_serial_matrix_operator(stored)
        elif problem.options.check_symmetry:
            raise ValueError("check_symmetry needs a sparse A")
        else:
            matrix = _called(given, calls)
        _api.call(core.pcgrr_solver_create, core.pcgrr_serial_backend(), c.byref(solver))
        stack.callback(core.pcgrr_solver_destroy, solver)
        problem.options.monitor = calls.monitor(problem, snapshot)
        error = core.pcgrr_solver_solve(solver, matrix, preconditioner, _array(problem.b), _array(problem.x),
                                        c.byref(problem.options), c.byref(result))
        each = [_api.Result.from_buffer_copy(core.pcgrr_solver_column(solver, k)[0]) for k in range(0 if error else len(problem.b))]
    _api.check(error, result.message)
    return [result, *each]
