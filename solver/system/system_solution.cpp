#include "solver/system/system_solution.h"

#include "core/intervals.h"
#include "solver/system/adaptivity/required_nodes.h"
#include "solver/system/discrete/measures.h"

namespace primitiva::internal::typed {
namespace {

/// At a singular point, where the factor is not finite, the cell's polynomial stands in.
double flux_in(const Relation& flux, const Profile& profile, double t, double x) {
  x = std::clamp(x, profile.range().lo, profile.range().hi);
  const std::size_t cell = profile.cell_at(x);
  const double place = to_local(profile.cell(cell), x);
  const double value = value_of(steps_of(flux, profile, t, cell, {&place, 1})[flux.value], 0);
  if (std::isfinite(value)) return value;
  std::vector<double> values = gauss_rule(profile.layout.degree).points;
  const simd::Operand found = steps_of(flux, profile, t, cell, values)[flux.value];
  for (std::size_t q = 0; q < values.size(); ++q) values[q] = value_of(found, q);
  return LegendreSeries::through(values)(place);
}

}  // namespace

Field SystemSolution::field(unsigned unknown, const Profile& from) const {
  // The terms come from the slope, Σ d_k P_k, which keeps its digits in the narrowest cells.
  const unsigned degree = std::max(from.series(unknown, 1, 0).size, 2U);
  CellTable table(from.n_cells(), degree);
  const Moments terms = table.for_writing();
  for (std::size_t i = 0; i < from.n_cells(); ++i) {
    const LegendreSeries slope = from.series(unknown, 1, i);
    const CellLayout::Slot& slot = from.layout.slots[unknown];
    terms(i, 0) =
        slot.order > 0 ? from.numbers(i)[slot.first_state] : from.series(unknown, 0, i)(-1);
    for (unsigned k = 0; k < degree; ++k)
      terms(i, k + 1) =
          k < slope.size ? from.cell(i).width() * slope.terms[k] / (k == 0 ? 1 : 4 * k + 2) : 0;
  }
  const auto [lo, hi] = from.range();
  return {{Mesh(from.nodes), degree, std::move(table), from.at(unknown, 0, hi), true},
          system->domain,
          from.layout.degree,
          error_scales.grows[unknown] ? error_scales.sizes[unknown] : infinity,
          std::array{from.at(unknown, 1, lo), from.at(unknown, 1, hi)}};
}

EquationSolution::Flux SystemSolution::flux_at(double x) const {
  const Interval range = profile.range();
  x = std::clamp(x, range.lo, range.hi);
  const bool is_at_end = x == range.lo || x == range.hi;
  const double beside =
      is_at_end ? 0 : 2 * same_point_doubles * std::max(ulp(x), epsilon * epsilon * range.width());
  EquationSolution::Flux flux{.error_estimate = shared_flux_error};
  for (const bool is_right : {false, true}) {
    const double point = is_right ? x + beside : x - beside;
    const double value = flux_in(system->flux, profile, t, point);
    (is_right ? flux.right : flux.left) = value + 0.0;
    flux.error_estimate = std::max(flux.error_estimate,
                                   std::abs(value - flux_in(system->flux, comparison, t, point)));
  }
  // The two may agree at one point by chance, and they share the errors of the loads.
  const double middle = centre(profile.cell(profile.cell_at(x)));
  flux.error_estimate =
      std::max(flux.error_estimate, std::abs(flux_in(system->flux, profile, t, middle) -
                                             flux_in(system->flux, comparison, t, middle)));
  if (error_scales.sizes[0] > 0)
    flux.error_estimate +=
        std::max(std::abs(flux.left), std::abs(flux.right)) * errors[0] / error_scales.sizes[0];
  if (std::abs(flux.left - flux.right) <= flux.error_estimate) flux.right = flux.left;
  return flux;
}

EquationSolution::Constant SystemSolution::number(const Quantity& quantity) const {
  std::vector<double> values;
  std::vector<double> compared;
  std::vector<double> doubts;
  for (const Measure& measure : quantity.measures) {
    const Reading own = reading_of(measure, *system, profile, t);
    values.push_back(own.value);
    compared.push_back(reading_of(measure, *system, comparison, comparison_t).value);
    // Each unknown's error is taken to have the shape of the unknown, and for its value to be
    // level.
    double doubt = own.error;
    for (const Jet jet : measure.formula.jets)
      if (jet.unknown < errors.size() && error_scales.sizes[jet.unknown] > 0)
        doubt += measure.position && measure.formula.value == 0 && jet.order == 0
                     ? errors[jet.unknown]
                     : std::abs(own.value) * errors[jet.unknown] / error_scales.sizes[jet.unknown];
    doubts.push_back(doubt);
  }
  const double value = combine(quantity, t, values);
  double error = 2 * std::abs(value - combine(quantity, comparison_t, compared));
  for (std::size_t k = 0; k < values.size(); ++k) {
    compared = values;
    compared[k] += doubts[k];
    error += std::abs(combine(quantity, t, compared) - value);
  }
  return {quantity.name, value + 0.0, error};
}

void SystemSolution::widen_flux_errors() {
  double flux = 0;
  Interval values{infinity, -infinity};
  for (const double x : profile.nodes) {
    flux = std::fmax(flux, std::abs(flux_in(system->flux, profile, t, x)));
    values = {std::min(values.lo, profile.at(0, 0, x)), std::max(values.hi, profile.at(0, 0, x))};
  }
  if (errors[0] > 0) shared_flux_error = flux * errors[0] / std::max(values.width(), errors[0]);
}

double SystemSolution::change_from(const SystemSolution& other) const {
  constexpr std::size_t n_samples = 33;
  const bool is_cut = std::isinf(system->domain.width());
  double worst = 0;
  for (const double place : even_steps({-1, 1}, n_samples)) {
    const double x = from_local(is_cut ? near_range(system->domain) : profile.range(), place);
    const double there = is_cut ? x : from_local(other.profile.range(), place);
    for (unsigned j = 0; j < system->unknowns.size() && system->unknowns[j].is_named(); ++j)
      if (!error_scales.is_nothing(j) && !other.error_scales.is_nothing(j))
        worst = std::max(worst, std::abs(profile.at(j, 0, x) - other.profile.at(j, 0, there)) /
                                    std::max(error_scales.sizes[j], other.error_scales.sizes[j]));
  }
  return worst;
}

bool has_same_starts(const System& a, const System& b) {
  // Equal formulas need not have equal tapes.
  const Interval range = std::isinf(b.domain.width()) ? near_range(b.domain) : b.domain;
  const auto samples = [&](const Unknown& unknown) {
    std::vector<double> values;
    for (const double place : {-0.83, 0.07, 0.61})
      if (unknown.start) values.push_back(value_at(*unknown.start, from_local(range, place)));
    return values;
  };
  return std::ranges::equal(a.unknowns, b.unknowns, {}, samples, samples);
}

}  // namespace primitiva::internal::typed
