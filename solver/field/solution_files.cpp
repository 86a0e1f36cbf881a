#include "solver/field/solution_files.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/files.h"
#include "core/intervals.h"
#include "solver/field/piecewise_polynomial.h"

namespace primitiva::internal {
namespace {

/// Calls `visit(x, {u, u'})` at the nodes and at `degree` − 1 even steps between them.
template <class Visit>
void trace(const PiecewisePolynomial& u, const Visit& visit) {
  for (std::size_t i = 0; i < u.n_cells(); ++i) {
    const Interval cell = u.cell(i);
    double previous = -infinity;
    for (unsigned j = 0; j < u.degree(); ++j) {
      const double x = from_local(cell, 2.0 * j / u.degree() - 1);
      if (x > previous && x < cell.hi)
        visit(x, std::array{u.value(i, to_local(cell, x)), u.mean_slope(i, x)});
      previous = x;
    }
  }
  const std::size_t n = u.n_cells();
  visit(u.mesh().domain().hi, std::array{u.at_node(n), u.slope(n - 1, 1)});
}

}  // namespace

void write_trace(const std::vector<std::string>& names, const Trace& trace, bool as_vtu,
                 const std::filesystem::path& path) {
  write_file(path, [&](std::ostream& stream) {
    if (as_vtu) return write_vtu(names, trace, stream);
    stream << fmt::format("x,{}\n", fmt::join(names, ","));
    trace([&](double x, std::span<const double> values) {
      if (stream) stream << fmt::format("{},{}\n", x, fmt::join(values, ","));
    });
  });
}

void write_solution(const Solution& solution, const std::string& name, bool as_vtu,
                    const std::filesystem::path& path) {
  write_trace(
      {name, "d" + name},
      [&](const auto& visit) { trace(PiecewisePolynomial::of(solution), visit); }, as_vtu, path);
}

}  // namespace primitiva::internal
