#pragma once

#include <filesystem>
#include <functional>
#include <ostream>
#include <string>
#include <string_view>

namespace primitiva::internal {

inline constexpr std::size_t mebibyte = std::size_t{1} << 20U;

/// The whole file. Throws if it cannot be read or is longer than `max_bytes`.
std::string read_file(const std::filesystem::path& path, std::size_t max_bytes);

/// Replaces the file with what `write` writes. Until that is complete, an earlier file stays as it
/// was; it keeps its owner, its mode, its attributes and its other links. A stream is appended to.
void write_file(const std::filesystem::path& path, const std::function<void(std::ostream&)>& write);
void write_file(const std::filesystem::path& path, std::string_view content);

/// Throws if `write_file` is bound to fail, so that no long work is done for nothing.
void check_writable(const std::filesystem::path& path);

/// Whether it is a pipe or a device, or a file that the process has open, as /dev/stdin is.
bool is_stream(const std::filesystem::path& path);
bool is_standard_output(const std::filesystem::path& path);
/// Whether writing to one would spoil the other. Neither has to exist.
bool is_same_file(const std::filesystem::path& a, const std::filesystem::path& b);

}  // namespace primitiva::internal
