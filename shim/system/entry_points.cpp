// The C functions of tpetra.h. No exception passes them.
#include "pcgrr/tpetra.hpp"
#include "system/system.hpp"

struct pcgrr_system {
  MPI_Comm comm = MPI_COMM_NULL;  // a duplicate, which the caller cannot free
  std::unique_ptr<pcgrr::shim::System> system;
  bool busy = false;
};

namespace pcgrr {
namespace shim {
namespace {

bool mpiRuns() {
  int started = 0, ended = 0;
  MPI_Initialized(&started);
  MPI_Finalized(&ended);
  return started != 0 && ended == 0;
}

void requireMpi() {
  if (!mpiRuns())
    throw Failure(PCGRR_ERROR_RUNTIME,
                  "MPI is not running: call pcgrr after MPI_Init and before MPI_Finalize");
}

// Kokkos cannot start twice, so if it is ours it runs until the program ends.
void ensureKokkos() {
  static const bool started = [] {
    if (Kokkos::is_initialized() || kokkosHasEnded()) return false;
    startKokkosQuietly();
    return std::atexit([] {
             if (Kokkos::is_initialized()) Kokkos::finalize();
           }) == 0;
  }();
  static_cast<void>(started);
  if (!Kokkos::is_initialized()) throw Failure(PCGRR_ERROR_RUNTIME, "Kokkos has been finalized");
}

pcgrr_error report(const Failure& failure, char* message) {
  if (message != nullptr) std::snprintf(message, PCGRR_MESSAGE_SIZE, "%s", failure.message);
  return failure.code;
}

template <class Work>
Failure useSystem(pcgrr_system* handle, const Work& work) noexcept {
  if (handle == nullptr) return {PCGRR_ERROR_ARGUMENT, "system is NULL"};
  if (handle->busy) return {PCGRR_ERROR_ARGUMENT, "system is in use by a solve"};
  handle->busy = true;
  Failure failure = attempt([&] {
    requireMpi();
    ensureKokkos();
    work(*handle->system);
  });
  handle->busy = false;
  return failure;
}

template <class Solve>
pcgrr_error solveWith(pcgrr_system* handle, pcgrr_result* result, const Solve& solve) noexcept {
  pcgrr_result outcome;
  pcgrr_result_init(&outcome, PCGRR_RUNNING, nullptr);
  const Failure failure = useSystem(handle, [&](System& system) { solve(system, outcome); });
  if (failure.code != PCGRR_OK && outcome.status != PCGRR_FAILED)
    pcgrr_result_init(&outcome, PCGRR_FAILED, failure.message);
  if (result != nullptr) *result = outcome;
  return failure.code;
}

pcgrr_error setMatrix(pcgrr_system* system, const pcgrr_any_csr& matrix, char* message) {
  return report(useSystem(system, [&](System& s) { s.setMatrix(&matrix); }), message);
}

pcgrr_error solveOnce(MPI_Comm comm, const pcgrr_any_csr& matrix, const double* b, double* x,
                      const pcgrr_options* options, pcgrr_result* result) {
  char message[PCGRR_MESSAGE_SIZE];
  pcgrr_system* system = nullptr;
  pcgrr_error error = pcgrr_system_create(comm, &system, message);
  if (error == PCGRR_OK) error = setMatrix(system, matrix, message);
  if (error == PCGRR_OK) {
    error = pcgrr_system_solve(system, 1, b, x, options, result);
  } else {
    pcgrr_result_init(result, PCGRR_FAILED, message);
  }
  pcgrr_system_destroy(system);
  return error;
}

}  // namespace
}  // namespace shim

pcgrr_error setOperators(pcgrr_system* system, const Teuchos::RCP<const Operator>& matrix,
                         const Teuchos::RCP<const Operator>& preconditioner,
                         char* message) noexcept {
  return shim::report(
      shim::useSystem(system, [&](shim::System& s) { s.setOperators(matrix, preconditioner); }),
      message);
}

}  // namespace pcgrr

using namespace pcgrr::shim;

