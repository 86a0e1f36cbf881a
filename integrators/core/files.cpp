#include "integrators/core/files.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <primitiva/status.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>
#include <cstring>
#include <system_error>

#include "integrators/core/descriptors.h"
#include "integrators/core/memory.h"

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

class Descriptor {
public:
  explicit Descriptor(int number) : number_(number) {}
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() {
    if (number_ >= 0) close(number_);
  }

  int get() const { return number_; }

private:
  int number_;
};

void write_to(int descriptor, const fs::path& shown,
              const std::function<void(std::ostream&)>& write) {
  if (descriptor < 0) fail("write", shown);
  DescriptorBuffer buffer(descriptor);
  std::ostream stream(&buffer);
  stream.imbue(std::locale::classic());
  write(stream);
  if (!stream.flush()) fail("write", shown);
}

/// Calls `take` with each part of what is left to read. Returns false on an error.
template <class Take>
bool read_parts(int descriptor, const Take& take) {
  std::array<char, std::size_t{1} << 16U> buffer{};
  while (true) {
    const ssize_t count = read(descriptor, buffer.data(), buffer.size());
    if (count == 0 || (count < 0 && errno != EINTR)) return count == 0;
    if (count > 0) take(std::string_view(buffer.data(), static_cast<std::size_t>(count)));
  }
}

/// While it lives, no signal that can wait ends the process.
class Undisturbed {
public:
  Undisturbed() {
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before_);
  }
  Undisturbed(const Undisturbed&) = delete;
  Undisturbed& operator=(const Undisturbed&) = delete;
  ~Undisturbed() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }

private:
  sigset_t before_{};
};

/// The file under construction. Where the system allows, it has no name until it is complete, so
/// that a killed process leaves nothing behind.
class Draft {
public:
  explicit Draft(fs::path target)
      : target_(std::move(target)),
        is_beside_(access(folder_of(target_).c_str(), W_OK) == 0),
        file_(create(is_beside_ ? folder_of(target_) : fs::temp_directory_path())) {}
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;
  ~Draft() {
    if (has_name_) unlink(name_.c_str());
  }

  int descriptor() const { return file_.get(); }

