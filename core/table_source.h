#pragma once

#include <fmt/format.h>

#include <fmt/ranges.h>
#include <fstream>
#include <span>
#include <stdexcept>
#include <string>

namespace primitiva::internal {

/// What a generator writes at build time: C++ that defines tables of doubles, to their last bit.
class TableSource {
public:
  /// The headers declare each table as `std::span<const double> built::name()`.
  TableSource(std::initializer_list<std::string_view> headers) {
    for (const std::string_view header : headers) text_ += fmt::format("#include \"{}\"\n", header);
  }

  void add(std::string_view name, std::span<const double> values) {
    text_ += fmt::format(
        "\nstd::span<const double> primitiva::internal::built::{}() {{\n"
        "  static constexpr double values[]{{\n{:a}}};\n  return values;\n}}\n",
        name, fmt::join(values, ",\n"));
  }

  void write(const char* path) const {
    std::ofstream file(path);
    if (!(file << text_ << std::flush))
      throw std::runtime_error(fmt::format("cannot write {}", path));
  }

private:
  std::string text_;
};

}  // namespace primitiva::internal
