#include <fmt/format.h>
#include <primitiva/solution.h>

#include "integrators/numerics.h"
#include "integrators/storage/files.h"
#include "integrators/validity.h"
#include "solver/field.h"
#include "solver/memory.h"
#include "solver/vtu.h"

namespace primitiva {
namespace {

using internal::Field;

double slope_in(const Field& field, std::size_t cell, double x) {
  const Interval range = field.cell(cell);
  const double slope = field.slope(cell, internal::to_local(range, x));
  return x == range.lo && cell > 0 ? 0.5 * (slope + field.slope(cell - 1, 1)) : slope;
}

/// Calls `visit(x, u, u')` at the nodes and at `degree` − 1 even steps between them.
template <class Visit>
void trace(const Field& field, const Visit& visit) {
  for (std::size_t i = 0; i < field.n_cells(); ++i) {
    const Interval cell = field.cell(i);
    double previous = -internal::infinity;
    for (unsigned j = 0; j < field.degree(); ++j) {
      const double x = internal::from_local(cell, 2.0 * j / field.degree() - 1);
      if (x > previous && x < cell.hi)
        visit(x, field.value(i, internal::to_local(cell, x)), slope_in(field, i, x));
      previous = x;
    }
  }
  const std::size_t n = field.n_cells();
  visit(field.mesh().domain().hi, field.at_node(n), field.slope(n - 1, 1));
}

}  // namespace

Solution::Solution(Field field, SolveReport report)
    : field_(std::make_shared<const Field>(std::move(field))), report_(std::move(report)) {}

double Solution::operator()(double x) const {
  internal::check_inside(mesh().domain(), x, "the problem's");
  if (x == mesh().domain().hi) return field_->at_node(field_->n_cells());
  const std::size_t cell = field_->cell_at(x);
  return field_->value(cell, internal::to_local(field_->cell(cell), x));
}

double Solution::derivative(double x) const {
  internal::check_inside(mesh().domain(), x, "the problem's");
  return slope_in(*field_, field_->cell_at(x), x);
}

std::vector<double> Solution::nodal_values() const {
  internal::check_memory(static_cast<double>(field_->n_cells()));
  std::vector<double> values(field_->n_cells() + 1);
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = field_->at_node(i);
  return values;
}

const Mesh& Solution::mesh() const { return field_->mesh(); }
unsigned Solution::degree() const { return field_->degree(); }

void Solution::write_csv(const std::filesystem::path& path) const {
  internal::write_file(path, [&](std::ostream& stream) {
    stream << "x,u,du\n";
    trace(*field_, [&](double x, double u, double du) {
      if (stream) stream << fmt::format("{},{},{}\n", x, u, du);
    });
  });
}

void Solution::write_vtu(const std::filesystem::path& path) const {
  internal::Profile profile;
  trace(*field_, [&](double x, double u, double du) {
    profile.x.push_back(x);
    profile.u.push_back(u);
    profile.du.push_back(du);
  });
  internal::write_file(path, [&](std::ostream& stream) { internal::write_vtu(profile, stream); });
}

}  // namespace primitiva