  void publish() {
    if (struct stat earlier{}; stat(target_.c_str(), &earlier) == 0 && !can_pass_for(earlier))
      return copy_in_place();
    if (fsync(file_.get()) != 0) fail("write", target_);
    if (!has_name_ && linkat(AT_FDCWD, fmt::format("/proc/self/fd/{}", file_.get()).c_str(),
                             AT_FDCWD, name_.c_str(), AT_SYMLINK_FOLLOW) != 0)
      fail("write", target_);
    has_name_ = true;
    if (rename(name_.c_str(), target_.c_str()) == 0)
      has_name_ = false;
    else if (errno == EBUSY)  // It is mounted by itself, as in a container.
      copy_in_place();
    else
      fail("write", target_);
  }

private:
  int create(const fs::path& folder) {
    static std::atomic<unsigned> count = 0;
    name_ = folder / fmt::format(".primitiva-{}-{}.part", getpid(), count++);
    constexpr mode_t mode = 0666;
    if (access("/proc/self/fd", F_OK) == 0)
      if (const int file = open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, mode); file >= 0)
        return file;
    const int file = open(name_.c_str(), O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, mode);
    has_name_ = file >= 0;
    return file;
  }

  /// Gives the draft the earlier file's owner, mode and attributes, such as an access list. Its
  /// other links cannot be given.
  bool can_pass_for(const struct stat& earlier) const {
    if (!is_beside_ || earlier.st_nlink > 1 ||
        fchown(file_.get(), earlier.st_uid, earlier.st_gid) != 0)
      return false;
    fchmod(file_.get(), earlier.st_mode);
    constexpr std::size_t max_attribute_bytes = 65536;
    std::string names(max_attribute_bytes, 0);
    std::string value(max_attribute_bytes, 0);
    const ssize_t length = listxattr(target_.c_str(), names.data(), names.size());
    for (const char* name = names.data(); name < names.data() + length;
         name += std::strlen(name) + 1)
      if (const ssize_t size = getxattr(target_.c_str(), name, value.data(), value.size());
          size < 0 ||
          fsetxattr(file_.get(), name, value.data(), static_cast<std::size_t>(size), 0) != 0)
        return false;
    return true;
  }

  /// The space is claimed first, so that a full disk still leaves the earlier content.
  void copy_in_place() const {
    const Descriptor target(open(target_.c_str(), O_WRONLY | O_CLOEXEC));
    const off_t size = lseek(file_.get(), 0, SEEK_END);
    if (target.get() < 0 ||
        (size > 0 && fallocate(target.get(), FALLOC_FL_KEEP_SIZE, 0, size) != 0 &&
         errno != EOPNOTSUPP))
      fail("write", target_);
    const Undisturbed until_done;
    lseek(file_.get(), 0, SEEK_SET);
    write_to(target.get(), target_, [&](std::ostream& stream) {
      if (!read_parts(file_.get(), [&](std::string_view part) { stream << part; }))
        fail("write", target_);
    });
    if (ftruncate(target.get(), size) != 0 || fsync(target.get()) != 0) fail("write", target_);
  }

  fs::path target_;
  bool is_beside_;  ///< False if the target's folder cannot be written to.
  fs::path name_;
  bool has_name_ = false;
  Descriptor file_;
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
  const std::optional<int> given = descriptor_named_by(path);
  const Descriptor file(given ? dup(*given) : open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (file.get() < 0) fail("read", path);

  std::string content;
  if (const std::uintmax_t size = fs::file_size(path, unknown); !unknown) {
    check_size(size);
    reserve_large(content, size);
  }
  if (!read_parts(file.get(), [&](std::string_view part) { check_size((content += part).size()); }))
    fail("read", path);
  return content;
}

void check_writable(const fs::path& path) {
  std::error_code cause;
  if (path.empty()) throw Error("the name of the output file is empty");
  if (const auto descriptor = output_descriptor(path)) {
    const int flags = fcntl(*descriptor, F_GETFL);
    if (flags < 0 || (static_cast<unsigned>(flags) & O_ACCMODE) == O_RDONLY)
      fail("write", path, EBADF);
    return;
  }
  if (fs::is_directory(path, cause)) fail("write", path, EISDIR);
  const bool exists = fs::exists(path, cause);
  if (cause) fail("write", path, cause.value());
  if (access((exists ? path : folder_of(behind_links(path))).c_str(), W_OK) != 0)
    fail("write", path);
}

bool is_same_file(const fs::path& a, const fs::path& b) {
  std::error_code ignored;
  const auto place = [&](const fs::path& path) {
    return fs::weakly_canonical(fs::absolute(behind_links(path), ignored), ignored);
  };
  if (is_special(a) && !descriptor_named_by(a)) return false;
  if (const auto descriptor = descriptor_named_by(a); descriptor && is_special(a))
    return descriptor == descriptor_named_by(b);
  return fs::equivalent(a, b, ignored) || (!place(a).empty() && place(a) == place(b));
}

void write_file(const fs::path& path, const std::function<void(std::ostream&)>& write) {
  check_writable(path);
  if (const auto descriptor = output_descriptor(path)) {
    // What the program has printed so far comes first.
    static_cast<void>(std::fflush(nullptr));
    return write_to(*descriptor, path, write);
  }
  if (is_special(path))
    return write_to(Descriptor(open(path.c_str(), O_WRONLY | O_CLOEXEC)).get(), path, write);
  Draft draft(behind_links(path));
  write_to(draft.descriptor(), path, write);
  draft.publish();
}

void write_file(const fs::path& path, std::string_view content) {
  write_file(path, [content](std::ostream& stream) { stream << content; });
}

}  // namespace primitiva::internal
