// Each file has the nodes and `degree` − 1 even steps between them.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/files.h"
#include "core/intervals.h"
#include "solver/field/field.h"
#include "solver/field/vtu.h"

namespace primitiva {
namespace {

namespace fs = std::filesystem;

/// Functions on one mesh, as a column of values and one of slopes for each.
struct Columns {
  Columns(const std::vector<std::string>& function_names, std::vector<Solution> solutions)
      : functions(std::move(solutions)) {
    for (const std::string& name : function_names) {
      const bool is_taken = std::ranges::count(function_names, "d" + name) > 0;
      names.insert(names.end(), {name, is_taken ? name + "'" : "d" + name});
    }
  }
  explicit Columns(const EquationSolution& solution) : Columns(solution.names(), {}) {
    for (const std::string& name : solution.names()) functions.push_back(solution.function(name));
  }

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

  void write_rows(std::string_view start, std::ostream& stream) const {
    (*this)([&](double x, std::span<const double> values) {
      if (stream) stream << fmt::format("{}{},{}\n", start, x, fmt::join(values, ","));
    });
  }

  void write_csv(const fs::path& path) const {
    internal::write_file(path, [&](std::ostream& stream) {
      stream << fmt::format("x,{}\n", fmt::join(names, ","));
      write_rows("", stream);
    });
  }

  void write_vtu(const fs::path& path) const {
    internal::write_file(path,
                         [&](std::ostream& stream) { internal::write_vtu(names, *this, stream); });
  }

  std::vector<std::string> names;
  std::vector<Solution> functions;
};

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

void Solution::write_csv(const fs::path& path) const { Columns({"u"}, {*this}).write_csv(path); }
void Solution::write_vtu(const fs::path& path) const { Columns({"u"}, {*this}).write_vtu(path); }
void EquationSolution::write_csv(const fs::path& path) const { Columns(*this).write_csv(path); }
void EquationSolution::write_vtu(const fs::path& path) const { Columns(*this).write_vtu(path); }

void write_history(std::span<const EquationSolution> solutions, const fs::path& path) {
  if (solutions.empty()) throw Error("there is no solution to write");
  internal::write_file(path, [&](std::ostream& stream) {
    stream << fmt::format("t,x,{}\n", fmt::join(Columns(solutions.front()).names, ","));
    for (const EquationSolution& solution : solutions)
      Columns(solution).write_rows(fmt::format("{},", solution.time()), stream);
  });
}

void write_series(std::span<const EquationSolution> solutions, const fs::path& path) {
  fs::path index = path;
  if (path.extension() != ".PVD") index.replace_extension(".pvd");
  std::vector<fs::path> files;
  for (std::size_t k = 0; k < solutions.size(); ++k)
    internal::check_writable(files.emplace_back(path).replace_filename(
        fmt::format("{}_{:04}.vtu", path.stem().string(), k)));
  internal::check_writable(index);
  for (std::size_t k = 0; k < solutions.size(); ++k) solutions[k].write_vtu(files[k]);
  internal::write_file(index, [&](std::ostream& stream) {
    stream
        << "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n";
    for (std::size_t k = 0; k < solutions.size(); ++k)
      stream << fmt::format("<DataSet timestep=\"{}\" file=\"{}\"/>\n", solutions[k].time(),
                            escaped(files[k].filename().string()));
    stream << "</Collection>\n</VTKFile>\n";
  });
}

}  // namespace primitiva
