"""Pipelined Conjugate Gradient with automated residual replacement, for real symmetric positive definite systems."""

import dataclasses
import operator
from types import SimpleNamespace
from typing import Any, Callable, Optional, Sequence

import numpy as np
from numpy.typing import ArrayLike

from . import _api, _operands, _serial, _tpetra
from ._operands import Reals

__all__ = ["Result", "cg", "solve"]
__version__: str = _api.core().pcgrr_version().decode()


@dataclasses.dataclass(frozen=True)
class Result:
    """pcgrr_result of the C API: for one right-hand side, or the worst of several. An unknown figure is NaN."""

    status: str
    message: str
    iterations: int
    replacements: int
    classical_iterations: int
    residual_norm: float
    relative_residual: float
    recursive_residual: float
    estimated_gap: float
    true_gap: float
    reference_norm: float
    condition_estimate: float
    setup_seconds: float
    columns: Sequence["Result"] = ()

    @property
    def converged(self) -> bool:
        return self.status == "converged"


def _result(raw: _api.Result, columns: Sequence[_api.Result] = ()) -> Result:
    figures = [getattr(raw, field.name) for field in dataclasses.fields(Result)[2:-1]]
    made = Result(_api.core().pcgrr_status_name(raw.status).decode(), raw.message.decode(errors="replace"), *figures)
    return dataclasses.replace(made, columns=tuple(map(_result, columns)))


def _count(value: Optional[float]) -> Optional[int]:
    """People write 1e4."""
    return None if value is None else int(min(value, 2 ** 62))


def cg(A: Any, b: ArrayLike, x0: Optional[ArrayLike] = None, *, rtol: float = 1e-5, atol: float = 0.0,
       maxiter: Optional[int] = None, M: Any = None, callback: Optional[Callable[[Reals], Any]] = None) -> tuple[Reals, int]:
    """Stands in for scipy.sparse.linalg.cg.

    A, and M, which approximates its inverse, are sparse or dense matrices or LinearOperators. callback(x) runs after
    each iteration. Returns x in double precision, and info: 0 if |b - A x| <= max(rtol |b|, atol), computed afresh;
    the iterations done if maxiter or rounding ended the solve first; below 0 after a breakdown.
    """
    if isinstance(x0, str) and x0 == "Mb":
        x0 = b if M is None else M @ np.ravel(b)
    options = _api.options(tolerance=rtol, absolute_tolerance=atol, allow_indefinite=True, preconditioner="none" if M is None else "auto")
    problem = _operands.problem(A, b, x0, M, options, is_whole=True, count=1)
    options.max_iterations = 10 * problem.b.size if maxiter is None else _count(maxiter)

    def observe(iteration: int, snapshot: Callable[[], Reals], _: Any) -> None:
        if iteration > 0 and callback is not None:
            callback(snapshot()[0])

    problem.callback = callback and observe
    raw = _serial.solve(problem)[0]
    result = _result(raw)
    fell_short = result.status in ("max_iterations", "stagnated")
    return problem.x[0], 0 if result.converged else max(1, result.iterations) if fell_short else -int(raw.status)


def solve(A: Any, b: ArrayLike, x0: Optional[ArrayLike] = None, *, comm: Any = None, M: Any = None,
          monitor: Optional[Callable[[int, Sequence[Result]], Any]] = None,
          tolerance: Optional[float] = None, absolute_tolerance: Optional[float] = None, max_iterations: Optional[int] = None,
          reference: Optional[str] = None, method: Optional[str] = None, criterion: Optional[str] = None, tau: Optional[float] = None,
          estimate_condition: bool = False, track_true_residual: bool = False, allow_indefinite: bool = False,
          check_symmetry: bool = False, tuning: Optional[str] = None, preconditioner: Optional[str] = None,
          ilu_level: int = 0, ilu_shift: float = 0.0, block_size: Optional[int] = None, coordinates: Optional[ArrayLike] = None,
          preconditioner_xml: Optional[str] = None) -> tuple[Reals, Result]:
    """Solves A x = b with the options of the C API, and returns x in the shape of b, which may have columns.

    With an mpi4py `comm`, each rank gives a block of consecutive rows of A, with all columns, and its rows of b, x0
    and `coordinates`; M then acts on a rank's own rows. monitor(iteration, results) ends the solve by returning True.
    """
    nodes: list[Reals] = []  # stays alive for the solve

    def make() -> _operands.Problem:
        options = _api.options(
            tolerance=tolerance, absolute_tolerance=absolute_tolerance, max_iterations=_count(max_iterations), reference=reference,
            method=method, criterion=criterion, tau=tau, estimate_condition=estimate_condition, track_true_residual=track_true_residual,
            allow_indefinite=allow_indefinite, check_symmetry=check_symmetry, tuning=tuning, preconditioner=preconditioner,
            ilu_level=ilu_level, ilu_shift=ilu_shift, block_size=block_size,
            preconditioner_xml=preconditioner_xml.encode() if preconditioner_xml else None)
        local = M
        if comm is not None and hasattr(M, "tocsr"):
            local = SimpleNamespace(shape=M.shape, dtype=M.dtype, matvec=M.tocsr().dot)
        made = _operands.problem(A, b, x0, local, options, is_whole=comm is None or not hasattr(A, "tocsr"))
        if coordinates is not None:
            nodes.append(_operands.reals(coordinates, "coordinates"))
            _attach(nodes[0], made, block_size)
        if monitor is not None:
            given = monitor
            made.callback = lambda iteration, _, results: given(iteration, [_result(each) for each in results])
        return made

    problem = make() if comm is None else _tpetra.together(comm, make)
    whole, *columns = _serial.solve(problem) if comm is None else _tpetra.solve(problem, comm)
    return problem.x.T.reshape(np.shape(b)), _result(whole, columns)


def _attach(nodes: Reals, problem: _operands.Problem, block_size: Optional[int]) -> None:
    """Without a block size, a node has a displacement for each dimension."""
    if nodes.ndim != 2:
        raise ValueError("coordinates must have a row for each node")
    size, rows = operator.index(block_size or nodes.shape[1]), problem.matrix.shape[0]
    if len(nodes) * size != rows:
        raise ValueError(f"coordinates has {len(nodes)} nodes of {size} unknowns each, but A has {rows} rows")
    problem.options.block_size, problem.options.dimensions, problem.options.coordinates = size, nodes.shape[1], nodes.ctypes.data
