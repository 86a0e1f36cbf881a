#include "report/process.h"

#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <system_error>

namespace primitiva::report {
namespace {

/// A file in memory. Unlike a pipe it never fills up, so neither side can wait on the other.
class MemoryFile {
public:
  MemoryFile() : descriptor_(memfd_create("primitiva", MFD_CLOEXEC)) { check(descriptor_ >= 0); }
  MemoryFile(const MemoryFile&) = delete;
  MemoryFile& operator=(const MemoryFile&) = delete;
  ~MemoryFile() { close(descriptor_); }

  int descriptor() const { return descriptor_; }
  void write(const std::string& content) const {
    check(pwrite(descriptor_, content.data(), content.size(), 0) == std::ssize(content));
  }
  std::string read() const {
    std::string content(static_cast<std::size_t>(lseek(descriptor_, 0, SEEK_END)), 0);
    check(pread(descriptor_, content.data(), content.size(), 0) == std::ssize(content));
    return content;
  }

private:
  static void check(bool succeeded) {
    if (!succeeded)
      throw std::system_error(errno, std::generic_category(),
                              "cannot pass data to another program");
  }

  int descriptor_;
};

}  // namespace

std::optional<Finished> run_program(std::vector<std::string> words, const std::string& input) {
  const MemoryFile in;
  const MemoryFile out;
  const MemoryFile errors;
  in.write(input);
  std::vector<char*> argv(words.size() + 1);
  for (std::size_t i = 0; i < words.size(); ++i) argv[i] = words[i].data();

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, in.descriptor(), STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, out.descriptor(), STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, errors.descriptor(), STDERR_FILENO);
  pid_t child = 0;
  const int failure = posix_spawnp(&child, argv[0], &actions, nullptr, argv.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (failure != 0) return std::nullopt;

  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  return Finished{WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), out.read(),
                  errors.read()};
}

}  // namespace primitiva::report
