// In (F)_t, the stages' equations hold the change of F itself, and not F' times that of the
// unknowns. A step then adds to the integral of F exactly what flows in. A mesh that moves
// conserves only to the tolerance in any case, so there the chain rule stands.

#include "core/doubles.h"
#include "core/sums.h"
#include "solver/system/transient/stage_equations.h"

namespace primitiva::internal::typed {

void StageEquations::take_first_contents(Site& site) {
  const Relation& relation = *site.timed.relation;
  site.contents.clear();
  if (!relation.storage || !step_.nodes.empty()) return;
  const std::size_t n = site.n_points();
  // The content holds no rate and no t, so any values will do for those.
  for (std::size_t j = 0; j < site.stencils.size(); ++j)
    site.stencils[j].apply(start_->values.data(), powers(0),
                           site.variables[first_jet_axis + j].data());
  site.operands(0, radau_.n, operands_);
  const std::size_t step = (*relation.storage)[0];
  const simd::Operand content = evaluate_steps(site.timed.tape, step + 1, operands_, n)[step];
  site.contents.resize((radau_.n + 1) * n);
  site.content_rates.resize(radau_.n * n);
  for (std::size_t p = 0; p < n; ++p) site.contents[p] = value_of(content, p);
}

void StageEquations::conserve_contents(const Site& site, std::span<double> out) const {
  const std::size_t n = site.n_points();
  const std::size_t m = site.places.size();
  const double rate = 1 / step_.time.width();
  for (unsigned i = 0; i < radau_.n; ++i) {
    const auto slopes = radau_.row(radau_.slopes, i);
    const double rounding = 4 * epsilon * rate * size_of(slopes);
    double* entries = &out[i * start_->values.size() + site.entry];
    for (std::size_t cell = 0, p = 0; cell < site.n_cells; ++cell, entries += scheme_.layout.stride)
      for (std::size_t q = 0; q < m; ++q, ++p) {
        double change = 0;
        for (unsigned k = 0; k < radau_.n; ++k)
          change += slopes[k] * (site.contents[(k + 1) * n + p] - site.contents[p]);
        // Where F hardly changes with the unknowns, the chain rule has the more digits.
        const double excess = rate * change - site.content_rates[i * n + p];
        entries[q] += std::copysign(
            std::max(std::abs(excess) - rounding * std::abs(site.contents[p]), 0.0), excess);
      }
  }
}

}  // namespace primitiva::internal::typed
