#include "solver/system/adaptivity/growth_rates.h"

#include "solver/system/space/dense.h"

namespace primitiva::internal::typed {
namespace {

/// A cell follows this many e-folds closely enough for round-off to show what they amplify.
constexpr double followed_folds = 8;

}  // namespace

std::vector<std::complex<double>> rates_in(const System& system, const Profile& profile,
                                           std::size_t cell, Freezing freezing, double least) {
  const CellLayout& layout = profile.layout;
  const std::size_t n = system.rows.size();
  const auto row_of = [&](unsigned unknown) {
    return static_cast<std::size_t>(std::ranges::find(system.rows, unknown, &Row::partner) -
                                    system.rows.begin());
  };
  Matrix highest = zeros(n, n);
  Matrix lower = zeros(n, layout.n_states);
  for (std::size_t i = 0; i < n; ++i) {
    const Relation& relation = system.rows[i].relation;
    const auto steps = steps_of(relation, profile, freezing.t, cell, {&freezing.place, 1});
    for (std::size_t k = 0; const Jet jet : relation.jets) {
      const double slope =
          value_of(steps[relation.slopes[k++]], 0) * (jet.is_rate ? freezing.growth : 1);
      const Unknown& unknown = system.unknowns[jet.unknown];
      if (!unknown.varies()) continue;
      if (jet.order < unknown.order)
        lower(i, layout.slots[jet.unknown].first_state + jet.order) -= slope;
      else
        highest(i, row_of(jet.unknown)) +=
            slope * (unknown.order > 0 && unknown.spare_order == 0 ? freezing.stiffness : 1);
    }
  }
  auto solved = quotient(highest, lower);
  if (!solved) return {};
  const double width = profile.cell(cell).width();
  Matrix flow = zeros(layout.n_states, layout.n_states);
  for (std::size_t i = 0; i < n; ++i) {
    const CellLayout::Slot& slot = layout.slots[system.rows[i].partner];
    if (slot.order == 0) continue;
    const std::size_t last = slot.first_state + slot.order - 1;
    for (std::size_t state = slot.first_state; state < last; ++state)
      flow(state, state + 1) = width;
    for (std::size_t state = 0; state < layout.n_states; ++state)
      flow(last, state) = width * (*solved)(i, state);
  }
  return eigenvalues(std::move(flow), least);
}

bool hides_growth(const System& system, const Profile& profile, std::size_t cell,
                  Freezing freezing) {
  std::size_t rightward = 0;
  std::size_t leftward = 0;
  for (const std::complex<double> rate :
       rates_in(system, profile, cell, freezing, followed_folds)) {
    rightward += rate.real() > followed_folds ? 1U : 0U;
    leftward += rate.real() < -followed_folds ? 1U : 0U;
  }
  return rightward > system.right.size() || leftward > system.left.size();
}

}  // namespace primitiva::internal::typed
