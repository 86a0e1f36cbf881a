#include <fmt/format.h>
#include <primitiva/solution.h>

#include "integrators/core/arguments.h"
#include "integrators/core/files.h"
#include "integrators/core/intervals.h"
#include "integrators/core/memory.h"
#include "solver/fem/approximation.h"
#include "solver/io/vtu.h"

namespace primitiva {
namespace {

using internal::Approximation;

double slope_in(const Approximation& u, std::size_t cell, double x) {
  const Interval range = u.cell(cell);
  const double slope = u.slope(cell, internal::to_local(range, x));
  return x == range.lo && cell > 0 ? 0.5 * (slope + u.slope(cell - 1, 1)) : slope;
}

/// Calls `visit(x, u, u')` at the nodes and at `degree` − 1 even steps between them.
template <class Visit>
void trace(const Approximation& u, const Visit& visit) {
  for (std::size_t i = 0; i < u.n_cells(); ++i) {
    const Interval cell = u.cell(i);
    double previous = -internal::infinity;
    for (unsigned j = 0; j < u.degree(); ++j) {
      const double x = internal::from_local(cell, 2.0 * j / u.degree() - 1);
      if (x > previous && x < cell.hi)
        visit(x, u.value(i, internal::to_local(cell, x)), slope_in(u, i, x));
      previous = x;
    }
  }
  const std::size_t n = u.n_cells();
  visit(u.mesh().domain().hi, u.at_node(n), u.slope(n - 1, 1));
}

}  // namespace

Solution::Solution(Approximation u, SolveReport report)
    : u_(std::make_shared<const Approximation>(std::move(u))), report_(std::move(report)) {}

double Solution::operator()(double x) const {
  internal::check_inside(mesh().domain(), x, "the problem's");
  if (x == mesh().domain().hi) return u_->at_node(u_->n_cells());
  const std::size_t cell = u_->cell_at(x);
  return u_->value(cell, internal::to_local(u_->cell(cell), x));
}

double Solution::derivative(double x) const {
  internal::check_inside(mesh().domain(), x, "the problem's");
  return slope_in(*u_, u_->cell_at(x), x);
}

std::vector<double> Solution::nodal_values() const {
  internal::check_memory(static_cast<double>(u_->n_cells()));
  std::vector<double> values(u_->n_cells() + 1);
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = u_->at_node(i);
  return values;
}

const Mesh& Solution::mesh() const { return u_->mesh(); }
unsigned Solution::degree() const { return u_->degree(); }

void Solution::write_csv(const std::filesystem::path& path) const {
  internal::write_file(path, [&](std::ostream& stream) {
    stream << "x,u,du\n";
    trace(*u_, [&](double x, double value, double slope) {
      if (stream) stream << fmt::format("{},{},{}\n", x, value, slope);
    });
  });
}

void Solution::write_vtu(const std::filesystem::path& path) const {
  internal::write_file(path, [&](std::ostream& stream) {
    internal::write_vtu([&](const auto& visit) { trace(*u_, visit); }, stream);
  });
}

}  // namespace primitiva
