#pragma once

namespace primitiva::internal {

/// While it lives, LibTorch's OpenMP and OpenBLAS use so many threads; 0 leaves them alone. A
/// program such as Python has long since started them, so their environment variables come too
/// late.
class ThreadLimit {
public:
  explicit ThreadLimit(unsigned count);
  ThreadLimit(const ThreadLimit&) = delete;
  ThreadLimit& operator=(const ThreadLimit&) = delete;
  ~ThreadLimit();

private:
  int openmp_before_ = 0;  ///< 0 if nothing was changed.
};

}  // namespace primitiva::internal
