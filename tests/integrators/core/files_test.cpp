#include "integrators/core/files.h"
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

}  // namespace
}  // namespace primitiva::test
