#include "solver/field/series_files.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/files.h"

namespace primitiva::internal::typed {
namespace {

/// As the value of an XML attribute.
std::string escaped(std::string_view text) {
  std::string result;
  for (const char c : text)
    if (std::string_view("&<>\"\t\n\r").find(c) != std::string_view::npos)
      result += fmt::format("&#{};", static_cast<int>(c));
    else
      result += c;
  return result;
}

}  // namespace

void write_history(std::span<const SystemSolution> answers, const std::filesystem::path& path) {
  write_file(path, [&](std::ostream& stream) {
    const std::vector<std::string> columns = answers.front().columns();
    stream << fmt::format("t,x,{}\n", fmt::join(columns, ","));
    std::vector<double> values(columns.size());
    for (const SystemSolution& answer : answers)
      for (const double x : answer.trace()) {
        answer.fill_columns(x, values);
        if (stream) stream << fmt::format("{},{},{}\n", answer.t, x, fmt::join(values, ","));
      }
  });
}

void write_series(std::span<const SystemSolution> answers, const std::filesystem::path& path) {
  std::filesystem::path index = path;
  if (path.extension() != ".PVD") index.replace_extension(".pvd");
  std::vector<std::filesystem::path> files;
  for (std::size_t k = 0; k < answers.size(); ++k)
    check_writable(files.emplace_back(path).replace_filename(
        fmt::format("{}_{:04}.vtu", path.stem().string(), k)));
  check_writable(index);
  for (std::size_t k = 0; k < answers.size(); ++k) answers[k].write(files[k], true);
  write_file(index, [&](std::ostream& stream) {
    stream
        << "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n";
    for (std::size_t k = 0; k < answers.size(); ++k)
      stream << fmt::format("<DataSet timestep=\"{}\" file=\"{}\"/>\n", answers[k].t,
                            escaped(files[k].filename().string()));
    stream << "</Collection>\n</VTKFile>\n";
  });
}

}  // namespace primitiva::internal::typed
