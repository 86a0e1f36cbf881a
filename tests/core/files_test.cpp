#include "core/files.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include "core/memory.h"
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

TEST(OutputFiles, KeepTheirAttributes) {
  const Scratch scratch;
  internal::write_file(scratch / "result", "the first, and the longest");
  if (setxattr((scratch / "result").c_str(), "user.origin", "lab", 3, 0) != 0)
    GTEST_SKIP() << "this file system has none";
  internal::write_file(scratch / "result", "second");
  EXPECT_EQ(internal::read_file(scratch / "result", internal::mebibyte), "second");
  EXPECT_EQ(getxattr((scratch / "result").c_str(), "user.origin", nullptr, 0), 3);
}

TEST(FreeMemory, BoundsWhatIsAskedFor) {
  EXPECT_NO_THROW(internal::check_memory(1e7));
  EXPECT_TRUE(refuses([] { internal::check_memory(1e14); }, "too large for memory"));
}

}  // namespace
}  // namespace primitiva::test
