#include "solver/system/adaptivity/remesh.h"

#include "core/intervals.h"
#include "solver/system/adaptivity/growth_rates.h"

namespace primitiva::internal::typed {
namespace {

using enum CellEnd;

/// A flux is reported, so it is resolved too, but no tolerance is promised for it.
constexpr double flux_slack = 10;
/// Terms that fall more slowly than this from one to the next show a cell that is rough.
constexpr double slow_fall = 0.55;
/// New cells aim at this share of the error that is allowed, and merged ones at `merged_aim`.
constexpr double aim = 0.2;
constexpr double merged_aim = 0.02;
constexpr double max_parts = 6;
/// A merged cell is at most this many times as wide as a neighbour.
constexpr double max_width_ratio = 4;
/// Towards a rough end, cells shrink by this ratio: so often in a round, and in a check.
constexpr double grading_ratio = 4;
constexpr int graded_levels = 3;
constexpr int checked_levels = 7;
/// A cell sees a layer of up to this many e-folds.
constexpr double seen_folds = 16;

bool is_rough_at_required_node(Interval cell, const CellError& cell_error,
                               const std::vector<double>& required_nodes) {
  return cell_error.lean != none &&
         std::ranges::binary_search(required_nodes, cell_error.lean == left ? cell.lo : cell.hi);
}

}  // namespace

Tail tail_of(const CellLayout::Slot& slot, const double* numbers, double width) {
  if (slot.n_terms == 0) return {};
  const double* last = numbers + slot.first_term + slot.n_terms - 4;
  const double early = std::abs(last[0]) + std::abs(last[1]);
  const double late = std::abs(last[2]) + std::abs(last[3]);
  const double fall = late < early ? std::sqrt(late / early) : 1;
  Tail tail{fall * std::max(std::abs(last[3]), fall * std::abs(last[2]))};
  tail.error = tail.next;
  for (unsigned d = 0; d < slot.order; ++d) tail.error *= 0.5 * width / slot.n_terms;
  // The Legendre polynomials are all 1 at the right end, and alternate at the left one.
  const auto all_have_sign = [&](double sign) {
    return std::ranges::all_of(std::array{0, 1, 2}, [&](int k) {
      return sign * last[k] * std::copysign(1.0, last[k + 1]) > 0.1 * std::abs(last[k + 1]);
    });
  };
  tail.is_rough = fall > slow_fall;
  if (tail.is_rough) tail.lean = all_have_sign(1) ? right : all_have_sign(-1) ? left : none;
  return tail;
}

std::vector<CellError> cell_errors_of(const System& system, const Profile& profile,
                                      const ErrorScales& error_scales, double tolerance) {
  std::vector<CellError> cell_errors(profile.n_cells());
  for (std::size_t j = 0; const CellLayout::Slot& slot : profile.layout.slots) {
    const Unknown& unknown = system.unknowns[j];
    const double share = tolerance * (unknown.kind == Unknown::Kind::flux ? flux_slack : 1);
    const double size = error_scales.sizes[j];
    const double floor = error_scales.is_nothing(j) ? infinity : error_scales.noise[j];
    ++j;
    if (slot.n_terms == 0) continue;
    const std::size_t last_state =
        slot.order > 0 ? slot.first_state + slot.order - 1 : slot.first_term;
    double last_size = 0;
    for (std::size_t i = 0; i < cell_errors.size(); ++i)
      last_size = std::max(last_size, std::abs(profile.numbers(i)[last_state]));
    for (std::size_t i = 0; CellError & cell_error : cell_errors) {
      const double* numbers = profile.numbers(i);
      const double width = profile.cell(i++).width();
      const Tail tail = tail_of(slot, numbers, width);
      const double error = tail.error;
      const double local = std::abs(numbers[slot.order > 0 ? slot.first_state : slot.first_term]);
      const double excess = error > 0 ? error / (share * std::max(size, local) + floor) : 0;
      if (excess > cell_error.excess)
        cell_error = {excess, cell_error.leak, tail.lean, tail.is_rough};
      if (last_size > 0 && std::isfinite(floor))
        cell_error.leak = std::max(cell_error.leak, tail.next * width / last_size);
    }
  }
  return cell_errors;
}

std::vector<double> refined(const Profile& profile, std::span<const CellError> cell_errors,
                            double threshold) {
  return refine(profile.nodes, [&](std::size_t i) -> Cut {
    const CellError& own = cell_errors[i];
    if (!(own.excess > threshold)) return {};
    if (own.lean != none) return {2, {own.lean, graded_levels, grading_ratio}};
    const double parts = std::ceil(std::pow(own.excess / aim, 1.0 / (profile.layout.degree + 1)));
    return {std::clamp(parts, 2.0, max_parts)};
  });
}

void coarsen(const Profile& profile, std::span<const CellError> cell_errors,
             const std::vector<double>& required_nodes, std::vector<double>& nodes) {
  std::vector<double> dropped;
  for (std::size_t i = 1; i < cell_errors.size(); ++i) {
    const double width = profile.nodes[i + 1] - profile.nodes[i - 1];
    const auto would_do = [&](std::size_t own, std::size_t neighbour) {
      const double ratio = width / profile.cell(own).width();
      return cell_errors[own].excess * std::pow(ratio, profile.layout.degree + 2) < merged_aim &&
             (neighbour >= cell_errors.size() ||
              width < max_width_ratio * profile.cell(neighbour).width());
    };
    if (cell_errors.size() > dropped.size() + 4 && would_do(i - 1, i - 2) && would_do(i, i + 1) &&
        !std::ranges::binary_search(required_nodes, profile.nodes[i]))
      dropped.push_back(profile.nodes[i++]);
  }
  std::erase_if(nodes, [&](double x) { return std::ranges::binary_search(dropped, x); });
}

std::vector<double> halved(const Profile& profile, std::span<const CellError> cell_errors,
                           const std::vector<double>& required_nodes, double least_excess) {
  return refine(profile.nodes, [&](std::size_t i) -> Cut {
    const CellError& own = cell_errors[i];
    if (own.excess < least_excess) return {};
    const bool is_graded = is_rough_at_required_node(profile.cell(i), own, required_nodes);
    return {2, {is_graded ? own.lean : none, checked_levels, grading_ratio}};
  });
}

void grade_into_layer(const System& system, const Profile& profile, std::size_t cell, bool is_right,
                      double stiffness, std::vector<double>& points) {
  double folds = 0;
  for (const auto rate : rates_in(system, profile, cell, {stiffness}, seen_folds))
    folds = std::max(folds, is_right ? rate.real() : -rate.real());
  if (!(folds > seen_folds) || std::isinf(folds)) return;
  const auto [lo, hi] = profile.cell(cell);
  add_layer(is_right ? hi : lo, is_right ? lo : hi, (hi - lo) / folds, LayerGrading::coarse,
            points);
}

}  // namespace primitiva::internal::typed
