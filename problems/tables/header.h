#pragma once

#include <optional>
#include <span>

#include "problems/tables/records.h"

namespace primitiva::internal {

/// In lower case: "time" of "Time (s)", "Time [s]", "Time, s" and "Time / s".
std::string without_unit(std::string_view name);

/// A line before the rows, read as the names of their columns.
class Header {
public:
  Header() = default;
  /// `row` is the first.
  Header(const Record& line, const Record& row, char separator);

  /// The nearest of the lines, which ascend, that has one of the `wanted` names. If none has, the
  /// nearest with about as many names as the row has fields.
  static Header choose(std::span<const Record> lines, const Record& row, char separator,
                       std::span<const std::string> wanted);

  std::size_t line() const { return line_; }
  const std::vector<std::string>& names() const { return names_; }
  /// Empty if the column has none, or it is not known which it has.
  std::string name(std::size_t column) const;
  /// Whether each name is known to stand over its own column.
  bool fits() const { return fits_; }

  /// The places of the name as it is written, or else in any letter case, or else without its unit.
  std::vector<std::size_t> find(const std::string& name) const;

private:
  std::size_t line_ = 0;
  std::vector<std::string> names_;
  bool fits_ = false;
};

}  // namespace primitiva::internal
