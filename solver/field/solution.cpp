#include <fmt/format.h>
#include <primitiva/solution.h>

#include "core/arguments.h"
#include "core/intervals.h"
#include "core/memory.h"
#include "solver/field/field.h"

namespace primitiva {
namespace {

/// Whether x, which must be in the domain, is on the mesh.
bool is_on_mesh(const internal::Field& field, double x) {
  const Interval range = field.u.mesh().domain();
  if (range.contains(x)) return true;
  internal::check_inside(field.domain, x, "the problem's");
  if (field.grows())
    throw Error(
        fmt::format("the solution keeps growing, and was followed only from x = {:.9g} to {:.9g}",
                    range.lo, range.hi));
  return false;
}

}  // namespace

Solution::Solution(internal::Field field, SolveReport report)
    : field_(std::make_shared<const internal::Field>(std::move(field))),
      report_(std::move(report)) {}

double Solution::operator()(double x) const {
  const internal::PiecewisePolynomial& u = field_->u;
  if (!is_on_mesh(*field_, x) || x == mesh().domain().hi)
    return u.at_node(x < mesh().domain().lo ? 0 : u.n_cells()) + 0.0;
  return u.mean_value(u.cell_at(x), x) + 0.0;
}

double Solution::derivative(double x) const {
  if (!is_on_mesh(*field_, x)) return 0;
  const auto [lo, hi] = mesh().domain();
  if (const auto& slopes = field_->end_slopes; slopes && (x == lo || x == hi))
    return (*slopes)[x == lo ? 0 : 1] + 0.0;
  return field_->u.mean_slope(field_->u.cell_at(x), x) + 0.0;
}

std::vector<double> Solution::nodal_values() const {
  internal::check_memory(static_cast<double>(mesh().n_cells()));
  std::vector<double> values(mesh().n_cells() + 1);
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = field_->u.at_node(i);
  return values;
}

const Mesh& Solution::mesh() const { return field_->u.mesh(); }
unsigned Solution::degree() const { return field_->element_degree; }

}  // namespace primitiva
