#include "solver/system/discrete/sources.h"

#include <fmt/format.h>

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
      } catch (const NoIntegral& error) {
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
