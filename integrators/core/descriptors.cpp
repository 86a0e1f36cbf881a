#include "integrators/core/descriptors.h"

#include <fmt/format.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <charconv>

namespace primitiva::internal {
namespace {

namespace fs = std::filesystem;

/// As many as Linux follows.
constexpr int max_links = 40;

std::optional<int> descriptor_spelt_by(const fs::path& path) {
  if (path == "/dev/stdin") return STDIN_FILENO;
  if (path == "/dev/stdout") return STDOUT_FILENO;
  if (path == "/dev/stderr") return STDERR_FILENO;
  const std::string name = path.filename().string();
  int number = -1;
  if (std::from_chars(name.data(), name.data() + name.size(), number).ptr !=
          name.data() + name.size() ||
      number < 0)
    return std::nullopt;
  std::error_code missing;
  const bool is_ours =
      path.parent_path() == "/dev/fd" ||
      fs::canonical(path.parent_path(), missing) == fmt::format("/proc/{}/fd", getpid()) ||
      path.parent_path() == "/proc/self/fd";
  return is_ours ? std::optional(number) : std::nullopt;
}

}  // namespace

fs::path behind_links(fs::path path) {
  std::error_code no_link;
  for (int count = 0; count < max_links && !descriptor_spelt_by(path); ++count) {
    const fs::path target = fs::read_symlink(path, no_link);
    if (no_link) break;
    path = path.parent_path() / target;
  }
  return path;
}

std::optional<int> descriptor_named_by(const fs::path& path) {
  return descriptor_spelt_by(behind_links(path));
}

std::optional<int> output_descriptor(const fs::path& path) {
  if (const auto named = descriptor_named_by(path)) return named;
  struct stat file {};
  if (stat(path.c_str(), &file) != 0 || !S_ISREG(file.st_mode)) return std::nullopt;
  for (const int descriptor : {STDOUT_FILENO, STDERR_FILENO})
    if (struct stat open{};
        fstat(descriptor, &open) == 0 && open.st_dev == file.st_dev && open.st_ino == file.st_ino)
      return descriptor;
  return std::nullopt;
}

DescriptorBuffer::int_type DescriptorBuffer::overflow(int_type c) {
  if (sync() != 0) return traits_type::eof();
  return traits_type::eq_int_type(c, traits_type::eof()) ? 0 : sputc(traits_type::to_char_type(c));
}

int DescriptorBuffer::sync() {
  for (const char* next = pbase(); next < pptr();) {
    const ssize_t count = write(descriptor_, next, static_cast<std::size_t>(pptr() - next));
    if (count >= 0) {
      next += count;
    } else if (errno == EAGAIN) {
      pollfd request{descriptor_, POLLOUT, 0};
      poll(&request, 1, -1);
    } else if (errno != EINTR) {
      return -1;
    }
  }
  reset();
  return 0;
}

}  // namespace primitiva::internal
