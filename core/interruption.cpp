#include <primitiva/interruption.h>

#include <ctime>
#include <utility>

namespace primitiva {
namespace {

constexpr double seconds_between_checks = 0.05;

thread_local InterruptionScope* innermost_scope = nullptr;

/// The coarse clock needs no call into the kernel, even in a virtual machine.
double coarse_seconds() {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

}  // namespace

InterruptionScope::InterruptionScope(std::function<void()> check)
    : check_(std::move(check)),
      outer_(std::exchange(innermost_scope, this)),
      due_(coarse_seconds() + seconds_between_checks) {}

InterruptionScope::~InterruptionScope() { innermost_scope = outer_; }

void InterruptionScope::poll() {
  InterruptionScope* const scope = innermost_scope;
  if (scope == nullptr || coarse_seconds() < scope->due_) return;
  scope->due_ = coarse_seconds() + seconds_between_checks;
  scope->check_();
}

}  // namespace primitiva
