"""A system on the C core alone."""

import ctypes as c
import weakref
from typing import Any, Optional

import numpy as np

from . import _api
from ._calls import Calls, Observer
from ._operands import Function, Operand, Reals, Sparse


def _array(vectors: Reals) -> Any:
    return c.byref(_api.Array(vectors.ctypes.data, vectors.shape[1], vectors.shape[1], len(vectors)))


class _Stored:
    def __init__(self, matrix: Sparse) -> None:
        core, self.arrays, self.handle = _api.core(), matrix, c.c_void_p()
        _api.call(core.pcgrr_serial_matrix_borrow32 if matrix.is_narrow else core.pcgrr_serial_matrix_create, matrix.csr(), c.byref(self.handle))
        weakref.finalize(self, core.pcgrr_serial_matrix_destroy, self.handle)
        self.operator = core.pcgrr_serial_matrix_operator(self.handle)

    def check(self, checks_symmetry: bool) -> None:
        core = _api.core()
        _api.call(core.pcgrr_serial_matrix_check32 if self.arrays.is_narrow else core.pcgrr_serial_matrix_check,
                  self.handle, self.arrays.csr() if checks_symmetry else None)


class _Called:
    def __init__(self, function: Function, calls: Calls, diagonal: Optional[Reals] = None) -> None:
        def apply(source: int, target: int) -> None:
            x, y = _api.Array.from_address(source), _api.Array.from_address(target)
            for column in range(x.columns):
                function.apply(x.values + 8 * column * x.stride, y.values + 8 * column * y.stride)

        folded = None if diagonal is None else diagonal.ctypes.data
        self.operator = c.byref(_api.Operator(c.sizeof(_api.Operator), None, calls.operator(apply), folded))


class _Jacobi:
    def __init__(self, matrix: _Stored) -> None:
        self.matrix, self.operator = matrix, c.c_void_p()
        _api.call(_api.core().pcgrr_serial_matrix_jacobi, matrix.handle, c.byref(self.operator))


def _given_preconditioner(given: Operand, calls: Calls) -> Any:
    if isinstance(given, Function):
        return _Called(given, calls)
    diagonal = given.values
    return _Called(Function("M", given.shape, lambda x: diagonal * x), calls, diagonal) if given.is_diagonal() else _Stored(given)


class System:
    def __init__(self, preconditioner: Optional[Operand], options: _api.Options) -> None:
        self._kind, self._checks_symmetry = _api.CHOICES["preconditioner"][options.preconditioner], options.check_symmetry
        if self._kind not in ("auto", "none", "jacobi"):
            raise ValueError(f"the preconditioner {self._kind} runs on Trilinos: give comm, such as mpi4py's MPI.COMM_SELF"
                             + ("" if _api.has_trilinos() else f". That {_api.NEEDS_TRILINOS}. Without it there are 'jacobi' and your own M"))
        self._calls, self._solver, self._has_new_diagonal = Calls(), c.c_void_p(), False
        self._matrix: Any = None
        self._inverse: Any = None if preconditioner is None else _given_preconditioner(preconditioner, self._calls)
        _api.call(_api.core().pcgrr_solver_create, _api.core().pcgrr_serial_backend(), c.byref(self._solver))
        self.close = weakref.finalize(self, _api.core().pcgrr_solver_destroy, self._solver)

    def set_matrix(self, matrix: Operand) -> None:
        """A diagonal is cheap, so it is renewed also with keep_preconditioner."""
        is_ours = self._inverse is None or isinstance(self._inverse, _Jacobi)
        if isinstance(matrix, Function):
            if self._kind == "jacobi":
                raise ValueError("the preconditioner jacobi needs a sparse A; else give M")
            if self._checks_symmetry:
                raise ValueError("check_symmetry needs a sparse A")
            self._matrix, self._inverse = _Called(matrix, self._calls), None if is_ours else self._inverse
            self._has_new_diagonal = False
            return
        stored = _Stored(matrix)
        inverse = _Jacobi(stored) if is_ours and self._kind != "none" else self._inverse
        stored.check(self._checks_symmetry)
        self._matrix, self._inverse, self._has_new_diagonal = stored, inverse, isinstance(inverse, _Jacobi)

    def forget(self) -> None:
        _api.core().pcgrr_solver_forget(self._solver)

    def solve(self, b: Reals, x: Reals, options: _api.Options, observer: Optional[Observer]) -> list[_api.Result]:
        """The result over all right-hand sides, and then that of each."""
        core, solver, result = _api.core(), self._solver, _api.Result()

        def snapshot() -> Reals:
            iterate = np.empty_like(x)
            _api.check(core.pcgrr_solver_snapshot(solver, _array(iterate), None), b"the iterate could not be copied out")
            return iterate

        with self._calls as calls:
            options.monitor = calls.monitor(observer, snapshot)
            error = core.pcgrr_solver_solve(solver, self._matrix.operator, self._inverse and self._inverse.operator,
                                            _array(b), _array(x), c.byref(options), c.byref(result))
        _api.check(error, result.message)
        results = [result, *(_api.Result.from_buffer_copy(core.pcgrr_solver_column(solver, k)[0]) for k in range(len(b)))]
        for each in results:
            each.preconditioner_rebuilt = self._has_new_diagonal
        self._has_new_diagonal = False
        return results
