#include "integrators/training/torch/thread_limit.h"

#include <ATen/Parallel.h>
#include <dlfcn.h>

#include <mutex>

namespace primitiva::internal {
namespace {

/// OpenMP's count belongs to a thread, but that of OpenBLAS to the process.
std::mutex blas_mutex;
int n_limits = 0;
int blas_before = 0;

/// A build of LibTorch may have other libraries in place of these.
void set_count(const char* setter, int count) {
  if (void* const found = dlsym(RTLD_DEFAULT, setter))
    reinterpret_cast<void (*)(int)>(found)(count);
}

int blas_count() {
  void* const found = dlsym(RTLD_DEFAULT, "openblas_get_num_threads");
  return found != nullptr ? reinterpret_cast<int (*)()>(found)() : 0;
}

}  // namespace

ThreadLimit::ThreadLimit(unsigned count) {
  if (count == 0) return;
  openmp_before_ = at::get_num_threads();
  set_count("omp_set_num_threads", static_cast<int>(count));
  const std::scoped_lock lock(blas_mutex);
  if (n_limits++ > 0) return;
  blas_before = blas_count();
  set_count("openblas_set_num_threads", static_cast<int>(count));
}

ThreadLimit::~ThreadLimit() {
  if (openmp_before_ == 0) return;
  set_count("omp_set_num_threads", openmp_before_);
  const std::scoped_lock lock(blas_mutex);
  if (--n_limits == 0) set_count("openblas_set_num_threads", blas_before);
}

}  // namespace primitiva::internal
