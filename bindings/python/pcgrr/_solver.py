"""A solver that is kept between solves."""

import operator
import time
from typing import Any, Callable, NoReturn, Optional, Sequence, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from . import _api, _operands, _options, _serial, _tpetra
from ._calls import Observer
from ._operands import Numbers, Operand, Reals
from ._result import Result, result_of

Made = TypeVar("Made")
Kept = TypeVar("Kept", bound="Solver")


class Solver:
    """Keeps A, its preconditioner and packed copy, the work space and, with guess_history, earlier solutions.

    The options are those of the C API. With an mpi4py `comm`, each rank gives a block of consecutive rows of A, with all
    columns, and its rows of b, x0, `coordinates` and `null_space`; M then acts on a rank's own rows.
    monitor(iteration, results) ends a solve by returning True. `null_space` is "constant", or vectors as columns.
    """

    _copies_matrix = True
    _has_complex_vectors = False

    def __init__(self, A: Any, *, comm: Any = None, M: Any = None, monitor: Optional[Callable[[int, Sequence[Result]], Any]] = None,
                 tolerance: Optional[float] = None, absolute_tolerance: Optional[float] = None, error_tolerance: Optional[float] = None,
                 max_iterations: Optional[float] = None, reference: Optional[str] = None, method: Optional[str] = None,
                 criterion: Optional[str] = None, tau: Optional[float] = None, estimate_condition: bool = False,
                 track_true_residual: bool = False, allow_indefinite: bool = False, check_symmetry: bool = False,
                 tuning: Optional[str] = None, preconditioner: Optional[str] = None, keep_preconditioner: bool = False,
                 ilu_level: int = 0, ilu_shift: float = 0.0, block_size: Optional[int] = None, coordinates: Optional[ArrayLike] = None,
                 preconditioner_xml: Optional[str] = None, polynomial_degree: int = 0, guess_history: int = 0,
                 null_space: Optional[ArrayLike] = None, columns_at_once: Optional[int] = None, accept_floor: bool = False,
                 **unknown: NoReturn) -> None:
        self._comm, self._monitor = comm, monitor
        self._arrays: list[Reals] = []  # that the options point to

        def prepare() -> tuple[Operand, Optional[Operand]]:
            for name in unknown:
                elsewhere = f"give it to the solver's solve(b, {name}=...)" if name in ("x0", "residuals") else None
                raise _options.unknown_keyword(name, _options.keywords_of(Solver.__init__), elsewhere)
            inverse = _operands.from_factors(M)
            self._is_complex = self._has_complex_vectors or _operands.is_complex(A, inverse)
            self._options = _options.options(
                tolerance=tolerance, absolute_tolerance=absolute_tolerance, error_tolerance=error_tolerance,
                max_iterations=max_iterations,
                reference=reference, method=method, criterion=criterion, tau=tau, estimate_condition=estimate_condition,
                track_true_residual=track_true_residual, allow_indefinite=allow_indefinite, check_symmetry=check_symmetry,
                tuning=tuning, preconditioner=preconditioner, keep_preconditioner=keep_preconditioner, ilu_level=ilu_level,
                ilu_shift=ilu_shift, block_size=block_size, preconditioner_xml=_options.xml_text(preconditioner_xml),
                polynomial_degree=polynomial_degree, guess_history=guess_history,
                columns_at_once=columns_at_once, accept_floor=accept_floor)
            matrix = self._matrix_of(A)
            self._rows = matrix.shape[0]
            self._take_nodes(coordinates, block_size)
            self._take_null_space(null_space)
            return matrix, self._preconditioner_of(inverse)

        matrix, inverse = self._together(prepare)
        if len(set(self._of_all_ranks(self._is_complex))) > 1:
            raise TypeError("A is complex, or b is, on some ranks only")
        # Earlier releases counted a complex unknown as two here. That still works where the rows allow no other meaning.
        splits_nodes = self._is_complex and coordinates is None and self._rows % max(1, self._options.block_size) != 0
        if self._is_complex and any(self._of_all_ranks(splits_nodes)):
            self._options.block_size //= 2
        self._system: Any = _serial.System(inverse, self._options) if comm is None else _tpetra.System(comm, inverse)
        try:
            self._system.set_matrix(matrix)
        except BaseException:
            self.close()
            raise

    def solve(self, b: ArrayLike, x0: Optional[ArrayLike] = None, *, residuals: Optional[list[Any]] = None,
              **unknown: NoReturn) -> tuple[Numbers, Result]:
        """Returns x in the shape of b, which may have columns.

        `residuals` is filled with the residual's norm for the guess and each iteration; for several columns, with arrays of them.
        """
        for name in unknown:
            option = _options.synonyms(name, _options.keywords_of(Solver.__init__))
            raise _options.unknown_keyword(name, ["x0", "residuals"], f"write pcgrr.Solver(A, {option[0]}=...)" if option else None)
        monitor, start = self._monitor, time.perf_counter()
        x, (whole, *columns) = self._run(b, x0, None if monitor is None else _reporting_to(monitor), residuals)
        return x.T.reshape(np.shape(b)), result_of(whole, columns, time.perf_counter() - start)

    def update(self, A: Any) -> None:
        """Takes a matrix of the same shape in place of the old one. The guess history stays."""
        def prepare() -> Operand:
            matrix = self._matrix_of(A)
            if matrix.shape[0] != self._rows:
                raise ValueError(f"A has the shape {A.shape}, which is not that of the matrix before it")
            return matrix

        self._open_system().set_matrix(self._together(prepare))

    def forget(self) -> None:
        """Clears the guess history."""
        self._open_system().forget()

    def close(self) -> None:
        """Frees all that is kept, as losing the last reference does. With a comm, all ranks call it."""
        if self._system is not None:
            self._system.close()
        self._system = None

    def __enter__(self: Kept) -> Kept:
        return self

    def __exit__(self, *_: Any) -> None:
        self.close()

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Solver cannot be copied or pickled, as it owns memory in the C library; make another Solver from A")

    def _open_system(self) -> Any:
        if self._system is None:
            raise ValueError("the solver has been closed")
        return self._system

    def _together(self, work: Callable[[], Made]) -> Made:
        return work() if self._comm is None else _tpetra.together(self._comm, work)

    def _of_all_ranks(self, own: bool) -> list[bool]:
        return [own] if self._comm is None else list(self._comm.allgather(own))

    def _run(self, b: ArrayLike, x0: Optional[ArrayLike], observer: Optional[Observer], residuals: Optional[list[Any]],
             count: Optional[int] = None) -> tuple[Numbers, list[_api.Result]]:
        """x has a row for each column of b. The first result is over all of them."""
        def prepare() -> tuple[Reals, Reals]:
            if residuals is not None and not hasattr(residuals, "append"):
                raise TypeError("residuals takes a list to fill; write residuals=history, after history = []")
            rhs = _operands.columns(b, "b", self._rows, self._is_complex, count)
            return rhs, np.zeros(rhs.shape) if x0 is None else _operands.columns(x0, "x0", self._rows, self._is_complex, len(rhs)).copy()

        rhs, x = self._together(prepare)
        kind = np.complex128 if self._is_complex else np.float64
        seen = None if observer is None else _seeing_as(kind, observer)
        if residuals is not None:
            del residuals[:]
            seen = _recording_in(residuals, seen)
        options = _api.Options.from_buffer_copy(self._options)
        # A monitor sees all right-hand sides together. The ranks must group them alike, though only some may have one.
        is_watched = any(self._of_all_ranks(seen is not None))
        if not is_watched and options.columns_at_once == 0:
            options.columns_at_once = _api.COLUMNS_BY_CACHE
        results = self._open_system().solve(rhs, x, options, seen)
        if residuals is not None and not residuals:  # the solve ended before it had a recursive residual
            residuals.append(_one_or_all([each.residual_norm for each in results[1:]]))
        return x.view(kind), results

    def _matrix_of(self, A: Any) -> Operand:
        matrix = _operands.operand(A, "A", self._is_complex, self._copies_matrix)
        if matrix.shape[0] != matrix.shape[1] and (self._comm is None or not hasattr(A, "tocsr")):
            raise ValueError(f"A has the shape {np.shape(A)}; it must be square")
        return matrix

    def _preconditioner_of(self, M: Any) -> Optional[Operand]:
        if M is None:
            return None
        if self._options.preconditioner != 0:
            raise ValueError("give M or a preconditioner, not both")
        inverse = _operands.operand(M, "M", self._is_complex, self._copies_matrix, may_be_sparse=self._comm is None)
        if inverse.shape != (self._rows, self._rows):
            raise ValueError(f"M has the shape {np.shape(M)}; it must be square, with the rows of A")
        return inverse

    def _take_nodes(self, coordinates: Optional[ArrayLike], block_size: Optional[int]) -> None:
        """Without a block size, a node has a displacement for each dimension. A complex unknown counts as two."""
        parts = 1 + self._is_complex
        if coordinates is None:
            _options.set_option(self._options, "block_size", (block_size or 1) * parts if self._is_complex else block_size or 0)
            return
        nodes = _operands.reals(coordinates, "coordinates").copy()
        if nodes.ndim != 2:
            raise ValueError("coordinates must have a row for each node")
        size = operator.index(block_size or nodes.shape[1])
        if len(nodes) * size * parts != self._rows:
            raise ValueError(f"coordinates has {len(nodes)} nodes of {size} unknowns each, but A has {self._rows // parts} rows")
        if self._is_complex and (size, nodes.shape[1]) == (1, 2):  # its two parts must not pass for displacements in the plane
            nodes = np.column_stack([nodes, np.zeros(len(nodes))])
        self._arrays.append(nodes)
        self._options.block_size, self._options.dimensions, self._options.coordinates = size * parts, nodes.shape[1], nodes.ctypes.data

    def _take_null_space(self, null_space: Optional[ArrayLike]) -> None:
        if isinstance(null_space, str):
            if null_space != "constant":
                raise ValueError(f"null_space is {null_space!r}; it must be 'constant', or vectors")
            self._options.constant_null_space = not self._is_complex
            null_space = np.ones(self._rows // 2) if self._is_complex else None
        if null_space is not None:
            given = np.column_stack([null_space, 1j * np.asarray(null_space)]) if self._is_complex else null_space
            vectors = _operands.columns(given, "null_space", self._rows, self._is_complex).copy()
            self._arrays.append(vectors)
            self._options.null_vector_count, self._options.null_vectors = len(vectors), vectors.ctypes.data


def _reporting_to(monitor: Callable[[int, Sequence[Result]], Any]) -> Observer:
    return lambda iteration, _, results: monitor(iteration, [result_of(each) for each in results])


def _one_or_all(norms: list[float]) -> Any:
    return norms[0] if len(norms) == 1 else np.array(norms)


def _recording_in(residuals: list[Any], observer: Optional[Observer]) -> Observer:
    def record(iteration: int, snapshot: Callable[[], Numbers], results: list[_api.Result]) -> Any:
        residuals[iteration:] = [_one_or_all([each.recursive_residual * each.reference_norm for each in results])]
        return observer is not None and observer(iteration, snapshot, results)

    return record


def _seeing_as(kind: Any, observer: Observer) -> Observer:
    return lambda iteration, snapshot, results: observer(iteration, lambda: snapshot().view(kind), results)


class SolverForOneCall(Solver):
    """It works on the caller's own arrays."""

    _copies_matrix = False
    run = Solver._run

    def __init__(self, has_complex_vectors: bool, A: Any, **options: Any) -> None:
        self._has_complex_vectors = has_complex_vectors
        super().__init__(A, **options)
