#include "solver/system/system_solution.h"

#include <fmt/format.h>

#include "core/arguments.h"
#include "core/intervals.h"
#include "solver/field/solution_files.h"
#include "solver/system/adaptivity/required_nodes.h"

namespace primitiva::internal::typed {
namespace {

/// At a singular point, where the factor is not finite, the cell's polynomial stands in.
double flux_in(const Relation& flux, const Profile& profile, double t, double x) {
  x = std::clamp(x, profile.range().lo, profile.range().hi);
  const std::size_t cell = profile.cell_at(x);
  const double place = to_local(profile.cell(cell), x);
  const double value =
      value_of(steps_of(flux, profile, nullptr, t, cell, {&place, 1})[flux.value], 0);
  if (std::isfinite(value)) return value;
  std::vector<double> values = gauss_rule(profile.layout.degree).points;
  const simd::Operand found = steps_of(flux, profile, nullptr, t, cell, values)[flux.value];
  for (std::size_t q = 0; q < values.size(); ++q) values[q] = value_of(found, q);
  return LegendreSeries::through(values)(place);
}

}  // namespace

double SystemSolution::at(unsigned unknown, unsigned order, double x) const {
  check_inside(system->domain, x, "the problem's");
  const Interval range = profile.range();
  if (range.contains(x)) return profile.at(unknown, order, x) + 0.0;
  if (error_scales.grows[unknown])
    throw Error(fmt::format("{} keeps growing, and was followed only from x = {:.9g} to {:.9g}",
                            system->unknowns[unknown].name, range.lo, range.hi));
  return order == 0 ? profile.at(unknown, 0, x) + 0.0 : 0;
}

Flux SystemSolution::flux_at(double x) const {
  const Interval range = profile.range();
  x = std::clamp(x, range.lo, range.hi);
  const bool is_at_end = x == range.lo || x == range.hi;
  const double beside =
      is_at_end ? 0 : 2 * same_point_doubles * std::max(ulp(x), epsilon * epsilon * range.width());
  Flux flux{.error = shared_flux_error};
  for (const bool is_right : {false, true}) {
    const double point = is_right ? x + beside : x - beside;
    const double value = flux_in(system->flux, profile, t, point);
    (is_right ? flux.right : flux.left) = value + 0.0;
    flux.error =
        std::max(flux.error, std::abs(value - flux_in(system->flux, comparison, t, point)));
  }
  // The two may agree at one point by chance, and they share the errors of the loads.
  const double middle = centre(profile.cell(profile.cell_at(x)));
  flux.error = std::max(flux.error, std::abs(flux_in(system->flux, profile, t, middle) -
                                             flux_in(system->flux, comparison, t, middle)));
  if (error_scales.sizes[0] > 0)
    flux.error +=
        std::max(std::abs(flux.left), std::abs(flux.right)) * errors[0] / error_scales.sizes[0];
  if (std::abs(flux.left - flux.right) <= flux.error) flux.right = flux.left;
  return flux;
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

Summary SystemSolution::summary(unsigned unknown) const {
  constexpr std::size_t n_samples = 17;
  const std::vector<double> places = even_steps({-1, 1}, n_samples);
  Summary result{0, infinity, -infinity};
  for (std::size_t i = 0; i < profile.n_cells(); ++i) {
    const LegendreSeries series = profile.series(unknown, 0, i);
    result.integral += series.terms[0] * profile.cell(i).width();
    double swing = 0;
    for (unsigned k = 1; k < series.size; ++k) swing += std::abs(series.terms[k]);
    if (series.terms[0] - swing >= result.min && series.terms[0] + swing <= result.max) continue;
    LegendreSeries slope = series;
    slope.differentiate(1);
    for (std::size_t q = 0; q < n_samples; ++q) {
      Interval bracket{places[q], places[q]};
      if (q > 0 && series.size > 2 && slope(places[q - 1]) * slope(places[q]) < 0)
        bracket.lo = places[q - 1];
      while (bracket.width() > std::sqrt(epsilon))
        (slope(centre(bracket)) * slope(places[q]) > 0 ? bracket.hi : bracket.lo) = centre(bracket);
      for (const double value : {series(bracket.lo), series(places[q])}) {
        result.min = std::min(result.min, value);
        result.max = std::max(result.max, value);
      }
    }
  }
  if (std::isinf(system->domain.width())) result.integral = not_a_number;
  for (const double end : {profile.range().lo, profile.range().hi})
    if (const double value = profile.at(unknown, 0, end);
        error_scales.grows[unknown] && std::abs(value) > error_scales.sizes[unknown])
      (value > 0 ? result.max : result.min) = std::copysign(infinity, value);
  return result;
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

std::vector<double> SystemSolution::trace() const {
  const unsigned steps = profile.layout.degree;
  std::vector<double> x;
  x.reserve(profile.n_cells() * steps + 1);
  for (std::size_t i = 0; i < profile.n_cells(); ++i)
    for (unsigned k = 0; k < steps; ++k)
      x.push_back(from_local(profile.cell(i), 2.0 * k / steps - 1));
  x.push_back(profile.range().hi);
  x.erase(std::unique(x.begin(), x.end()), x.end());
  return x;
}

std::vector<std::string> SystemSolution::columns() const {
  std::vector<std::string> names;
  for (const Unknown& unknown : std::span(system->unknowns).first(system->n_functions)) {
    const bool is_taken =
        std::ranges::count(system->unknowns, "d" + unknown.name, &Unknown::name) > 0;
    names.insert(names.end(), {unknown.name, is_taken ? unknown.name + "'" : "d" + unknown.name});
  }
  return names;
}

void SystemSolution::fill_columns(double x, std::span<double> values) const {
  for (unsigned k = 0; k < values.size(); ++k) values[k] = at(k / 2, k % 2, x);
}

void SystemSolution::write(const std::filesystem::path& path, bool as_vtu) const {
  const std::vector<double> points = trace();
  std::vector<double> values(2 * system->n_functions);
  write_trace(
      columns(),
      [&](const auto& visit) {
        for (const double x : points) {
          fill_columns(x, values);
          visit(x, values);
        }
      },
      as_vtu, path);
}

}  // namespace primitiva::internal::typed
