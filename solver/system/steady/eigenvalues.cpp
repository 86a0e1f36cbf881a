#include "solver/system/steady/eigenvalues.h"

#include "solver/system/adaptivity/growth_rates.h"
#include "solver/system/adaptivity/required_nodes.h"

namespace primitiva::internal::typed {
namespace {

/// At a cut, solutions decay at a rate that makes this many e-folds of the range. It is doubled up
/// to so often.
constexpr double least_folds = 12;
constexpr int max_doublings = 16;
/// A start is resolved to this, on up to that many cells.
constexpr double start_tolerance = 1e-5;
constexpr std::size_t start_cells = 10'000;

bool decays_at_cuts(const SolveContext& context, Interval range) {
  const System& system = context.system;
  Profile start(context.scheme.layout, {range.lo, range.hi});
  for (auto j = static_cast<unsigned>(system.n_functions); j < system.unknowns.size(); ++j)
    if (const std::optional<Tape>& value = system.unknowns[j].start)
      start.assign(j, [&](std::span<const double>, std::span<double> values) {
        std::ranges::fill(values, value_at(*value, 0));
      });
  return std::ranges::all_of(std::array{-1.0, 1.0}, [&](double place) {
    return std::isfinite(place < 0 ? system.domain.lo : system.domain.hi) ||
           std::ranges::any_of(rates_in(system, start, 0, {.place = place}, 0),
                               [&](auto rate) { return -place * rate.real() > least_folds; });
  });
}

}  // namespace

std::size_t n_constants(const System& system) {
  return static_cast<std::size_t>(
      std::ranges::count(system.unknowns, Unknown::Kind::constant, &Unknown::kind));
}

void make_room_for_a_mode(SolveContext& context) {
  if (n_constants(context.system) == 0 || std::isfinite(context.system.domain.width())) return;
  for (int n = 0; n <= max_doublings; ++n)
    if (const Interval range = widened(context.system.domain, context.core, std::ldexp(1, n));
        decays_at_cuts(context, range)) {
      if (n > 0) context.cover(context.core = range);
      return;
    }
}

std::optional<Profile> with_constants_held(SolveContext& context, const Profile& start,
                                           std::size_t first) {
  System held = context.system;
  for (std::size_t k = 0; k < n_constants(held); ++k) {
    const auto constant = static_cast<unsigned>(held.n_functions + k);
    Algebra algebra;
    const std::size_t index = first + k;
    (index < held.left.size() ? held.left[index] : held.right[index - held.left.size()]) =
        relation_of(algebra,
                    algebra.minus(node_of(algebra, {constant}),
                                  algebra.constant(start.at(constant, 0, context.core.lo))));
  }
  SolveContext own{held,
                   context.sources,
                   CollocationScheme(held, context.scheme.layout.degree),
                   {},
                   {},
                   context.core,
                   context.required_nodes,
                   context.effort};
  Profile profile = start;
  const Settled settled =
      settle(own, profile, {.tolerance = start_tolerance, .max_rough_cells = start_cells});
  context.effort = own.effort;
  return settled && settled.error_scales.sizes[0] > 0 ? std::optional(std::move(profile))
                                                      : std::nullopt;
}

}  // namespace primitiva::internal::typed
