#include "tpetra/backend.hpp"

#include <KokkosBlas1_dot.hpp>
#include <Tpetra_Vector.hpp>
#include <algorithm>

#include "tpetra/launch.hpp"

namespace pcgrr {
namespace shim {

struct Backend::Slots {
  static Backend& self(void* context) { return *static_cast<Backend*>(context); }
  static const Vector& vector(const void* handle) { return *static_cast<const Vector*>(handle); }
  static auto column(const void* handle, int which) {
    return vector(handle).lend().getVectorNonConst(static_cast<size_t>(which));
  }
  static int fromMpi(int code) { return code == MPI_SUCCESS ? PCGRR_OK : PCGRR_ERROR_BACKEND; }

  static int shape(void* /*context*/, const void* handle, int64_t* rows, int* columns) {
    *rows = static_cast<int64_t>(vector(handle).tpetra().getLocalLength());
    *columns = vector(handle).count();
    return PCGRR_OK;
  }

  static int create(void* context, const void* like, void** made) {
    Backend& backend = self(context);
    return backend.guard([&] {
      auto own = std::make_unique<Vector>(backend.map_, static_cast<size_t>(vector(like).count()),
                                          backend.created_++, backend.tier_);
      backend.work_.push_back(own.get());
      *made = own.release();
    });
  }

  static int destroy(void* context, void* handle) {
    std::vector<Vector*>& work = self(context).work_;
    work.erase(std::remove(work.begin(), work.end(), handle), work.end());
    delete static_cast<Vector*>(handle);
    return PCGRR_OK;
  }

  static int combine(void* context, int which, double a, const void* x, double b, void* y) {
    return self(context).guard([&] {
      const auto target = column(y, which);
      if (a == 0 && b == 0) {
        target->putScalar(0);
      } else if (x == y && (a == 0 || b == 0)) {
        target->scale(a + b);
      } else {
        target->update(a, *column(x, which), b);
      }
      if (self(context).tier_ == Tier::kDevice) vector(y).reclaim();
    });
  }

  static int dot(void* context, int which, const void* x, const void* y, double* sum) {
    const auto local = [which](const void* handle) {
      return Kokkos::subview(column(handle, which)->getLocalViewDevice(Tpetra::Access::ReadOnly),
                             Kokkos::ALL(), 0);
    };
    return self(context).guard([&] {
      *sum = localSize(*self(context).map_) == 0 ? 0 : KokkosBlas::dot(local(x), local(y));
    });
  }

  static int sumStart(void* context, double* values, int count) {
    Backend& backend = self(context);
    backend.mpiThread_ = std::this_thread::get_id();
    return fromMpi(MPI_Iallreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, MPI_SUM, backend.comm_,
                                  &backend.sum_));
  }

  static int sumFinish(void* context) {
    return fromMpi(MPI_Wait(&self(context).sum_, MPI_STATUS_IGNORE));
  }

  static int poll(void* context) {
    const Backend& backend = self(context);
    if (backend.sum_ == MPI_REQUEST_NULL || backend.mpiThread_ != std::this_thread::get_id())
      return PCGRR_OK;
    int done = 0;
    return fromMpi(MPI_Request_get_status(backend.sum_, &done, MPI_STATUS_IGNORE));
  }

  static int entries(void* /*context*/, const void* handle, int which, double** found) {
    *found = vector(handle).columns()[which];
    return PCGRR_OK;
  }

  static int run(void* context, int chunks, pcgrr_kernel kernel, void* argument) {
    using Space = Kokkos::DefaultHostExecutionSpace;
    return self(context).guard([&] {
      Kokkos::parallel_for("pcgrr", Kokkos::RangePolicy<Space>(0, chunks, Kokkos::ChunkSize(1)),
                           [=](int chunk) { kernel(argument, chunk); });
      Space().fence();
    });
  }

  template <class Pass>
  static int launchPass(void* context, const Pass* pass, double* sums, int count) {
    const char* label =
        std::is_same<Pass, pcgrr_fused_pass>::value ? "pcgrr iteration" : "pcgrr pass";
    return self(context).guard(
        [&] { launch(label, *pass, localSize(*self(context).map_), sums, count); });
  }

  static const char* explain(void* context) { return self(context).lastFailure_.message; }

  static int propose(void* context, double* votes) {
    const Agreement& own = self(context).agreement;
    if (own.votes != nullptr) std::copy_n(own.votes, PCGRR_VOTES, votes);
    self(context).lastFailure_ = own.failure;
    return own.failure.code;
  }

  static int adopt(void* context, const double* sums) {
    const Agreement& own = self(context).agreement;
    if (own.votes == nullptr) return PCGRR_OK;
    std::copy_n(sums, PCGRR_VOTES, own.votes);
    return self(context).guard(own.adopt);
  }
};

Backend::Backend(MPI_Comm comm, Tier tier) : comm_(comm), tier_(tier) {
  vtable_.size = sizeof vtable_;
  vtable_.context = this;
  vtable_.shape = Slots::shape;
  vtable_.create = Slots::create;
  vtable_.destroy = Slots::destroy;
  vtable_.combine = Slots::combine;
  vtable_.dot = Slots::dot;
  vtable_.explain = Slots::explain;
  vtable_.propose = Slots::propose;
  vtable_.adopt = Slots::adopt;
  if (comm != MPI_COMM_NULL) {
    MPI_Comm_rank(comm, &vtable_.rank);
    MPI_Comm_size(comm, &vtable_.ranks);
    vtable_.sum_start = Slots::sumStart;
    vtable_.sum_finish = Slots::sumFinish;
  }
  if (tier == Tier::kHost) {
    vtable_.entries = Slots::entries;
    vtable_.run = Slots::run;
    vtable_.threads = hostThreads();
    if (vtable_.ranks > 1) vtable_.poll = Slots::poll;
  } else if (tier == Tier::kDevice) {
    vtable_.pass_version = PCGRR_PASS_VERSION;
    vtable_.device_entries = Slots::entries;
    vtable_.launch_fused = Slots::launchPass<pcgrr_fused_pass>;
    vtable_.launch_steps = Slots::launchPass<pcgrr_step_pass>;
  }
}

// MPI may give a new communicator the handle of one that has been freed.
bool Backend::serves(MPI_Comm comm, Tier tier) const {
  if (comm != comm_ || tier != tier_) return false;
  int rank = 0, ranks = 0;
  if (comm != MPI_COMM_NULL) MPI_Comm_rank(comm, &rank), MPI_Comm_size(comm, &ranks);
  return rank == vtable_.rank && ranks == vtable_.ranks;
}

// A map also describes the other ranks, so it can be new where this rank's rows are not. The core
// itself replaces the vectors whose length is wrong.
bool Backend::moveTo(const RCP<const Map>& map) {
  if (map_ == map) return false;
  const bool hasOtherRows = map_.is_null() || !map_->locallySameAs(*map);
  for (Vector* vector : work_)
    if (vector->tpetra().getLocalLength() == localSize(*map)) vector->moveTo(map);
  map_ = map;
  return hasOtherRows;
}

}  // namespace shim
}  // namespace pcgrr
