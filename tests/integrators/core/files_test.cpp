#include "integrators/core/files.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "integrators/core/memory.h"
#include "tests/support.h"

namespace primitiva::test {
namespace {

TEST(OutputFiles, StayWholeWhenWritingFails) {
  const Scratch scratch;
  internal::write_file(scratch / "result", "earlier");
  const auto fail_halfway = [](std::ostream& stream) {
    stream << std::string(100'000, 'x') << std::flush;
    throw Error("interrupted");
  };
  EXPECT_TRUE(
      refuses([&] { internal::write_file(scratch / "result", fail_halfway); }, "interrupted"));
  EXPECT_EQ(internal::read_file(scratch / "result", internal::mebibyte), "earlier");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(scratch / ""), {}), 1);
  EXPECT_TRUE(refuses([&] { internal::write_file(scratch / "no/folder", "x"); }, "No such file"));
}

TEST(OutputFiles, KeepTheirLinksOwnerAndMode) {
  namespace fs = std::filesystem;
  const Scratch scratch;
  fs::create_symlink("result", scratch / "soft");
  internal::write_file(scratch / "soft", "the first, and the longest");
  const uid_t owner = geteuid() == 0 ? 1234 : geteuid();
  ASSERT_EQ(chown((scratch / "result").c_str(), owner, getegid()), 0);
  fs::permissions(scratch / "result", fs::perms::owner_read | fs::perms::owner_write);
  internal::write_file(scratch / "soft", "the second");
  fs::create_hard_link(scratch / "result", scratch / "hard");
  internal::write_file(scratch / "result", "third");
  EXPECT_TRUE(fs::is_symlink(scratch / "soft"));
  EXPECT_EQ(internal::read_file(scratch / "hard", internal::mebibyte), "third");
  struct stat file {};
  ASSERT_EQ(stat((scratch / "result").c_str(), &file), 0);
  EXPECT_EQ(file.st_uid, owner);
  EXPECT_EQ(file.st_mode % 01000, 0600U);
}

TEST(OutputFiles, ThatAreOpenAlreadyAreAppendedTo) {
  const Scratch scratch;
  internal::write_file(scratch / "log", "earlier, ");
  const int log = open((scratch / "log").c_str(), O_WRONLY | O_APPEND);
  std::filesystem::create_symlink(fmt::format("/proc/self/fd/{}", log), scratch / "link");
  internal::write_file(scratch / "link", "later");
  close(log);
  EXPECT_EQ(internal::read_file(scratch / "log", internal::mebibyte), "earlier, later");
}

TEST(FreeMemory, IsTheLeastThatAnyControlGroupAboveTheProcessLeaves) {
  const Scratch root;
  const auto put = [&](const std::string& name, const char* content) {
    std::filesystem::create_directories((root / name).parent_path());
    internal::write_file(root / name, content);
  };
  put("proc/meminfo", "MemTotal: 90 kB\nMemAvailable: 50 kB\n");
  EXPECT_EQ(internal::free_memory(root / ""), 51200);
  put("proc/self/cgroup", "4:cpu,memory:/slurm/job\n0::/system.slice/job/step\n");
  put("sys/fs/cgroup/system.slice/job/step/memory.max", "max\n");
  put("sys/fs/cgroup/system.slice/job/memory.max", "9000\n");
  put("sys/fs/cgroup/system.slice/job/memory.current", "4000\n");
  put("sys/fs/cgroup/system.slice/job/memory.stat",
      "anon 2500\ninactive_file 1000\nactive_file 500\n");
  EXPECT_EQ(internal::free_memory(root / ""), 6500);
  put("sys/fs/cgroup/memory/slurm/memory.limit_in_bytes", "3000\n");
  EXPECT_EQ(internal::free_memory(root / ""), 3000);
}

}  // namespace
}  // namespace primitiva::test
