#pragma once

#include <cstddef>
#include <functional>

namespace primitiva::internal {

/// Calls `work(0)` … `work(count − 1)`, on up to `threads` threads (0: one for each core) if that
/// pays. Of several exceptions, that of the lowest index is thrown.
void parallel_for(std::size_t count, unsigned threads,
                  const std::function<void(std::size_t)>& work);

}  // namespace primitiva::internal
