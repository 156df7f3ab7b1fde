"""Turns the caller's matrices and vectors into what C takes, and never writes to them."""

import ctypes
from dataclasses import dataclass
from typing import Any, Callable, Optional

import numpy as np
from numpy.typing import NDArray

from . import _api

Reals = NDArray[np.float64]


def require_real(values: Any, name: str) -> None:
    if np.iscomplexobj(values):
        raise TypeError(f"{name} is complex; pcgrr solves real systems only")


def reals(values: Any, name: str) -> Reals:
    require_real(values, name)
    return np.ascontiguousarray(values, dtype=np.float64)


def columns(values: Any, name: str, rows: int, count: Optional[int] = None) -> Reals:
    """A copy, with each column of the caller's as a row."""
    given = reals(values, name)
    if given.ndim > 2 or len(given) != rows or (count is not None and given.size != rows * count):
        raise ValueError(f"{name} has the shape {given.shape}, which does not suit {rows} rows"
                         + (f" and {count} right-hand side(s)" if count else ""))
    return np.array(given.T, order="C", ndmin=2)


def view(address: int, count: int) -> Reals:
    memory: Any = (ctypes.c_double * count).from_address(address or 0)
    return np.frombuffer(memory, dtype=np.float64) if count else np.empty(0)


@dataclass
class Sparse:
    shape: tuple[int, int]
    offsets: NDArray[np.int64]
    indices: NDArray[np.int64]
    values: Reals

    def csr(self) -> _api.Csr:
        return _api.Csr(self.shape[0], self.offsets.ctypes.data, self.indices.ctypes.data, self.values.ctypes.data, 0)

    def is_diagonal(self) -> bool:
        counting = np.arange(self.shape[0] + 1)
        return np.array_equal(self.offsets, counting) and np.array_equal(self.indices, counting[:-1])


@dataclass
class Function:
    name: str
    shape: tuple[int, int]
    multiply: Callable[[Reals], Any]

    def apply(self, source: int, target: int) -> None:
        """The function gets a copy, which it may keep or change."""
        rows = self.shape[0]
        view(target, rows)[:] = reals(self.multiply(view(source, rows).copy()), f"the product with {self.name}").reshape(rows)


def operand(given: Any, name: str) -> "Sparse | Function":
    require_real(given if hasattr(given, "dtype") or not hasattr(given, "matvec") else 0, name)
    if len(given.shape if hasattr(given, "shape") else np.shape(given)) != 2:
        raise ValueError(f"{name} must be a matrix or a LinearOperator")
    if hasattr(given, "tocsr"):
        rows = given.tocsr()
        return Sparse(rows.shape, np.ascontiguousarray(rows.indptr, np.int64), np.ascontiguousarray(rows.indices, np.int64),
                      reals(rows.data, name))
    if hasattr(given, "matvec"):
        return Function(name, given.shape, given.matvec)
    dense = reals(given, name)
    return Function(name, (dense.shape[0], dense.shape[1]), dense.dot)


@dataclass
class Problem:
    """x holds the guess, and then the solution. The callback sees it, and the result of each column."""

    matrix: "Sparse | Function"
    preconditioner: "Sparse | Function | None"
    b: Reals
    x: Reals
    options: _api.Options
    callback: Optional[Callable[[int, Callable[[], Reals], list[_api.Result]], Any]] = None


def problem(A: Any, b: Any, x0: Any, M: Any, options: _api.Options, is_whole: bool, count: Optional[int] = None) -> Problem:
    matrix = operand(A, "A")
    preconditioner = None if M is None else operand(M, "M")
    rows = matrix.shape[0]
    if is_whole and matrix.shape[1] != rows:
        raise ValueError(f"A has the shape {matrix.shape}; it must be square")
    if preconditioner is not None and tuple(preconditioner.shape) != (rows, rows):
        raise ValueError(f"M has the shape {preconditioner.shape}; it must be {(rows, rows)}")
    if preconditioner is not None and options.preconditioner != 0:
        raise ValueError("give M or a preconditioner, not both")
    rhs = columns(b, "b", rows, count)
    return Problem(matrix, preconditioner, rhs, np.zeros_like(rhs) if x0 is None else columns(x0, "x0", rows, len(rhs)), options)
