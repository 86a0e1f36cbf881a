#include "solver/system/discrete/sources.h"

#include <fmt/format.h>
#include <primitiva/fit.h>

#include "core/intervals.h"
#include "integrators/integrand/sampler.h"
#include "problems/equations/travelling.h"

namespace primitiva::internal::typed {
namespace {

/// The range that a travelling source's shape must cover, with room for rounding.
Interval swept_range(Interval domain, const Tape& shift, double until) {
  constexpr std::size_t n_parts = 16;
  constexpr double margin = 1e-9;
  Interval shifts{infinity, -infinity};
  const std::vector<double> times = even_steps({0, until}, n_parts + 1);
  for (std::size_t i = 0; i < n_parts; ++i) {
    const Interval bounds = survey(shift, Interval{times[i], times[i + 1]}).bounds;
    shifts = {std::min(shifts.lo, bounds.lo), std::max(shifts.hi, bounds.hi)};
  }
  const double room = margin * largest_abs(shifts);
  return {domain.lo - shifts.hi - room, domain.hi - shifts.lo + room};
}

/// As the equations were typed.
unsigned highest_order(const System& system) {
  unsigned order = 0;
  for (const Unknown& unknown : system.unknowns)
    order = std::max(order, unknown.order + unknown.spare_order);
  return order;
}

/// Throws `NoIntegral` if the row can have no bounded solution for this source, which has no
/// integral. Gauss points would not show that: two meshes can agree on a value that means nothing.
///
/// In a linear equation of the order m, the source may grow as 1/d^m, or nearly, at the distance d
/// from an end, since u is its m-fold integral. A nonlinear one may cancel any power there. Inside
/// the domain, only a coefficient that is as singular can make up for it.
void check_singularities(const System& system, const Row& row, const Tape& source) {
  constexpr double far_out = 1e3;
  constexpr double any_power = 8;
  const auto [lo, hi] = system.domain;
  const Interval range{std::isinf(lo) ? std::min(hi, 0.0) - far_out : lo,
                       std::isinf(hi) ? std::max(lo, 0.0) + far_out : hi};
  const double power = system.is_linear ? highest_order(system) - 1.0 : any_power;
  const auto integrate_weighted = [&](const Tape& formula) {
    if (survey(formula, range).behaviour != Behaviour::singular) return;
    Algebra algebra;
    const auto distance = [&](double end) {
      return algebra.over(algebra.minus(algebra.x(), algebra.constant(end)),
                          algebra.constant(range.width()));
    };
    const Algebra::Id weight = algebra.binary(
        Op::power, algebra.negate(algebra.times(distance(range.lo), distance(range.hi))),
        algebra.constant(std::max(power, 0.0)));
    integrate(integrand_of(algebra.finish(algebra.times(weight, algebra.insert(formula)))),
              range.lo, range.hi, {.tolerance = 1e-3});
  };
  try {
    std::ranges::for_each(row.relation.coefficients, integrate_weighted);
  } catch (const NoIntegral&) {
    return;
  }
  integrate_weighted(source);
}

}  // namespace

Sources::Sources(const System& system, const MakeIntegrator& make, double until) {
  for (std::size_t row = 0; row < system.rows.size(); ++row) {
    const std::optional<Tape>& source = system.rows[row].source;
    if (!source) continue;
    for (SourcePart& part : parts_of(*source)) {
      std::shared_ptr<const LoadIntegrator> integrator;
      std::string reason = "a term of the source is no product g(t) f(x), and does not merely move";
      try {
        if (part.shape)
          integrator = make(*part.shape, part.shift ? swept_range(system.domain, *part.shift, until)
                                                    : system.domain);
        // A rule that samples f learns only now whether there is an integral.
        if (integrator && !part.shift && std::isfinite(system.domain.width()))
          integrator->landmarks(system.domain);
      } catch (const NoIntegral& error) {
        integrator.reset();
        if (part.shape && !part.shift) check_singularities(system, system.rows[row], *part.shape);
        reason = fmt::format("the source has no integral over the domain ({})", error.what());
      }
      if (integrator && part.shape)
        terms_.push_back({row, std::move(integrator), std::move(part.whole), std::move(*part.shape),
                          std::move(part.factor), std::move(part.shift)});
      else
        rests_.push_back({row, std::move(part.whole), std::move(reason)});
    }
  }
}

double value_at(const Tape& tape, double variable) {
  const simd::Operand operand{nullptr, variable};
  const double value = evaluate_steps(tape, tape.size(), {&operand, 1}, 1).back().constant;
  return std::isfinite(value) && !has_wide_constant(tape)
             ? value
             : static_cast<double>(evaluate_precisely(tape, variable));
}

}  // namespace primitiva::internal::typed
