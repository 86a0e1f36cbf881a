#include "commands/data.h"

#include <fmt/format.h>

namespace primitiva::commands {
namespace {

MeasuredData read_file(const Arguments& arguments, const std::filesystem::path& file,
                       DataOptions options, Reply& reply) {
  if (!options.columns.empty() && options.columns.size() != 2)
    throw Error("--columns: expected two columns, x and f, as in 1,3 or time,speed");
  for (const Arguments::Value& marker : arguments.all("missing"))
    if (marker.text == "off")
      options.notices_markers = false;
    else
      options.missing.push_back(marker.text);
  auto unit = arguments.choice("time-unit", {"s", "min", "h", "d", "none"});
  options.notices_times = unit != "none";
  if (unit == "none") unit.reset();
  if (unit) options.time_unit = unit == "s" ? 1 : unit == "min" ? 60 : unit == "h" ? 3600 : 86400;
  using enum DateOrder;
  if (const auto order = arguments.choice("date-order", {"dmy", "mdy", "ymd"}))
    options.date_order = order == "dmy" ? dmy : order == "mdy" ? mdy : ymd;

  MeasuredData data = primitiva::read_data(file, options);
  if (unit && !data.has_times && arguments.all("table").size() + arguments.all("data").size() == 1)
    throw Error(fmt::format(
        "--time-unit goes with dates or times of day, and the x of '{}' is a plain number",
        file.string()));
  reply.warnings.insert(reply.warnings.end(), data.warnings.begin(), data.warnings.end());
  if (data.has_times)
    data.x_name = fmt::format("{} ({} from the first row)",
                              data.x_name.empty() ? "time" : data.x_name, unit.value_or("s"));
  if (data.x_name.empty()) data.x_name = "x";
  if (data.f_name.empty()) data.f_name = "f";
  return data;
}

}  // namespace

MeasuredData read_data(const Arguments& arguments, Reply& reply) {
  const auto* given = arguments.object<MeasuredData>("data");
  MeasuredData data = given != nullptr ? *given
                                       : read_file(arguments, arguments.path("data").value_or(""),
                                                   {read_columns(arguments)}, reply);
  reply.data["samples"] = data.x.size();
  return data;
}

MeasuredData read_table_data(const Arguments& arguments, const std::string& name,
                             const std::filesystem::path& file, Reply& reply) {
  return read_file(
      arguments, file,
      {arguments.path("data") ? std::vector<std::string>() : read_columns(arguments), name}, reply);
}

std::vector<std::string> read_columns(const Arguments& arguments) {
  return arguments.get("columns", parse_column_names).value_or(std::vector<std::string>());
}

}  // namespace primitiva::commands
