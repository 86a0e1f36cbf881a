#include "integrators/core/memory.h"

#include <fmt/format.h>
#include <primitiva/status.h>
#include <sys/mman.h>

#include <fstream>
#include <string>
#include "integrators/core/doubles.h"

namespace primitiva::internal {
namespace {

constexpr std::size_t large_page = std::size_t{2} << 20U;

/// The number after `key` in a file of the kernel's, or infinity.
double read_limit(const char* path, std::string_view key = {}) {
  std::ifstream file(path);
  for (std::string word; !key.empty() && file >> word && word != key;) {
  }
  double value = 0;
  return file >> value ? value : infinity;
}

}  // namespace

void check_memory(double n_doubles) {
  const double needed = n_doubles * sizeof(double);
  if (constexpr double always_there = 1e8; needed < always_there) return;
  const double available = std::min(
      {1024 * read_limit("/proc/meminfo", "MemAvailable:"), read_limit("/sys/fs/cgroup/memory.max"),
       read_limit("/sys/fs/cgroup/memory/memory.limit_in_bytes"), 1e15});
  if (needed > available)
    throw Error(
        fmt::format("the mesh is too large for memory: it needs {:.3g} GB, and {:.3g} GB are free",
                    needed / 1e9, available / 1e9));
}

void prefer_large_pages(double* data, std::size_t size) {
  void* start = data;
  std::size_t bytes = size * sizeof(double);
  if (std::align(large_page, large_page, start, bytes) != nullptr)
    madvise(start, bytes / large_page * large_page, MADV_HUGEPAGE);
}

std::unique_ptr<double[]> make_array(std::size_t size) {
  check_memory(static_cast<double>(size));
  auto array = std::make_unique_for_overwrite<double[]>(size);
  prefer_large_pages(array.get(), size);
  return array;
}

}  // namespace primitiva::internal
