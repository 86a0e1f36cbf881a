// Each file has the nodes and `degree` − 1 even steps between them.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/files.h"
#include "core/intervals.h"
#include "solver/field/field.h"

namespace primitiva {
namespace {

namespace fs = std::filesystem;

/// Functions on one mesh, as a column of values and one of slopes for each.
struct Columns {
  Columns(const std::vector<std::string>& function_names, std::vector<Solution> solutions)
      : functions(std::move(solutions)) {
    for (const std::string& name : function_names) {
      const bool is_taken = std::ranges::count(function_names, "d" + name) > 0;
      const std::string slope = name.ends_with(')') ? name.substr(0, name.size() - 1) + "')"
                                : is_taken          ? name + "'"
                                                    : "d" + name;
      names.insert(names.end(), {name, slope});
    }
  }
  explicit Columns(const EquationSolution& solution) : Columns(solution.names(), {}) {
    variable = solution.variable();
    for (const std::string& name : solution.names()) functions.push_back(solution.function(name));
  }

  /// Calls `visit(x, values)` at each point.
  void operator()(const std::function<void(double, std::span<const double>)>& visit) const {
    std::vector<double> values(names.size());
    const auto nodes = functions[0].mesh().nodes();
    const unsigned n_steps = functions[0].degree();
    const auto visit_at = [&](std::size_t cell, double x) {
      for (std::size_t j = 0; j < functions.size(); ++j) {
        const internal::PiecewisePolynomial& u = internal::polynomial_of(functions[j]);
        const bool is_inner = nodes.front() < x && x < nodes.back();
        values[2 * j] = is_inner ? u.mean_value(cell, x) : functions[j](x);
        values[2 * j + 1] = is_inner ? u.mean_slope(cell, x) : functions[j].derivative(x);
      }
      visit(x, values);
    };
    double previous = -internal::infinity;
    for (std::size_t i = 0; i + 1 < nodes.size(); ++i)
      for (unsigned k = 0; k < n_steps; ++k)
        if (const double x = internal::from_local({nodes[i], nodes[i + 1]}, 2.0 * k / n_steps - 1);
            x > previous && x < nodes[i + 1])
          visit_at(i, previous = x);
    visit_at(nodes.size() - 2, nodes.back());
  }

  std::vector<std::string> names;
  std::vector<Solution> functions;
  std::string variable = "x";
};

void write_rows(const Columns& columns, std::string_view start, std::string_view end,
                std::ostream& stream) {
  columns([&](double x, std::span<const double> values) {
    if (stream) stream << fmt::format("{}{},{}{}\n", start, x, fmt::join(values, ","), end);
  });
}

void as_csv(const Columns& columns, std::ostream& stream) {
  stream << fmt::format("{},{}\n", columns.variable, fmt::join(columns.names, ","));
  write_rows(columns, "", "", stream);
}

/// The points, joined by lines, with every digit. deal.II's own writer has only single precision,
/// in which the nodes of a fine or a far mesh merge. The names need no escaping.
void as_vtu(const Columns& columns, std::ostream& stream) {
  std::size_t n_points = 0;
  columns([&](double, std::span<const double>) { ++n_points; });
  const auto array = [&](const char* attributes, const auto& write_values) {
    stream << fmt::format("<DataArray {} format=\"ascii\">\n", attributes);
    if (stream) write_values();
    stream << "</DataArray>\n";
  };
  const auto point_array = [&](const char* attributes, const auto& line) {
    array(attributes, [&] {
      columns([&](double x, std::span<const double> values) { stream << line(x, values); });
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
  stream << fmt::format("</Cells>\n<PointData Scalars=\"{}\">\n", columns.names.front());
  for (std::size_t k = 0; k < columns.names.size(); ++k)
    point_array(
        fmt::format(R"(type="Float64" Name="{}")", columns.names[k]).c_str(),
        [k](double, std::span<const double> values) { return fmt::format("{}\n", values[k]); });
  stream << "</PointData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
}

void write(decltype(as_csv) format, const Columns& columns, const fs::path& path) {
  internal::write_file(path, [&](std::ostream& stream) { format(columns, stream); });
}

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

void Solution::write_csv(const fs::path& path) const {
  write(as_csv, Columns({"u"}, {*this}), path);
}
void Solution::write_vtu(const fs::path& path) const {
  write(as_vtu, Columns({"u"}, {*this}), path);
}
void EquationSolution::write_csv(const fs::path& path) const {
  write(as_csv, Columns(*this), path);
}
void EquationSolution::write_vtu(const fs::path& path) const {
  write(as_vtu, Columns(*this), path);
}

void write_history(std::span<const EquationSolution> solutions, const fs::path& path) {
  if (solutions.empty()) throw Error("there is no solution to write");
  internal::write_file(path, [&](std::ostream& stream) {
    const auto numbers = [](const EquationSolution& solution, auto member) {
      std::string text;
      for (const auto* list : {&solution.constants(), &solution.reports()})
        for (const EquationSolution::Constant& own : *list) text += fmt::format(",{}", own.*member);
      return text;
    };
    stream << fmt::format("t,{},{}{}\n", solutions[0].variable(),
                          fmt::join(Columns(solutions[0]).names, ","),
                          numbers(solutions[0], &EquationSolution::Constant::name));
    for (const EquationSolution& solution : solutions)
      write_rows(Columns(solution), fmt::format("{},", solution.time()),
                 numbers(solution, &EquationSolution::Constant::value), stream);
  });
}

std::vector<fs::path> series_files(const fs::path& path, std::size_t count) {
  std::vector<fs::path> files(count + 1, path);
  for (std::size_t k = 0; k < count; ++k)
    files[k].replace_filename(fmt::format("{}_{:04}.vtu", path.stem().string(), k));
  if (path.extension() != ".PVD") files.back().replace_extension(".pvd");
  return files;
}

void write_series(std::span<const EquationSolution> solutions, const fs::path& path) {
  const std::vector<fs::path> files = series_files(path, solutions.size());
  std::ranges::for_each(files, internal::check_writable);
  for (std::size_t k = 0; k < solutions.size(); ++k) solutions[k].write_vtu(files[k]);
  internal::write_file(files.back(), [&](std::ostream& stream) {
    stream
        << "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n";
    for (std::size_t k = 0; k < solutions.size(); ++k)
      stream << fmt::format("<DataSet timestep=\"{}\" file=\"{}\"/>\n", solutions[k].time(),
                            escaped(files[k].filename().string()));
    stream << "</Collection>\n</VTKFile>\n";
  });
}

}  // namespace primitiva
