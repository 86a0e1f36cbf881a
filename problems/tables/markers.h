#pragma once

#include <span>
#include <string>
#include <vector>

#include "problems/tables/numbers.h"

/// What instruments write in place of a value that they lack.
namespace primitiva::internal {

/// The markers that a user has named, each a number or a text.
class MissingValues {
public:
  explicit MissingValues(std::span<const std::string> markers);

  /// `number` is the field's, if it is one.
  bool marks(std::string_view field, const std::optional<Number>& number) const;

private:
  std::vector<double> numbers_;
  std::vector<std::string> texts_;  ///< In lower case.
};

/// The first value that is spelt like a marker, as −9999.9 and 1e30 are, and stands apart from the
/// rest.
std::optional<std::size_t> find_marker(std::span<const double> values);

}  // namespace primitiva::internal
