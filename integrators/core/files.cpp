#include "integrators/core/files.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <primitiva/status.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <fstream>
#include <system_error>

namespace primitiva::internal {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void fail(const char* action, const fs::path& path, int cause = errno) {
  throw Error(fmt::format("cannot {} '{}': {}", action, path.string(),
                          std::generic_category().message(cause)));
}

fs::path folder_of(const fs::path& path) {
  return path.has_parent_path() ? path.parent_path() : ".";
}

/// A pipe or a device, which must be written to and never replaced.
bool is_special(const fs::path& path) {
  std::error_code ignored;
  return fs::is_other(path, ignored);
}

void write_stream(const fs::path& file, const fs::path& shown,
                  const std::function<void(std::ostream&)>& write) {
  std::ofstream stream(file, std::ios::binary);
  if (!stream) fail("write", shown);
  write(stream);
  stream.close();
  if (!stream) fail("write", shown);
}

/// The file under construction. Where the system allows, it has no name until it is complete, so
/// that a killed process leaves nothing behind.
class Draft {
public:
  explicit Draft(fs::path target) : target_(std::move(target)) {
    static std::atomic<unsigned> count = 0;
    name_ = folder_of(target_) / fmt::format(".primitiva-{}-{}.part", getpid(), count++);
    constexpr mode_t mode = 0666;
    if (access("/proc/self/fd", F_OK) == 0)
      descriptor_ = open(folder_of(target_).c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, mode);
    has_name_ = descriptor_ < 0;
    if (has_name_) descriptor_ = open(name_.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, mode);
    if (descriptor_ < 0) fail("write", target_);
  }
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;
  ~Draft() {
    close(descriptor_);
    if (has_name_) unlink(name_.c_str());
  }

  fs::path path() const {
    return has_name_ ? name_ : fs::path(fmt::format("/proc/self/fd/{}", descriptor_));
  }

  void publish() {
    if (struct stat earlier{}; stat(target_.c_str(), &earlier) == 0)
      fchmod(descriptor_, earlier.st_mode);
    if (fsync(descriptor_) != 0) fail("write", target_);
    if (!has_name_ &&
        linkat(AT_FDCWD, path().c_str(), AT_FDCWD, name_.c_str(), AT_SYMLINK_FOLLOW) != 0)
      fail("write", target_);
    has_name_ = true;
    if (rename(name_.c_str(), target_.c_str()) != 0) fail("write", target_);
    has_name_ = false;
  }

private:
  fs::path target_;
  fs::path name_;
  int descriptor_ = -1;
  bool has_name_ = false;
};

}  // namespace

std::string read_file(const fs::path& path, std::size_t max_bytes) {
  const auto check_size = [&](std::uintmax_t size) {
    if (size > max_bytes)
      throw Error(fmt::format("'{}' is larger than the limit of {} MiB", path.string(),
                              max_bytes / mebibyte));
  };
  std::error_code unknown;
  if (fs::is_directory(path, unknown)) fail("read", path, EISDIR);
  std::ifstream stream(path, std::ios::binary);
  if (!stream) fail("read", path);

  std::string content;
  if (const std::uintmax_t size = fs::file_size(path, unknown); !unknown) {
    check_size(size);
    content.reserve(size);
  }
  std::array<char, std::size_t{1} << 16U> buffer{};
  while (stream.read(buffer.data(), buffer.size()).gcount() > 0) {
    content.append(buffer.data(), static_cast<std::size_t>(stream.gcount()));
    check_size(content.size());
  }
  if (stream.bad()) fail("read", path);
  return content;
}

void check_writable(const fs::path& path) {
  std::error_code ignored;
  if (path.empty()) throw Error("the name of the output file is empty");
  if (fs::is_directory(path, ignored)) fail("write", path, EISDIR);
  if (fs::exists(path, ignored) && access(path.c_str(), W_OK) != 0) fail("write", path);
  if (!is_special(path) && access(folder_of(path).c_str(), W_OK) != 0) fail("write", path);
}

void write_file(const fs::path& path, const std::function<void(std::ostream&)>& write) {
  check_writable(path);
  if (is_special(path)) return write_stream(path, path, write);
  std::error_code missing;
  const fs::path behind_links = fs::canonical(path, missing);
  Draft draft(missing ? path : behind_links);
  write_stream(draft.path(), path, write);
  draft.publish();
}

void write_file(const fs::path& path, std::string_view content) {
  write_file(path, [content](std::ostream& stream) { stream << content; });
}

}  // namespace primitiva::internal
