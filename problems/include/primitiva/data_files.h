#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

/// Tables as people save them. A file that is ambiguous throws, with its name and the line.
namespace primitiva {

enum class DateOrder { dmy, mdy, ymd };

struct DataOptions {
  /// Of x and f, by name or by number from 1; empty for the first two.
  std::vector<std::string> columns = {};
  /// Where those are not given and there are more than two: the name of f, which must be there.
  std::string name = {};
  std::vector<std::string> missing = {};           ///< Rows whose f is one of these are left out.
  bool notices_markers = true;                     ///< Of missing values, such as -9999.
  bool notices_times = true;                       ///< In whole numbers, such as 20200301.
  std::optional<double> time_unit = std::nullopt;  ///< In seconds.
  std::optional<DateOrder> date_order = std::nullopt;
};

/// Samples with x strictly ascending.
struct MeasuredData {
  std::vector<double> x;
  std::vector<double> f;
  std::string x_name;  ///< From the file; empty if it has none.
  std::string f_name;
  bool has_times = false;  ///< x is the time from the first row.
  std::vector<std::string> warnings;
};

MeasuredData read_data(const std::filesystem::path& path, const DataOptions& options = {});

/// The first column, which must strictly rise or fall, in ascending order.
std::vector<double> read_nodes(const std::filesystem::path& path);

struct PointTable {
  std::map<std::string, std::vector<double>> columns;  ///< Only those that the file has.
  std::vector<std::string> warnings;
};

/// The columns that the header gives these names, of which the first is x; or else, one for each
/// name, those that are `chosen`.
PointTable read_point_table(const std::filesystem::path& path,
                            const std::vector<std::string>& names,
                            const std::vector<std::string>& chosen = {});

/// The names in a list with commas. One that holds a comma stands in quotes, as it does in a file.
std::vector<std::string> parse_column_names(const std::string& text);

}  // namespace primitiva
