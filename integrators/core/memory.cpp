#include "integrators/core/memory.h"

#include <fmt/format.h>
#include <primitiva/status.h>
#include <sys/mman.h>

#include <array>
#include <fstream>
#include <optional>
#include <string>
#include "integrators/core/doubles.h"

namespace primitiva::internal {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t large_page = std::size_t{2} << 20U;

/// The number after `key` in a file of the kernel's.
std::optional<double> read_number(const fs::path& path, std::string_view key = {}) {
  std::ifstream file(path);
  file.imbue(std::locale::classic());
  for (std::string word; !key.empty() && file >> word && word != key;) {
  }
  double value = 0;
  return file >> value ? std::optional(value) : std::nullopt;
}

/// The files of a control group, in each version of the kernel's interface.
struct GroupFiles {
  const char* folder;
  const char* limit;
  const char* usage;
  std::array<const char*, 2> caches;  ///< Keys in memory.stat. The kernel can take these back.
};
constexpr GroupFiles version_1{"sys/fs/cgroup/memory",
                               "memory.limit_in_bytes",
                               "memory.usage_in_bytes",
                               {"total_inactive_file", "total_active_file"}};
constexpr GroupFiles version_2{
    "sys/fs/cgroup", "memory.max", "memory.current", {"inactive_file", "active_file"}};

/// A group is also bound by those above it, which is where Slurm and systemd often set the limit.
double free_in_group(const fs::path& root, const GroupFiles& files, fs::path group) {
  for (double least = infinity;; group = group.parent_path()) {
    const fs::path folder = root / files.folder / group;
    if (const auto limit = read_number(folder / files.limit)) {
      double used = read_number(folder / files.usage).value_or(0);
      for (const char* key : files.caches)
        used -= read_number(folder / "memory.stat", key).value_or(0);
      least = std::min(least, *limit - std::clamp(used, 0.0, *limit));
    }
    if (group.empty()) return least;
  }
}

}  // namespace

double free_memory(const fs::path& root) {
  constexpr double petabyte = 1e15;
  const double least = std::min(
      petabyte, 1024 * read_number(root / "proc/meminfo", "MemAvailable:").value_or(infinity));
  // Each line is number:controllers:path, and version 2 names no controllers.
  std::array<fs::path, 2> groups;
  std::ifstream membership(root / "proc/self/cgroup");
  for (std::string line; std::getline(membership, line);) {
    const std::size_t first = line.find(':');
    const std::size_t second = line.find(':', first + 1);
    const std::string controllers = line.substr(first + 1, second - first - 1);
    if (controllers.empty() || controllers.find("memory") != std::string::npos)
      groups[controllers.empty() ? 1 : 0] = fs::path(line.substr(second + 1)).relative_path();
  }
  return std::min({least, free_in_group(root, version_1, groups[0]),
                   free_in_group(root, version_2, groups[1])});
}

void check_memory(double n_doubles) {
  const double needed = n_doubles * sizeof(double);
  if (constexpr double always_there = 3e7; needed < always_there) return;
  if (const double available = free_memory(); needed > available)
    throw Error(
        fmt::format("the mesh is too large for memory: it needs {:.3g} GB, and {:.3g} GB are free",
                    needed / 1e9, available / 1e9));
}

void prefer_large_pages(void* data, std::size_t bytes) {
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
