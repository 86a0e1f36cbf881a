#pragma once

#include <functional>

namespace primitiva {

/// While it lives, long work on this thread calls `check` about 20 times a second. An exception
/// from `check` stops the work, and reaches the caller as it is, unless it is an `Error`.
class InterruptionScope {
public:
  explicit InterruptionScope(std::function<void()> check);
  InterruptionScope(const InterruptionScope&) = delete;
  InterruptionScope& operator=(const InterruptionScope&) = delete;
  ~InterruptionScope();

  /// Calls the innermost scope's `check`, if that is due. It takes a few nanoseconds otherwise.
  static void poll();

private:
  std::function<void()> check_;
  InterruptionScope* outer_;
  double due_;
};

}  // namespace primitiva
