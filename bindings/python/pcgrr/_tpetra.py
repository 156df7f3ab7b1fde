"""A solve on Tpetra, over the ranks of an mpi4py communicator."""

import ctypes as c
from contextlib import ExitStack
from typing import Any, Callable

from . import _api
from ._calls import Calls
from ._operands import Function, Problem, Reals, Sparse


def together(comm: Any, make: Callable[[], Problem]) -> Problem:
    """Raises on every rank if `make` does on any, so that none is left waiting."""
    try:
        made, failure = make(), None
    except Exception as error:
        failure = error
    failures = comm.allgather(failure and (type(failure), str(failure)))
    for rank, found in enumerate(failures):
        if found:
            raise found[0](f"rank {rank}: {found[1]}" if len(failures) > 1 else found[1]) from failure
    return made


def _handle(comm: Any) -> Any:
    from mpi4py import MPI

    ours, theirs = (c.cast(library.MPI_Comm_rank, c.c_void_p).value for library in (_api.tpetra(), c.CDLL(MPI.__file__)))
    if ours != theirs:
        raise RuntimeError("mpi4py was built with another MPI than pcgrr and its Trilinos")
    return (c.c_int if MPI._sizeof(comm) == c.sizeof(c.c_int) else c.c_void_p)(MPI._handleof(comm))


def _no_snapshot() -> Reals:
    raise NotImplementedError


def solve(problem: Problem, comm: Any) -> list[_api.Result]:
    """The result over all right-hand sides, and then that of each."""
    library, system, result = _api.tpetra(), c.c_void_p(), _api.Result()
    with Calls() as calls, ExitStack() as stack:
        _api.call(library.pcgrr_system_create, _handle(comm), c.byref(system))
        stack.callback(library.pcgrr_system_destroy, system)
        matrix = problem.matrix
        if isinstance(matrix, Sparse):
            _api.call(library.pcgrr_system_set_matrix, system, c.byref(matrix.csr()))
        else:
            _api.call(library.pcgrr_system_set_operator, system, c.c_int64(matrix.shape[0]), calls.operator(matrix.apply), None)
        if isinstance(problem.preconditioner, Function):
            _api.call(library.pcgrr_system_set_preconditioner, system, calls.operator(problem.preconditioner.apply), None)
        problem.options.monitor = calls.monitor(problem, _no_snapshot)
        error = library.pcgrr_system_solve(system, len(problem.b), c.c_void_p(problem.b.ctypes.data), c.c_void_p(problem.x.ctypes.data),
                                           c.byref(problem.options), c.byref(result))
        each = [_api.Result.from_buffer_copy(library.pcgrr_system_column(system, k)[0]) for k in range(0 if error else len(problem.b))]
    _api.check(error, result.message)
    return [result, *each]
