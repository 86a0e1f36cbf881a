#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <streambuf>

/// Paths that stand for a file that the process has open, such as /dev/stdout. Opening one anew
/// would empty a log that the shell appends to.
namespace primitiva::internal {

/// Where the path's links lead, whether or not a file is there. It stops at a descriptor's name.
std::filesystem::path behind_links(std::filesystem::path path);
std::optional<int> descriptor_named_by(const std::filesystem::path& path);
/// The same, or that of standard output or error if it goes to this regular file.
std::optional<int> output_descriptor(const std::filesystem::path& path);

/// Writes to a descriptor, which it does not own.
class DescriptorBuffer final : public std::streambuf {
public:
  explicit DescriptorBuffer(int descriptor) : descriptor_(descriptor) { reset(); }

protected:
  int_type overflow(int_type c) override;
  int sync() override;

private:
  void reset() { setp(buffer_.data(), buffer_.data() + buffer_.size()); }

  int descriptor_;
  std::array<char, std::size_t{1} << 16U> buffer_{};
};

}  // namespace primitiva::internal
