"""The structs and functions of the C headers."""

import ctypes as c
import functools
from pathlib import Path
from typing import Any

MESSAGE_SIZE = 320
OK, ERROR_ARGUMENT, ERROR_MEMORY, ERROR_MATRIX = 0, 1, 2, 5
CONTINUE, STOP = 0, 1
COLUMNS_BY_CACHE = -1
NEEDS_TRILINOS = ("needs a pcgrr that was built with Trilinos, and this one was not: install Trilinos and an mpi4py on the same MPI "
                  "(on Debian, trilinos-all-dev and python3-mpi4py), and then pcgrr again, with PCGRR_WITH_TRILINOS=ON pip install "
                  "--force-reinstall --no-cache-dir, or with CMake")

# The names of each enum's values, in order.
CHOICES = {
    "reference": ["rhs", "initial_residual", "preconditioned_initial_residual", "one"],
    "method": ["p-cg-rr", "p-cg", "cg-cg", "cg"],
    "criterion": ["calibrated", "published"],
    "preconditioner": ["auto", "none", "jacobi", "ilu", "amg", "chebyshev", "sgs"],
    "tuning": ["full", "tpetra product", "plain", "device"],
}


def _fields(*groups: tuple[Any, str]) -> list[tuple[str, Any]]:
    return [(name, kind) for kind, names in groups for name in names.split()]


class Result(c.Structure):
    _fields_ = _fields(
        (c.c_int, "status"), (c.c_int64, "iterations replacements classical_iterations"),
        (c.c_double, "residual_norm relative_residual recursive_residual estimated_gap true_gap"),
        (c.c_double, "reference_norm condition_estimate"), (c.c_char * MESSAGE_SIZE, "message"),
        (c.c_double, "setup_seconds"), (c.c_int64, "products"), (c.c_double, "wait_seconds error_estimate null_space_share ilu_shift"),
        (c.c_int, "converged_by suggested_degree matrix_path preconditioner_path"), (c.c_bool, "preconditioner_rebuilt"),
        (c.c_bool * 7, "reserved_flags"), (c.c_double * 7, "reserved"))


Monitor = c.CFUNCTYPE(c.c_int, c.c_void_p, c.c_int64, c.c_int, c.POINTER(Result))
Apply = c.CFUNCTYPE(c.c_int, c.c_void_p, c.c_void_p, c.c_void_p)


class Options(c.Structure):
    _fields_ = _fields(
        (c.c_size_t, "size"), (c.c_double, "tolerance absolute_tolerance"), (c.c_int64, "max_iterations"),
        (c.c_int, "reference method criterion"), (c.c_double, "tau"),
        (c.c_bool, "estimate_condition track_true_residual allow_indefinite"), (Monitor, "monitor"),
        (c.c_void_p, "monitor_context"), (c.c_int, "preconditioner ilu_level"), (c.c_double, "ilu_shift"),
        (c.c_bool, "keep_preconditioner check_symmetry"), (c.c_int, "tuning"), (c.c_double, "reserved"),
        (c.c_int, "block_size dimensions"), (c.c_void_p, "coordinates"), (c.c_char_p, "preconditioner_xml"),
        (c.c_int, "polynomial_degree guess_history"), (c.c_double, "error_tolerance"), (c.c_bool, "constant_null_space"),
        (c.c_int, "null_vector_count"), (c.c_void_p, "null_vectors confirm"), (c.c_int64, "columns_at_once"),
        (c.c_bool, "accept_floor"), (c.c_bool * 7, "reserved_flags"))


class Csr(c.Structure):
    """For indices of either width."""

    _fields_ = _fields((c.c_int64, "rows"), (c.c_void_p, "row_offsets columns values"), (c.c_int, "index_base"))


class Array(c.Structure):
    _fields_ = _fields((c.c_void_p, "values"), (c.c_int64, "rows stride"), (c.c_int, "columns"))


class Operator(c.Structure):
    """Its first fields; `size` tells the library how many."""

    _fields_ = _fields((c.c_size_t, "size"), (c.c_void_p, "context"), (Apply, "apply"), (c.c_void_p, "diagonal"))


def _path(name: str) -> Path:
    package = Path(__file__).resolve().parent
    return package / (package / "libraries.txt").read_text().strip() / f"lib{name}.so.0"


def has_trilinos() -> bool:
    return _path("pcgrr_tpetra").exists()


@functools.cache
def core() -> c.CDLL:
    library = c.CDLL(str(_path("pcgrr")))
    library.pcgrr_status_name.restype = library.pcgrr_version.restype = c.c_char_p
    library.pcgrr_test_name.restype = library.pcgrr_path_name.restype = c.c_char_p
    library.pcgrr_serial_backend.restype = library.pcgrr_serial_matrix_operator.restype = c.POINTER(c.c_char)
    library.pcgrr_solver_column.restype = c.POINTER(Result)
    return library


@functools.cache
def tpetra() -> c.CDLL:
    if not has_trilinos():
        raise RuntimeError(f"comm {NEEDS_TRILINOS}")
    library = c.CDLL(str(_path("pcgrr_tpetra")))
    library.pcgrr_system_column.restype = c.POINTER(Result)
    return library


def check(error: int, message: bytes) -> None:
    if error != OK:
        kind = {ERROR_ARGUMENT: ValueError, ERROR_MATRIX: ValueError, ERROR_MEMORY: MemoryError}.get(error, RuntimeError)
        raise kind(message.decode(errors="replace"))


def call(function: Any, *arguments: Any) -> None:
    """For a function whose last argument takes a message."""
    message = c.create_string_buffer(MESSAGE_SIZE)
    error = function(*arguments, message)
    check(error, message.value)
