"""Pipelined Conjugate Gradient with automated residual replacement, for Hermitian positive definite systems."""

import sys
from types import SimpleNamespace
from typing import Any, Callable, NoReturn, Optional

import numpy as np
from numpy.typing import ArrayLike

from . import _api, _options
from ._operands import Numbers, from_factors, is_complex
from ._result import Result
from ._solver import Solver, SolverForOneCall

__all__ = ["Result", "Solver", "cg", "solve"]
__version__: str = _api.core().pcgrr_version().decode()

_SCIPYS_RTOL = 1e-5


def cg(A: Any, b: ArrayLike, x0: Optional[ArrayLike] = None, *, rtol: float = _SCIPYS_RTOL, atol: float = 0.0,
       maxiter: Optional[int] = None, M: Any = None, callback: Optional[Callable[[Numbers], Any]] = None,
       tol: Optional[float] = None, residuals: Optional[list[float]] = None, **unknown: NoReturn) -> tuple[Numbers, int]:
    """Stands in for scipy.sparse.linalg.cg.

    A, and M, which approximates its inverse, are sparse or dense matrices or LinearOperators. callback(x) runs after
    each iteration. Returns x in double precision, and info: 0 if |b - A x| <= max(rtol |b|, atol), computed afresh;
    the iterations done if maxiter or rounding ended the solve first; below 0 after a breakdown.
    `tol` is older SciPy's name for rtol. `residuals` is filled with the residual's norm for the guess and each iteration.
    """
    for name in unknown:
        elsewhere = f"pcgrr.solve(A, b, {name}=...) has it" if name in _options.keywords_of(Solver.__init__) else None
        raise _options.unknown_keyword(name, [ours for ours in _options.keywords_of(cg) if ours != "tol"], elsewhere)
    if tol is not None:
        if rtol not in (_SCIPYS_RTOL, tol):
            raise TypeError("give rtol or its older name tol, not both")
        rtol, atol = tol, 0.0 if str(atol) in ("None", "legacy") else atol
    M = from_factors(M)
    if atol is None or isinstance(atol, str) or atol < 0:
        raise ValueError(f"atol is {atol!r}; the absolute tolerance must be a number, 0 or more")
    if M is None and hasattr(A, "psolve"):
        M = SimpleNamespace(shape=A.shape, dtype=A.dtype, matvec=A.psolve)
    if isinstance(x0, str) and x0 == "Mb":
        x0 = b if M is None else M.matvec(np.ravel(b)) if hasattr(M, "matvec") else np.ravel(M @ np.ravel(b))

    def observe(iteration: int, snapshot: Callable[[], Numbers], _: Any) -> None:
        if iteration > 0 and callback is not None:
            callback(snapshot()[0])

    with SolverForOneCall(is_complex(b, x0), A, M=M, preconditioner="none" if M is None else "auto", allow_indefinite=True,
                          tolerance=min(rtol, sys.float_info.max), absolute_tolerance=min(atol, sys.float_info.max),
                          max_iterations=10 * np.size(b) if maxiter is None else maxiter) as solver:
        x, (raw, _) = solver.run(b, x0, callback and observe, residuals, count=1)
    status = _api.core().pcgrr_status_name(raw.status)
    return x[0], 0 if status == b"converged" else max(1, raw.iterations) if status in (b"max_iterations", b"stagnated") else -int(raw.status)


def solve(A: Any, b: ArrayLike, x0: Optional[ArrayLike] = None, *, residuals: Optional[list[Any]] = None, **options: Any) -> tuple[Numbers, Result]:
    """Solves A x = b once, with the options of Solver, and returns x in the shape of b, which may have columns."""
    with SolverForOneCall(is_complex(b, x0), A, **options) as solver:
        return solver.solve(b, x0, residuals=residuals)
