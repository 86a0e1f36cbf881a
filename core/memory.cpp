#include "core/memory.h"

#include <fmt/format.h>
#include <primitiva/status.h>
#include <sys/mman.h>

#include <fstream>
#include <string>

namespace primitiva::internal {

void check_memory(double n_doubles) {
  const double needed = n_doubles * sizeof(double);
  if (constexpr double always_there = 3e7; needed < always_there) return;
  std::ifstream kernel("/proc/meminfo");
  for (std::string word; kernel >> word && word != "MemAvailable:";) {
  }
  if (double kibibytes = 0; kernel >> kibibytes && needed > 1024 * kibibytes)
    throw Error(
        fmt::format("the mesh is too large for memory: it needs {:.3g} GB, and {:.3g} GB are free",
                    needed / 1e9, 1024 * kibibytes / 1e9));
}

void prefer_large_pages(void* data, std::size_t bytes) {
  constexpr std::size_t large_page = std::size_t{2} << 20U;
  if (std::align(large_page, large_page, data, bytes) != nullptr)
    madvise(data, bytes / large_page * large_page, MADV_HUGEPAGE);
}

std::unique_ptr<double[]> make_array(std::size_t size) {
  check_memory(static_cast<double>(size));
  auto array = std::make_unique_for_overwrite<double[]>(size);
  prefer_large_pages(array.get(), size * sizeof(double));
  return array;
}

}  // namespace primitiva::internal
