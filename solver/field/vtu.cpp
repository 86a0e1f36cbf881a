#include "solver/field/vtu.h"

#include <fmt/format.h>

namespace primitiva::internal {

void write_vtu(const std::vector<std::string>& names, const Trace& trace, std::ostream& stream) {
  std::size_t n_points = 0;
  trace([&](double, std::span<const double>) { ++n_points; });
  const auto array = [&](const char* attributes, const auto& write_values) {
    stream << fmt::format("<DataArray {} format=\"ascii\">\n", attributes);
    if (stream) write_values();
    stream << "</DataArray>\n";
  };
  const auto point_array = [&](const char* attributes, const auto& line) {
    array(attributes, [&] {
      trace([&](double x, std::span<const double> values) { stream << line(x, values); });
    });
  };
  const auto cell_array = [&](const char* attributes, const auto& line) {
    array(attributes, [&] {
      for (std::size_t i = 0; i + 1 < n_points; ++i) stream << line(i);
    });
  };

  stream << fmt::format(
      "<?xml version=\"1.0\"?>\n"
      "<VTKFile type=\"UnstructuredGrid\" version=\"0.1\" byte_order=\"LittleEndian\">\n"
      "<UnstructuredGrid>\n<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n<Points>\n",
      n_points, n_points - 1);
  point_array(R"(type="Float64" NumberOfComponents="3")",
              [](double x, std::span<const double>) { return fmt::format("{} 0 0\n", x); });
  stream << "</Points>\n<Cells>\n";
  cell_array(R"(type="Int64" Name="connectivity")",
             [](std::size_t i) { return fmt::format("{} {}\n", i, i + 1); });
  cell_array(R"(type="Int64" Name="offsets")",
             [](std::size_t i) { return fmt::format("{}\n", 2 * i + 2); });
  static constexpr const char* vtk_line = "3\n";
  cell_array(R"(type="UInt8" Name="types")", [](std::size_t) { return vtk_line; });
  stream << fmt::format("</Cells>\n<PointData Scalars=\"{}\">\n", names.front());
  for (std::size_t k = 0; k < names.size(); ++k)
    point_array(
        fmt::format(R"(type="Float64" Name="{}")", names[k]).c_str(),
        [k](double, std::span<const double> values) { return fmt::format("{}\n", values[k]); });
  stream << "</PointData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
}

}  // namespace primitiva::internal
