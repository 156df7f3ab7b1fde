/* Preloaded into MPI tests. MPICH spins while it waits, so with more ranks than cores every message
   would cost a whole time slice. This makes the idle loop of its UCX transport give way. */
#define _GNU_SOURCE  // NOLINT
#include <dlfcn.h>
#include <sched.h>

unsigned ucp_worker_progress(void *worker) {
  static unsigned (*progress)(void *);
  if (!progress)
    *(void **)&progress = dlsym(dlopen("libucp.so.0", RTLD_LAZY), "ucp_worker_progress");
  const unsigned events = progress(worker);
  if (events == 0) sched_yield();
  return events;
}
