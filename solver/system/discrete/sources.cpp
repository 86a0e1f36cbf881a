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

/// Singular points are first looked for this far along an infinite domain.
constexpr double far_out = 1e3;

Interval first_range_of(Interval domain) {
  return {std::isinf(domain.lo) ? std::min(domain.hi, 0.0) - far_out : domain.lo,
          std::isinf(domain.hi) ? std::max(domain.lo, 0.0) + far_out : domain.hi};
}

/// Throws `NoIntegral` if the row can have no bounded solution for this source, which has no
/// integral. Gauss points would not show that: two meshes can agree on a value that means nothing.
///
/// In a linear equation of the order m, the source may grow as 1/d^(m − k), or nearly, at the
/// distance d from an end whose conditions hold the derivative k, since that is its (m − k)-fold
/// integral. A nonlinear one may cancel any power there. Anywhere, a coefficient that is as
/// singular in the same place can make up for it.
void check_singularities(const System& system, const Row& row, const Tape& source, Interval range) {
  constexpr double any_power = 8;
  const auto is_singular = [&](const Tape& formula) {
    return survey(formula, range).behaviour == Behaviour::singular;
  };
  if (!is_singular(source)) return;
  Algebra algebra;
  Algebra::Id weighted = algebra.insert(source);
  for (const bool is_right : {false, true}) {
    unsigned order = 0;
    for (const Relation& condition : is_right ? system.right : system.left)
      for (const Jet jet : condition.jets)
        order = std::max(order, jet.order + (system.unknowns[jet.unknown].is_named() ? 0 : 1));
    const double power = system.is_linear ? highest_order(system) - 1.0 - order : any_power;
    const Algebra::Id distance =
        algebra.over(algebra.minus(algebra.x(), algebra.constant(is_right ? range.hi : range.lo)),
                     algebra.constant(is_right ? -range.width() : range.width()));
    weighted = algebra.times(
        weighted, algebra.binary(Op::power, distance, algebra.constant(std::max(power, 0.0))));
  }
  Algebra::Id excuse = algebra.constant(1);
  for (const Tape& coefficient : row.relation.coefficients)
    if (is_singular(coefficient)) {
      const Algebra::Id own = algebra.insert(coefficient);
      excuse = algebra.plus(excuse, algebra.binary(Op::max, own, algebra.negate(own)));
    }
  integrate(integrand_of(algebra.finish(algebra.over(weighted, excuse))), range.lo, range.hi,
            {.tolerance = 1e-3});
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
        if (part.shape && !part.shift) {
          check_singularities(system, system.rows[row], *part.shape, first_range_of(system.domain));
          without_integral_.emplace_back(row, *part.shape);
        }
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

void Sources::check_beyond(const System& system, Interval range) const {
  const Interval first = first_range_of(system.domain);
  if (range.lo >= first.lo && range.hi <= first.hi) return;
  for (const auto& [row, shape] : without_integral_)
    check_singularities(system, system.rows[row], shape, range);
}

double value_at(const Tape& tape, double variable) {
  const simd::Operand operand{nullptr, variable};
  const double value = evaluate_steps(tape, tape.size(), {&operand, 1}, 1).back().constant;
  return std::isfinite(value) && !has_wide_constant(tape)
             ? value
             : static_cast<double>(evaluate_precisely(tape, variable));
}

}  // namespace primitiva::internal::typed
