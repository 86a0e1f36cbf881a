#include "solver/system/transient/stage_solver.h"

#include "core/intervals.h"
#include "core/sums.h"
#include "integrators/simd/kernels.h"

namespace primitiva::internal::typed {
namespace {

/// The iteration goes on to this share of what a step may be off by.
constexpr double newton_share = 0.05;
/// On a given mesh, nothing else would keep a content from being conserved.
constexpr double conserving_share = 1e-5;
constexpr int max_iterations = 16;
constexpr int max_first_iterations = 100;
constexpr std::size_t max_mixed = 6;
/// An update that is this share of the last one, or more, converges slowly.
constexpr double slow_rate = 0.5;
constexpr std::size_t n_probes = 4;

}  // namespace

bool StageSolver::solve(const Step& step, const Profile& start, const Profile& rates, double reach,
                        std::vector<double> sizes, bool is_first) {
  const std::size_t size = start.values.size();
  const std::size_t n_named = scheme_.system.n_named;
  const std::size_t n = n_probes * start.n_cells();
  stages.resize(radau_.n * size);
  update_.resize(stages.size());
  equations_.begin(start, step);
  for (std::size_t i = 0; i < radau_.n; ++i) {
    const double elapsed = radau_.places[i] * std::min(step.time.width(), reach);
    for (std::size_t k = 0; k < size; ++k)
      stages[i * size + k] = start.values[k] + elapsed * rates.values[k];
  }
  const std::vector<double> old_sizes = sizes;
  const std::vector<double> slacks =
      equations_.is_exact() ? std::vector<double>() : errors_.slacks_on(start);
  const std::array probed{0U, radau_.n / 2, radau_.n - 1};
  std::vector<double> changes(n_named);
  iterates_.resize(max_mixed);
  const bool must_conserve =
      plan_.is_mesh_given && std::ranges::any_of(scheme_.system.rows, [](const Row& row) {
        return row.relation.storage.has_value();
      });
  const double share_of_tolerance = must_conserve ? conserving_share : newton_share;
  std::array<double, 2> before{infinity, infinity};
  std::size_t n_iterates = 0;
  double radius = infinity;
  std::vector<double> last_defect;
  for (n_iterations = 1; n_iterations <= (is_first ? max_first_iterations : max_iterations);
       ++n_iterations) {
    equations_.sample(stages);
    if (!equations_.residual(stages, update_)) return false;
    if (n_iterates == 0 && !equations_.linearise(stages, sizes)) return false;
    equations_.solve(update_);
    if (equations_.is_exact()) return finish({}, {});
    if (n_iterates == max_mixed) std::ranges::rotate(iterates_, iterates_.begin() + 1);
    n_iterates = std::min(n_iterates + 1, max_mixed);
    std::vector<double>& defect = iterates_[n_iterates - 1].defect;
    defect.resize(n_named * probed.size() * n);
    // Both are multiples of what is allowed: beside an unknown's size, and beside its change.
    double by_size = 0;
    double by_change = 0;
    double largest = 0;
    for (std::size_t j = 0; j < n_named; ++j) {
      const auto values = std::span(defect).subspan(j * probed.size() * n, probed.size() * n);
      for (std::size_t k = 0; const unsigned i : probed)
        scheme_.probes[j].apply(&update_[i * size], equations_.powers(i), &values[n * k++]);
      double own = 0;
      for (const double value : values) own = max_or_nan(own, std::abs(value));
      if (std::isnan(own)) return false;
      if (n_iterations == 1)
        changes[j] = step.time.width() *
                     scheme_.probes[j].extent(rates.values.data(), equations_.powers(0)).largest;
      if (n_iterations == 1 || changes[j] == 0) changes[j] += own;

      const std::size_t twin = scheme_.system.unknowns[j].twin.value_or(j);
      changes[j] = std::max(changes[j], changes[twin]);
      sizes[j] = std::max({sizes[j], sizes[twin], changes[j]});
      largest = std::fmax(largest, own / sizes[j]);
      const bool is_noise = own <= 1e-15 * std::ranges::max(sizes) && own > 0.01 * sizes[j];
      const double allowed = share_of_tolerance * plan_.tolerance *
                             std::max(sizes[j], plan_.sizes.empty() ? 0 : plan_.sizes[j]);
      const double unit =
          std::min(allowed, newton_share * errors_.change_tolerance() * changes[j]) +
          16 * epsilon * sizes[j];
      own = 0;
      for (std::size_t p = 0; p < values.size(); ++p) {
        values[p] = is_noise || values[p] == 0
                        ? 0
                        : values[p] / (unit * slacks[(j * n + p % n) / n_probes]);
        own = std::max(own, std::abs(values[p]));
      }
      by_change = std::max(by_change, own);
      by_size = std::fmax(by_size, own * unit / allowed);
    }
    const double rate = by_change / before[1];
    const double to_come =
        n_iterations == 1 || rate >= slow_rate ? 1 : std::max(rate / (1 - rate), 0.03);
    if (by_change * to_come <= 1 || (rate >= slow_rate && (by_size <= 1 || largest < 1e-13)))
      return finish(old_sizes, changes);
    if (!is_first && (rate > 10 || by_change > 0.7 * before[0])) return false;
    // From a mere guess, updates are cut to a radius, which shrinks when they turn back.
    if (is_first && rate > slow_rate)
      radius = std::min(radius, before[1]) * (dot(defect, last_defect) < 0 ? 0.4 : 1.5);
    if (is_first) last_defect = defect;
    const double share = std::min(1.0, radius / by_change);
    before = {before[1], by_change};
    for (std::size_t k = 0; k < stages.size(); ++k) stages[k] -= share * update_[k];
    if (is_first && (rate > slow_rate || share < 1))
      n_iterates = 0;
    else
      mix(n_iterates);
  }
  return false;
}

/// Takes the mean of the iterates' results whose mean defect is least.
void StageSolver::mix(std::size_t n_iterates) {
  Iterate& last = iterates_[n_iterates - 1];
  last.next = stages;
  const std::size_t m = n_iterates - 1;
  std::array<std::array<double, max_mixed>, max_mixed> products{};
  for (std::size_t a = 0; a <= m; ++a)
    for (std::size_t b = 0; b <= a; ++b)
      products[a][b] = products[b][a] = dot(iterates_[a].defect, iterates_[b].defect);
  for (std::size_t a = 0; a <= m; ++a) products[a][a] *= 1 + 1e-10;
  std::array<double, max_mixed> weights{};
  weights.fill(1);
  for (std::size_t a = 0; a <= m; ++a)
    for (std::size_t b = 0; b <= m; ++b) {
      const double factor = b == a ? 0 : products[b][a] / products[a][a];
      for (std::size_t c = 0; c <= m; ++c) products[b][c] -= factor * products[a][c];
      weights[b] -= factor * weights[a];
    }
  double sum = 0;
  for (std::size_t a = 0; a <= m; ++a) sum += weights[a] /= products[a][a];
  for (std::size_t a = 0; a < m && std::isnormal(sum); ++a)
    for (std::size_t k = 0; k < stages.size(); ++k)
      stages[k] += weights[a] / sum * (iterates_[a].next[k] - last.next[k]);
}

bool StageSolver::finish(std::span<const double> sizes, std::span<const double> changes) {
  for (std::size_t k = 0; k < stages.size(); ++k) stages[k] -= update_[k];
  // A function that has left 0 only in an iterate keeps no round-off from that.
  const std::size_t size = stages.size() / radau_.n;
  for (std::size_t j = 0; j < changes.size(); ++j)
    if (sizes[j] == 0 &&
        scheme_.probes[j].extent(&stages[stages.size() - size], equations_.powers(0)).largest <
            1e-12 * changes[j])
      for (std::size_t k = 0; k < stages.size(); ++k)
        if (const CellLayout::Slot& slot = scheme_.layout.slots[j];
            k % size % scheme_.layout.stride - slot.first_term < slot.n_terms ||
            k % size % scheme_.layout.stride - slot.first_state < slot.order)
          stages[k] = 0;
  equations_.sample(stages);
  return simd::all_finite(stages);
}

}  // namespace primitiva::internal::typed
