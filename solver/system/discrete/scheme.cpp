#include "solver/system/discrete/scheme.h"

#include "core/intervals.h"

namespace primitiva::internal::typed {

CollocationScheme::CollocationScheme(const System& own_system, unsigned degree)
    : system(own_system), layout(own_system, degree) {
  for (std::size_t first = 0; const Row& row : system.rows) {
    RowPlan& plan = rows.emplace_back(RowPlan{&gauss_rule(degree + row.depth), first, {}});
    // For transport, this makes it the discontinuous Galerkin method with upwind fluxes, which
    // damps the waves that are too short for a cell.
    for (const Jet jet : row.relation.jets)
      plan.stencils.emplace_back(
          layout, jet.unknown, jet.order, plan.rule->points,
          jet.is_rate && jet.unknown == row.partner ? system.unknowns[jet.unknown].drift : 0);
    first += plan.rule->points.size();
  }
  // Uneven, so that no even or odd shape is 0 at all of them.
  constexpr std::array places{-1.0, -0.45, 0.3, 1.0};
  for (unsigned j = 0; j < layout.slots.size(); ++j) {
    for (unsigned d = 0; d < layout.slots[j].order; ++d)
      arrivals.emplace_back(layout, j, d, std::span(places).last(1));
    probes.emplace_back(layout, j, 0, places);
  }
}

std::vector<double> CollocationScheme::points(std::size_t row,
                                              std::span<const double> nodes) const {
  std::vector<double> x;
  x.reserve((nodes.size() - 1) * rows[row].rule->points.size());
  for (std::size_t i = 0; i + 1 < nodes.size(); ++i)
    for (const double s : rows[row].rule->points)
      x.push_back(from_local({nodes[i], nodes[i + 1]}, s));
  return x;
}

std::vector<double> rounding_of(const CollocationScheme& scheme, const Profile& profile) {
  // The less of two, as a comparison may happen to switch at one.
  constexpr std::array places{-0.4, 0.4};
  std::vector<double> errors(scheme.layout.size(profile.n_cells()));
  const System& system = scheme.system;
  const auto at = [&](const Relation& relation, std::size_t cell, std::span<const double> own) {
    const auto steps = steps_of(relation, profile, 0, cell, own);
    const double error =
        std::min(rounding_in(relation.tape, relation.value, steps, 0),
                 rounding_in(relation.tape, relation.value, steps, own.size() - 1));
    return std::isfinite(error) ? error : 0;
  };
  if (system.is_linear) return errors;
  for (std::size_t row = 0; row < scheme.rows.size(); ++row)
    for (std::size_t cell = 0; cell < profile.n_cells(); ++cell)
      std::fill_n(&errors[scheme.entry(cell, row)], scheme.rows[row].rule->points.size(),
                  at(system.rows[row].relation, cell, places));
  for (std::size_t k = 0; k < system.left.size(); ++k)
    errors[k] = at(system.left[k], 0, std::array{-1.0});
  for (std::size_t k = 0; k < system.right.size(); ++k)
    errors[errors.size() - system.right.size() + k] =
        at(system.right[k], profile.n_cells() - 1, std::array{1.0});
  return errors;
}

void size_columns(const CellLayout& layout, const double* values, std::span<const double> sizes,
                  double reach, std::span<double> columns) {
  for (std::size_t j = 0; const CellLayout::Slot& slot : layout.slots) {
    double least = sizes[j] > 0 ? sizes[j] : 1;
    for (std::size_t c = slot.first_state; c < slot.first_state + slot.order; ++c, least /= reach)
      columns[c] = columns[layout.stride + c] =
          least + std::abs(values[c]) + std::abs(values[layout.stride + c]);
    for (unsigned m = 0; m < slot.n_terms; ++m) least += std::abs(values[slot.first_term + m]);
    std::fill_n(columns.data() + slot.first_term, slot.n_terms, least);
    ++j;
  }
}

void sample(const Tape& formula, std::span<const double> x, std::span<double> values) {
  evaluate(formula, x, values);
  for (std::size_t i = 0; i < x.size(); ++i)
    if (!std::isfinite(values[i]))
      values[i] = static_cast<double>(evaluate_precisely(formula, x[i]));
}

std::span<const simd::Operand> steps_of(const Relation& relation, const Profile& profile, double t,
                                        std::size_t cell, std::span<const double> places) {
  thread_local std::vector<double> inputs;
  thread_local std::vector<simd::Operand> variables;
  const std::size_t n = places.size();
  variables.resize(first_jet_axis + relation.jets.size() + relation.coefficients.size());
  inputs.assign(variables.size() * n, 0);
  for (std::size_t k = 0; k < variables.size(); ++k) variables[k] = {&inputs[k * n]};
  variables[t_axis] = {nullptr, t};
  for (std::size_t q = 0; q < n; ++q) inputs[q] = from_local(profile.cell(cell), places[q]);
  double* next = inputs.data() + first_jet_axis * n;
  for (const Jet jet : relation.jets) {
    if (!jet.is_rate) profile.series(jet.unknown, jet.order, cell).evaluate(places, next);
    next += n;
  }
  for (const Tape& coefficient : relation.coefficients) {
    sample(coefficient, {inputs.data(), n}, {next, n});
    next += n;
  }
  return evaluate_steps(relation.tape, relation.tape.size(), variables, n);
}

}  // namespace primitiva::internal::typed
