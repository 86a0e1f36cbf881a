#include "core/files.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <primitiva/status.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <array>
#include <fstream>
#include <iostream>

#include "core/memory.h"

namespace primitiva::internal {
namespace {

namespace fs = std::filesystem;

using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

[[noreturn]] void fail(const char* action, const fs::path& path, int cause = errno) {
  throw Error(fmt::format("cannot {} '{}': {}", action, path.string(),
                          std::generic_category().message(cause)));
}

bool names_a_descriptor(const fs::path& path) {
  std::error_code missing;
  return fs::equivalent(path.parent_path(), "/dev/fd", missing);
}

/// Where its links lead. Unlike `fs::canonical`, it also follows one to a file that is yet to come.
fs::path behind_links(fs::path path) {
  constexpr int max_links = 40;  // As many as Linux follows.
  std::error_code missing;
  for (int n = 0; n < max_links && fs::is_symlink(path, missing) && !names_a_descriptor(path); ++n)
    path = path.parent_path() / fs::read_symlink(path);
  return path.has_parent_path() ? path : "." / path;
}

void write_to(std::ostream&& stream, const fs::path& shown,
              const std::function<void(std::ostream&)>& write) {
  stream.imbue(std::locale::classic());
  if (stream) write(stream);
  if (!stream.flush()) fail("write", shown);
}

/// Gives the draft the earlier file's owner and mode. False if that has more to lose to a rename.
bool can_replace(int draft, const fs::path& target) {
  struct stat earlier {};
  return stat(target.c_str(), &earlier) != 0 ||
         (earlier.st_nlink == 1 && listxattr(target.c_str(), nullptr, 0) <= 0 &&
          fchown(draft, earlier.st_uid, earlier.st_gid) == 0 &&
          fchmod(draft, earlier.st_mode) == 0);
}

}  // namespace

std::string read_file(const fs::path& path, std::size_t max_bytes) {
  const auto check_size = [&](std::uintmax_t size) {
    if (size > max_bytes)
      throw Error(fmt::format("'{}' is larger than the limit of {} MiB", path.string(),
                              max_bytes / mebibyte));
  };
  const File file(path == "/dev/stdin" ? fdopen(dup(STDIN_FILENO), "r") : fopen(path.c_str(), "re"),
                  std::fclose);
  if (!file) fail("read", path);
  std::string content;
  std::error_code unknown;
  if (const std::uintmax_t size = fs::file_size(path, unknown); !unknown) {
    check_size(size);
    reserve_large(content, size);
  }
  std::array<char, mebibyte / 16> part{};
  while (const std::size_t count = std::fread(part.data(), 1, part.size(), file.get()))
    check_size(content.append(part.data(), count).size());
  if (std::ferror(file.get()) != 0) fail("read", path);
  return content;
}

bool is_stream(const fs::path& path) {
  std::error_code missing;
  return fs::is_other(path, missing) || names_a_descriptor(behind_links(path)) ||
         fs::equivalent(path, "/dev/stdout", missing) ||
         fs::equivalent(path, "/dev/stderr", missing);
}

bool is_standard_output(const fs::path& path) {
  std::error_code missing;
  const fs::path target = behind_links(path);
  return names_a_descriptor(target)
             ? target.filename() == "1"
             : fs::is_regular_file(path, missing) && fs::equivalent(path, "/dev/stdout", missing);
}

bool is_same_file(const fs::path& a, const fs::path& b) {
  std::error_code missing;
  if (fs::is_other(a, missing))
    return names_a_descriptor(behind_links(a)) && behind_links(a) == behind_links(b);
  const fs::path place = fs::weakly_canonical(behind_links(a), missing);
  return fs::equivalent(a, b, missing) ||
         (!place.empty() && place == fs::weakly_canonical(behind_links(b), missing));
}

void check_writable(const fs::path& path) {
  if (path.empty()) throw Error("the name of the output file is empty");
  if (is_standard_output(path)) return;
  std::error_code cause;
  if (fs::is_directory(path, cause)) fail("write", path, EISDIR);
  const bool exists = fs::exists(path, cause);
  if (cause) fail("write", path, cause.value());
  if (access((exists ? path : behind_links(path).parent_path()).c_str(), W_OK) != 0)
    fail("write", path);
}

void write_file(const fs::path& path, const std::function<void(std::ostream&)>& write) {
  check_writable(path);
  if (is_standard_output(path)) return write_to(std::ostream(std::cout.rdbuf()), path, write);
  if (is_stream(path)) return write_to(std::ofstream(path, std::ios::app), path, write);

  // The draft has no name until it is complete, so a killed process leaves nothing behind. Network
  // file systems have no such files.
  const fs::path target = behind_links(path);
  const int beside = open(target.parent_path().c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
  const File file(beside >= 0 ? fdopen(beside, "r+") : std::tmpfile(), std::fclose);
  if (!file) fail("write", path);
  const std::string draft = fmt::format("/dev/fd/{}", fileno(file.get()));
  write_to(std::ofstream(draft), path, write);

  const fs::path part = target.parent_path() / fmt::format(".primitiva-{}.part", gettid());
  if (can_replace(fileno(file.get()), target) && fsync(fileno(file.get())) == 0 &&
      linkat(AT_FDCWD, draft.c_str(), AT_FDCWD, part.c_str(), AT_SYMLINK_FOLLOW) == 0) {
    if (std::rename(part.c_str(), target.c_str()) == 0) return;
    fs::remove(part);
  }
  // In place. The space is claimed first, so that a full disk still leaves the earlier content.
  const auto size = static_cast<off_t>(fs::file_size(draft));
  const File kept(fopen(target.c_str(), "ae"), std::fclose);
  if (!kept || (fallocate(fileno(kept.get()), FALLOC_FL_KEEP_SIZE, 0, size) != 0 &&
                (errno == ENOSPC || errno == EDQUOT)))
    fail("write", path);
  write_to(std::ofstream(target, std::ios::in), path, [&](std::ostream& stream) {
    if (size > 0) stream << std::ifstream(draft).rdbuf();
  });
  if (ftruncate(fileno(kept.get()), size) != 0) fail("write", path);
}

void write_file(const fs::path& path, std::string_view content) {
  write_file(path, [&](std::ostream& stream) { stream << content; });
}

}  // namespace primitiva::internal
