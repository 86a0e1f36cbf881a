#pragma once

#include "problems/tables/table.h"

/// Measured values of f, from any kind of file.
namespace primitiva::internal {

struct DataOptions {
  std::vector<std::string> columns = {};  ///< Of x and f; empty for the first two.
  /// Where those are not given and there are more than two: the name of f, which must be there.
  std::string name = {};
  std::vector<std::string> missing = {};  ///< Rows whose f is one of these are left out.
  bool notices_markers = true;
  bool notices_times = true;                       ///< In whole numbers, such as 20200301.
  std::optional<double> time_unit = std::nullopt;  ///< In seconds.
  std::optional<DateOrder> date_order = std::nullopt;
};

/// Samples with x strictly ascending.
struct Data {
  std::vector<double> x;
  std::vector<double> f;
  std::string x_name;  ///< From the file; empty if it has none.
  std::string f_name;
  bool has_times = false;  ///< x is the time from the first row.
  std::vector<std::string> warnings;
};

/// From text that `decode_text` gave. Throws, with the line, on all that is ambiguous.
Data parse_data(std::string_view text, const DataOptions& options = {});

}  // namespace primitiva::internal
