#include <primitiva/solution.h>

#include "core/arguments.h"
#include "core/intervals.h"
#include "core/memory.h"
#include "solver/field/piecewise_polynomial.h"
#include "solver/field/solution_files.h"

namespace primitiva {

using internal::PiecewisePolynomial;

Solution::Solution(PiecewisePolynomial u, SolveReport report)
    : u_(std::make_shared<const PiecewisePolynomial>(std::move(u))), report_(std::move(report)) {}

double Solution::operator()(double x) const {
  internal::check_inside(mesh().domain(), x, "the problem's");
  if (x == mesh().domain().hi) return u_->at_node(u_->n_cells());
  const std::size_t cell = u_->cell_at(x);
  return u_->value(cell, internal::to_local(u_->cell(cell), x));
}

double Solution::derivative(double x) const {
  internal::check_inside(mesh().domain(), x, "the problem's");
  return u_->mean_slope(u_->cell_at(x), x);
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
  internal::write_solution(*this, "u", false, path);
}

void Solution::write_vtu(const std::filesystem::path& path) const {
  internal::write_solution(*this, "u", true, path);
}

}  // namespace primitiva
