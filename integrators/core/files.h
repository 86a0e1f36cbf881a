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

/// Replaces the file with what `write` writes. Until that is complete and on disk, an earlier file
/// stays as it was; it keeps its owner, its mode and its other links. A pipe, a device, and a file
/// that the process has open as its output, are written to instead.
void write_file(const std::filesystem::path& path, const std::function<void(std::ostream&)>& write);
void write_file(const std::filesystem::path& path, std::string_view content);

/// Whether writing to one would spoil the other. Neither has to exist.
bool is_same_file(const std::filesystem::path& a, const std::filesystem::path& b);

/// Throws if `write_file` is bound to fail, so that no long work is done for nothing.
void check_writable(const std::filesystem::path& path);

}  // namespace primitiva::internal
