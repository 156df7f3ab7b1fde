! The constants and structs of pcgrr.h, which explains each. Programs use the module pcgrr.
module pcgrr_types
  use, intrinsic :: iso_c_binding, only: c_bool, c_char, c_double, c_funptr, c_int, c_int64_t, c_ptr, c_size_t
  implicit none
  private :: c_bool, c_char, c_double, c_funptr, c_int, c_int64_t, c_ptr, c_size_t

  integer, parameter :: PCGRR_MESSAGE_SIZE = 320, PCGRR_COLUMNS_BY_CACHE = -1, PCGRR_MAX_DEGREE = 999

  enum, bind(c)
    enumerator :: PCGRR_OK = 0, PCGRR_ERROR_ARGUMENT, PCGRR_ERROR_MEMORY, PCGRR_ERROR_BACKEND, &
                  PCGRR_ERROR_OPERATOR, PCGRR_ERROR_MATRIX, PCGRR_ERROR_RUNTIME
    enumerator :: PCGRR_RUNNING = 0, PCGRR_CONVERGED, PCGRR_STAGNATED, PCGRR_MAX_ITERATIONS, PCGRR_STOPPED, &
                  PCGRR_SINGULAR, PCGRR_INDEFINITE_MATRIX, PCGRR_INDEFINITE_PRECONDITIONER, PCGRR_NOT_FINITE, &
                  PCGRR_FAILED
    enumerator :: PCGRR_METHOD_P_CG_RR = 0, PCGRR_METHOD_P_CG, PCGRR_METHOD_CG_CG, PCGRR_METHOD_CG
    enumerator :: PCGRR_CRITERION_CALIBRATED = 0, PCGRR_CRITERION_PUBLISHED
    enumerator :: PCGRR_REFERENCE_RHS = 0, PCGRR_REFERENCE_INITIAL_RESIDUAL, &
                  PCGRR_REFERENCE_PRECONDITIONED_INITIAL_RESIDUAL, PCGRR_REFERENCE_ONE
    enumerator :: PCGRR_PRECONDITIONER_AUTO = 0, PCGRR_PRECONDITIONER_NONE, PCGRR_PRECONDITIONER_JACOBI, &
                  PCGRR_PRECONDITIONER_ILU, PCGRR_PRECONDITIONER_AMG, PCGRR_PRECONDITIONER_CHEBYSHEV, &
                  PCGRR_PRECONDITIONER_SGS
    enumerator :: PCGRR_TUNING_FULL = 0, PCGRR_TUNING_TPETRA_PRODUCT, PCGRR_TUNING_PLAIN, PCGRR_TUNING_DEVICE
    enumerator :: PCGRR_CONTINUE = 0, PCGRR_STOP, PCGRR_STOP_TOGETHER
    enumerator :: PCGRR_TEST_NONE = 0, PCGRR_TEST_RESIDUAL, PCGRR_TEST_FLOOR, PCGRR_TEST_ERROR
    enumerator :: PCGRR_PATH_CALLER = 0, PCGRR_PATH_DIAGONAL, PCGRR_PATH_IN_PLACE, PCGRR_PATH_PACKED, &
                  PCGRR_PATH_SMOOTHER, PCGRR_PATH_MULTIGRID
  end enum

  type, bind(c) :: pcgrr_result
    integer(c_int) :: status
    integer(c_int64_t) :: iterations, replacements, classical_iterations
    real(c_double) :: residual_norm, relative_residual, recursive_residual, estimated_gap, true_gap
    real(c_double) :: reference_norm, condition_estimate
    character(kind=c_char) :: message(PCGRR_MESSAGE_SIZE)
    real(c_double) :: setup_seconds
    integer(c_int64_t) :: products
    real(c_double) :: wait_seconds, error_estimate, null_space_share, ilu_shift
    integer(c_int) :: converged_by, suggested_degree, matrix_path, preconditioner_path
    logical(c_bool) :: preconditioner_rebuilt, reserved_flags(7)
    real(c_double) :: reserved(7)
  end type pcgrr_result

  type, bind(c) :: pcgrr_options
    integer(c_size_t) :: size = 0
    real(c_double) :: tolerance, absolute_tolerance
    integer(c_int64_t) :: max_iterations
    integer(c_int) :: reference, method, criterion
    real(c_double) :: tau
    logical(c_bool) :: estimate_condition, track_true_residual, allow_indefinite
    type(c_funptr) :: monitor
    type(c_ptr) :: monitor_context
    integer(c_int) :: preconditioner, ilu_level
    real(c_double) :: ilu_shift
    logical(c_bool) :: keep_preconditioner, check_symmetry
    integer(c_int) :: tuning
    real(c_double) :: reserved
    integer(c_int) :: block_size, dimensions
    type(c_ptr) :: coordinates, preconditioner_xml
    integer(c_int) :: polynomial_degree, guess_history
    real(c_double) :: error_tolerance
    logical(c_bool) :: constant_null_space
    integer(c_int) :: null_vector_count
    type(c_ptr) :: null_vectors
    type(c_funptr) :: confirm
    integer(c_int64_t) :: columns_at_once
    logical(c_bool) :: accept_floor, reserved_flags(7)
    ! Later fields go here. A function's result must keep its size, or older programs would break.
    integer(c_int64_t) :: later(9)
  end type pcgrr_options

  type, bind(c) :: pcgrr_csr
    integer(c_int64_t) :: rows
    type(c_ptr) :: row_offsets, columns, values
    integer(c_int) :: index_base
  end type pcgrr_csr
end module pcgrr_types
