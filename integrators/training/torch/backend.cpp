#include "integrators/training/torch/backend.h"

#include <primitiva/training_threads.h>

#include <utility>

#include "core/module_loader.h"

namespace primitiva {
namespace {

thread_local unsigned training_threads = 0;

}  // namespace

TrainingThreads::TrainingThreads(unsigned count) : outer_(std::exchange(training_threads, count)) {}
TrainingThreads::~TrainingThreads() { training_threads = outer_; }

const internal::TorchBackend& internal::torch_backend() {
  static const TorchBackend* const backend =
      reinterpret_cast<decltype(&primitiva_torch_backend)>(load_symbol(
          PRIMITIVA_TORCH_MODULE, "primitiva_torch_backend"))([] { return training_threads; });
  return *backend;
}

}  // namespace primitiva
