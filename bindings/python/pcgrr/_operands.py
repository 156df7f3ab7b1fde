"""Turns the caller's matrices and vectors into what C takes, and never writes to them.

A complex vector is a real one of twice the length, on which a Hermitian matrix is symmetric.
"""

import ctypes
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any, Callable, Optional, Union

import numpy as np
from numpy.typing import NDArray

from . import _api

Reals = NDArray[np.float64]
Numbers = NDArray[Any]


def is_complex(*operands: Any) -> bool:
    for given in operands:
        dtype = getattr(given, "dtype", None)
        if isinstance(dtype, np.dtype):  # NumPy's own test takes several times as long
            if dtype.kind == "c":
                return True
        elif given is not None and (hasattr(given, "dtype") or not hasattr(given, "matvec")) and np.iscomplexobj(given):
            return True
    return False


def reals(values: Any, name: str) -> Reals:
    if is_complex(values):
        raise TypeError(f"{name} is complex, but the system is real")
    return np.ascontiguousarray(values, dtype=np.float64)


def columns(values: Any, name: str, length: int, doubles: bool, count: Optional[int] = None) -> Reals:
    """Each column of the caller's as a row of `length` reals. It may be the caller's own memory."""
    given: Numbers = np.asarray(values, np.complex128) if doubles else reals(values, name)
    rows = length // (1 + doubles)
    if not 0 < given.ndim <= 2 or len(given) != rows or (count is not None and given.size != rows * count):
        raise ValueError(f"{name} has the shape {given.shape}, which does not suit {rows} rows"
                         + (f" and {count} right-hand side(s)" if count else ""))
    return np.ascontiguousarray(given.T if given.ndim == 2 else given[None]).view(np.float64)


def view(address: int, count: int) -> Reals:
    memory: Any = (ctypes.c_double * count).from_address(address or 0)
    return np.frombuffer(memory, dtype=np.float64) if count else np.empty(0)


@dataclass
class Sparse:
    """Its indices have 32 or 64 bits."""

    shape: tuple[int, int]
    offsets: Numbers
    indices: Numbers
    values: Reals

    @property
    def is_narrow(self) -> bool:
        return self.indices.itemsize == 4

    def csr(self) -> Any:
        return ctypes.byref(_api.Csr(self.shape[0], self.offsets.ctypes.data, self.indices.ctypes.data, self.values.ctypes.data, 0))

    def is_diagonal(self) -> bool:
        counting = np.arange(self.shape[0] + 1)
        return np.array_equal(self.offsets, counting) and np.array_equal(self.indices, counting[:-1])

    def has_pattern_of(self, other: Any) -> bool:
        return isinstance(other, Sparse) and np.array_equal(self.offsets, other.offsets) and np.array_equal(self.indices, other.indices)


@dataclass
class Function:
    name: str
    shape: tuple[int, int]
    multiply: Callable[[Reals], Any]

    def apply(self, source: int, target: int) -> None:
        """The function gets a copy, which it may keep or change."""
        rows = self.shape[0]
        view(target, rows)[:] = reals(self.multiply(view(source, rows).copy()), f"the product with {self.name}").reshape(rows)


Operand = Union[Sparse, Function]


class _InItsPrecision:
    """A single-precision operator gets doubles, unless it refuses the first."""

    def __init__(self, matvec: Callable[[Numbers], Any], dtype: Any) -> None:
        self.matvec, self.dtype = matvec, dtype
        self.takes_doubles: Optional[bool] = None

    def __call__(self, x: Numbers) -> Any:
        if self.takes_doubles is None:
            try:
                y, self.takes_doubles = self.matvec(x.copy()), True
                return y
            except (TypeError, ValueError):
                self.takes_doubles = False
        return self.matvec(x if self.takes_doubles else x.astype(self.dtype))


def from_factors(given: Any) -> Any:
    """Makes an operator of what SciPy's spilu and splu return, and leaves all else as it is.

    Their factors are not each other's transpose once entries are dropped. CG needs symmetry, so it gets the Hermitian part.
    """
    if not hasattr(given, "perm_r"):
        return given
    kind = given.solve(np.zeros(given.shape[0], np.float32)).dtype  # every precision takes this one
    probe = np.sin(np.arange(1, given.shape[0] + 1.0) ** 2).astype(kind)
    plain = given.solve(probe)
    is_hermitian = np.linalg.norm(plain - given.solve(probe, "H")) <= np.sqrt(np.finfo(kind).eps) * np.linalg.norm(plain)

    def matvec(x: Numbers) -> Any:
        if np.iscomplexobj(x) and kind.kind != "c":
            return matvec(x.real) + 1j * matvec(x.imag)
        x = x.astype(kind)
        return given.solve(x) if is_hermitian else (given.solve(x) + given.solve(x, "H")) / 2

    return SimpleNamespace(shape=given.shape, dtype=np.result_type(kind, np.float64), matvec=matvec)


def _on_pairs(multiply: Callable[[Numbers], Any], takes_complex: bool) -> Callable[[Reals], Any]:
    if takes_complex:
        return lambda x: np.ascontiguousarray(np.ravel(multiply(x.view(np.complex128))), np.complex128).view(np.float64)
    return lambda x: np.column_stack([np.ravel(multiply(x[part::2].copy())) for part in (0, 1)])


def _sparse(given: Any, name: str, doubles: bool, copies: bool) -> Sparse:
    rows = given.tocsr()
    if doubles:
        from scipy.sparse import bsr_matrix
        blocks = np.stack([rows.data.real, -rows.data.imag, rows.data.imag, rows.data.real], axis=1).reshape(-1, 2, 2)
        rows = bsr_matrix((blocks, rows.indices, rows.indptr), shape=tuple(2 * size for size in rows.shape)).tocsr()
        rows.eliminate_zeros()
    width = np.int32 if rows.indptr.dtype == rows.indices.dtype == np.int32 else np.int64
    arrays = np.ascontiguousarray(rows.indptr, width), np.ascontiguousarray(rows.indices, width), reals(rows.data, name)
    return Sparse(rows.shape, *(array.copy() if copies else array for array in arrays))


def operand(given: Any, name: str, doubles: bool, copies: bool, may_be_sparse: bool = True) -> Operand:
    if len(np.shape(given)) != 2:
        advice = (f"; write {name}=scipy.sparse.linalg.LinearOperator((n, n), matvec=function)" if callable(given) else
                  f"; for a built-in one, write pcgrr.solve(A, b, preconditioner={given!r})" if name == "M" and isinstance(given, str) else "")
        raise ValueError(f"{name} must be a matrix or a LinearOperator{advice}")
    if is_complex(given) and not doubles:
        raise TypeError(f"{name} is complex, but the system is real")
    multiply: Callable[[Numbers], Any]
    if hasattr(given, "tocsr") and may_be_sparse:
        return _sparse(given, name, doubles, copies)
    if hasattr(given, "tocsr"):
        multiply = given.tocsr(copy=copies).dot
    elif hasattr(given, "matvec"):
        is_single = getattr(given, "dtype", None) in (np.float32, np.complex64)
        multiply = _InItsPrecision(given.matvec, given.dtype) if is_single else given.matvec
    else:
        dense = np.asarray(given, np.complex128 if is_complex(given) else np.float64)
        multiply = (dense.copy() if copies else dense).dot
    rows, width = (size * (1 + doubles) for size in np.shape(given))
    return Function(name, (rows, width), _on_pairs(multiply, is_complex(given)) if doubles else multiply)
