! Solves -u'' = 1 on any number of ranks, each of which holds some consecutive rows.
program csr
  use, intrinsic :: iso_fortran_env, only: real64
  use mpi_f08
  use pcgrr
  implicit none
  integer, parameter :: rows = 50
  integer :: offsets(rows + 1) = 1, columns(3*rows), rank, ranks, i, j, error
  real(real64) :: values(3*rows), b(rows) = 1, x(rows) = 0
  type(pcgrr_options) :: options
  type(pcgrr_result) :: result

  call MPI_Init()
  call MPI_Comm_rank(MPI_COMM_WORLD, rank)
  call MPI_Comm_size(MPI_COMM_WORLD, ranks)
  do i = 1, rows
    offsets(i + 1) = offsets(i)
    do j = max(1, rank*rows + i - 1), min(ranks*rows, rank*rows + i + 1)
      columns(offsets(i + 1)) = j
      values(offsets(i + 1)) = merge(2, -1, j == rank*rows + i)
      offsets(i + 1) = offsets(i + 1) + 1
    end do
  end do
  options = pcgrr_default_options()
  options%preconditioner = PCGRR_PRECONDITIONER_ILU
  error = pcgrr_solve_tpetra(MPI_COMM_WORLD, offsets, columns, values, b, x, options, result)
  if (rank == 0) print *, pcgrr_status_name(result%status), x(1), pcgrr_message(result)
  call MPI_Finalize()
  if (result%status /= PCGRR_CONVERGED) error stop
end program csr