pcgrr_error pcgrr_system_create(MPI_Comm comm, pcgrr_system** system, char* message) {
  if (system != nullptr) *system = nullptr;
  MPI_Comm own = MPI_COMM_NULL;
  const Failure failure = attempt([&] {
    requireMpi();
    require(comm != MPI_COMM_NULL, "comm is MPI_COMM_NULL");
    int isInter = 0;
    MPI_Comm_test_inter(comm, &isInter);
    require(isInter == 0, "comm is an intercommunicator");
    if (MPI_Comm_dup(comm, &own) != MPI_SUCCESS)
      throw Failure(PCGRR_ERROR_BACKEND, "MPI_Comm_dup failed");
    std::unique_ptr<pcgrr_system> made;
    together(own, [&] {
      require(system != nullptr, "system is NULL");
      ensureKokkos();
      made = std::make_unique<pcgrr_system>();
      made->comm = own;
      // With a tag given, this constructor does not communicate.
      const Comm wrapped = Teuchos::rcp(new Teuchos::MpiComm<int>(Teuchos::opaqueWrapper(own), 1));
      made->system = std::make_unique<System>(wrapped, own);
    });
    if (system != nullptr) *system = made.release();
  });
  if (failure.code != PCGRR_OK && own != MPI_COMM_NULL) MPI_Comm_free(&own);
  return report(failure, message);
}

void pcgrr_system_destroy(pcgrr_system* system) {
  if (system == nullptr) return;
  destroyWhileKokkosRuns(system->system);
  if (mpiRuns()) MPI_Comm_free(&system->comm);
  delete system;
}

pcgrr_error pcgrr_system_set_matrix(pcgrr_system* system, const pcgrr_csr* matrix, char* message) {
  return setMatrix(system, pcgrr_wide_csr(matrix), message);
}

pcgrr_error pcgrr_system_set_matrix32(pcgrr_system* system, const pcgrr_csr32* matrix,
                                      char* message) {
  return setMatrix(system, pcgrr_narrow_csr(matrix), message);
}

void pcgrr_system_forget(pcgrr_system* system) {
  if (system != nullptr) system->system->forget();
}

pcgrr_error pcgrr_system_set_values(pcgrr_system* system, const double* values, char* message) {
  return report(useSystem(system, [&](System& s) { s.setValues(values); }), message);
}

pcgrr_error pcgrr_system_set_operator(pcgrr_system* system, int64_t local_rows,
                                      pcgrr_callback apply, void* context, char* message) {
  return report(useSystem(system, [&](System& s) { s.setOperator(local_rows, apply, context); }),
                message);
}

pcgrr_error pcgrr_system_set_preconditioner(pcgrr_system* system, pcgrr_callback apply,
                                            void* context, char* message) {
  return report(useSystem(system, [&](System& s) { s.setPreconditioner(apply, context); }),
                message);
}

pcgrr_error pcgrr_system_solve(pcgrr_system* system, int columns, const double* b, double* x,
                               const pcgrr_options* options, pcgrr_result* result) {
  return solveWith(system, result, [&](System& s, pcgrr_result& outcome) {
    s.solve(columns, b, x, options, outcome);
  });
}

pcgrr_error pcgrr_system_solve_multivector(pcgrr_system* system, const pcgrr_multivector* b,
                                           pcgrr_multivector* x, const pcgrr_options* options,
                                           pcgrr_result* result) {
  return solveWith(system, result, [&](System& s, pcgrr_result& outcome) {
    s.solve(reinterpret_cast<const pcgrr::MultiVector*>(b),
            reinterpret_cast<pcgrr::MultiVector*>(x), options, outcome);
  });
}

const pcgrr_result* pcgrr_system_column(const pcgrr_system* system, int column) {
  return system != nullptr ? system->system->column(column) : nullptr;
}

pcgrr_error pcgrr_solve_tpetra(MPI_Comm comm, const pcgrr_csr* matrix, const double* b, double* x,
                               const pcgrr_options* options, pcgrr_result* result) {
  return solveOnce(comm, pcgrr_wide_csr(matrix), b, x, options, result);
}

pcgrr_error pcgrr_solve_tpetra32(MPI_Comm comm, const pcgrr_csr32* matrix, const double* b,
                                 double* x, const pcgrr_options* options, pcgrr_result* result) {
  return solveOnce(comm, pcgrr_narrow_csr(matrix), b, x, options, result);
}
