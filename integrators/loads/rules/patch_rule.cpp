#include "integrators/loads/rules/patch_rule.h"

#include "core/intervals.h"
#include "core/legendre.h"

namespace primitiva::internal {
namespace {

/// Beyond this many points along a direction, for linear elements, two halves are cheaper.
constexpr unsigned max_tensor_points = 44;
/// By dimension, the patches and the points that cost about as much as nested integrals do.
constexpr std::array<std::size_t, 3> max_cover_patches{0, 12, 120};
constexpr std::array<std::size_t, 3> max_cover_points{0, 8000, 1'500'000};
/// A patch in which more pairs of knots cross is halved, if that leaves this share in each half.
constexpr std::size_t max_crossings = 36;
constexpr double halved_crossings = 0.8;
/// A nested integral is refined no further once it has this many lines.
constexpr std::size_t max_lines = 3'000'000;
/// An inner integral's share of the relative error.
constexpr double inner_relative = 0.5;

/// The root of a squared stretch that varies by more than this factor needs too many points. Such
/// a patch is halved, down to the next share of the cell.
constexpr double even_stretch = 3;
constexpr double least_stretched_part = 1e-12;

/// The variable along which to halve such a patch.
std::optional<unsigned> unevenly_stretched(const Patch& patch) {
  const Interval range = patch.squared_stretch.range();
  if (range.hi <= even_stretch * range.lo ||
      patch.part[0].width() * patch.part[1].width() < least_stretched_part)
    return std::nullopt;
  const auto change = [&](unsigned k) {
    return largest_abs(patch.squared_stretch.derivative(k).range());
  };
  return patch.dimension > 1 && change(1) > change(0) ? 1 : 0;
}

}  // namespace

Ranges PatchRule::variables_on(const Patch& patch) const {
  const TabledSource& source = model_.source();
  const Ranges box = patch.box();
  Ranges variables = source.variables_on(box);
  if (source.outline() == nullptr) return variables;
  // The box around the patch may meet a circle that the patch itself misses.
  if (const auto knots = source.table(0).knots_within(variables[0]); knots.size() == 1) {
    const Interval level = patch.radial_level(*source.outline(), knots[0]).range();
    const double rounding = 16 * epsilon * largest_abs(level);
    if (level.hi < -rounding) variables[0].hi = knots[0];
    if (level.lo > rounding) variables[0].lo = knots[0];
  }
  return variables;
}

LocalModel::Smoothness PatchRule::fit(const Patch& patch) {
  const LocalModel::Smoothness own = model_.fit(patch.box(), variables_on(patch));
  return own == LocalModel::Smoothness::smooth && patch.folds() ? LocalModel::Smoothness::rough
                                                                : own;
}

bool PatchRule::is_crossed(const Patch& patch) const {
  const TabledSource& source = model_.source();
  const Ranges variables = variables_on(patch);
  for (unsigned v = 0; v < source.n_variables(); ++v)
    if (source.table(v).is_rough_within(padded(variables[v], -model_.slack_of(variables[v]))))
      return true;
  return patch.folds();
}

std::optional<RuleChoice> PatchRule::choose(const Patch& patch) {
  std::array<Growth, 3> directions;
  for (unsigned k = 0; k < patch.dimension; ++k) directions[k] = patch.growth(k, cells_.degree);
  return model_.choose(std::span(directions).first(patch.dimension),
                       max_tensor_points + cells_.degree / 2);
}

bool PatchRule::add_if_smooth(const Patch& patch, std::span<double> sums) {
  const LocalModel::Smoothness own = fit(patch);
  if (own == LocalModel::Smoothness::negligible)
    sums.last(n_tail_sums)[error_sum] += model_.amplitude() * patch.measure();
  if (own != LocalModel::Smoothness::smooth) return own == LocalModel::Smoothness::negligible;
  const std::optional<RuleChoice> rule = choose(patch);
  if (rule) lines_.add_tensor_rule(patch, *rule, sums);
  return rule.has_value();
}

/// Entry [axis][k]: how far that coordinate moves along variable k, over the least distance
/// between the knots that are there.
std::array<Coordinates, 3> PatchRule::sharpness(const Patch& patch) const {
  const TabledSource& source = model_.source();
  const Ranges variables = source.variables_on(patch.box());
  std::array<Coordinates, 3> slopes{};
  for (unsigned axis = 0; axis < patch.n_axes; ++axis) {
    const double scale = source.least_spacing(axis, variables);
    for (unsigned k = 0; k < patch.dimension; ++k)
      slopes[axis][k] = patch.position[axis].mean_slope(k) / scale;
  }
  return slopes;
}

std::array<Patch, 2> PatchRule::halves(const Patch& patch) const {
  Coordinates sizes{};
  for (const Coordinates& row : sharpness(patch))
    for (unsigned k = 0; k < 3; ++k) sizes[k] += row[k] * row[k];
  const auto variable = static_cast<unsigned>(std::ranges::max_element(sizes) - sizes.begin());
  std::array both{patch, patch};
  both[0].restrict(variable, {0, 0.5});
  both[1].restrict(variable, {0.5, 1});
  return both;
}

/// Cuts a patch that is not smooth into some that are. False if that takes too many.
bool PatchRule::cover(const Patch& patch, Cover& found) {
  if (is_crossed(patch)) return false;
  for (Patch& half : halves(patch)) {
    if (++found.n_tried > max_cover_patches[patch.dimension - 1]) return false;
    if (!half.shrink_to(model_.source().support())) continue;
    const LocalModel::Smoothness own = fit(half);
    const std::optional<RuleChoice> rule =
        own == LocalModel::Smoothness::smooth ? choose(half) : std::nullopt;
    if (rule) found.n_points += rule->n_points();
    if (rule || own == LocalModel::Smoothness::negligible)
      found.patches.push_back(std::move(half));
    else if (!cover(half, found))
      return false;
  }
  return found.n_points <= max_cover_points[patch.dimension - 1];
}

std::size_t PatchRule::n_crossings(const Patch& patch) const {
  const TabledSource& source = model_.source();
  const Ranges variables = source.variables_on(patch.box());
  std::array<std::size_t, 3> counts{};
  for (unsigned v = 0; v < source.n_variables(); ++v)
    counts[v] = source.table(v).knots_within(variables[v]).size();
  return counts[0] * counts[1] + counts[2] * (counts[0] + counts[1]);
}

void PatchRule::add(Patch patch, Accuracy accuracy, std::span<double> sums) {
  if (!patch.shrink_to(model_.source().support()) || patch.measure() == 0 ||
      add_if_smooth(patch, sums))
    return;
  if (const std::optional<unsigned> variable = unevenly_stretched(patch)) {
    for (const Interval range : {Interval{0, 0.5}, Interval{0.5, 1}}) {
      Patch half = patch;
      half.restrict(*variable, range);
      add(std::move(half), {0.5 * accuracy.absolute, accuracy.relative}, sums);
    }
    return;
  }
  if (Cover found; cover(patch, found)) {
    for (const Patch& part : found.patches) add_if_smooth(part, sums);
    return;
  }
  if (const std::size_t count = n_crossings(patch); count > max_crossings && patch.dimension > 1) {
    const std::array<Patch, 2> both = halves(patch);
    if (static_cast<double>(std::max(n_crossings(both[0]), n_crossings(both[1]))) <=
        halved_crossings * static_cast<double>(count)) {
      for (const Patch& half : both) add(half, {0.5 * accuracy.absolute, accuracy.relative}, sums);
      return;
    }
  }
  std::vector<double> own(sums.size());
  lacks_breakpoints_ = false;
  add_nested(patch, accuracy, own);
  if (lacks_breakpoints_) {
    // The rules' own estimates then do not hold, so the halves, which have other lines, check it.
    const std::vector<double> whole = std::exchange(own, std::vector<double>(sums.size()));
    for (Patch& half : halves(patch))
      if (half.shrink_to(model_.source().support()))
        add_nested(half, {0.5 * accuracy.absolute, accuracy.relative}, own);
    double gap = 0;
    for (std::size_t i = 0; i < cells_.n_products; ++i)
      gap = max_or_nan(gap, std::abs(own[i] - whole[i]));
    std::span(own).last(n_tail_sums)[error_sum] += gap;
  }
  std::ranges::transform(sums, own, sums.begin(), std::plus());
}

/// From the innermost variable on. The lines should cross the sharpest knot surfaces, and the
/// slices cross the next ones, as pivots in Gaussian elimination do. In its own order a simplex has
/// parallel lines and slices, on which planes are planes.
std::array<unsigned, 3> PatchRule::nesting_order(const Patch& patch) const {
  std::array<unsigned, 3> order{0, 1, 2};
  if (cells_.is_simplex) return order;
  const TabledSource& source = model_.source();
  const Ranges variables = source.variables_on(patch.box());
  std::array<Coordinates, 3> rows = sharpness(patch);
  for (unsigned axis = 0; axis < patch.n_axes; ++axis)
    if (const unsigned v = source.variable_of(axis);
        source.table(v).knots_within(variables[v]).empty())
      rows[axis] = 1e-6 * rows[axis];
  for (unsigned level = 0; level + 1 < patch.dimension; ++level) {
    Coordinates pivot{};
    for (const Coordinates& row : rows)
      for (unsigned k = level; k < patch.dimension; ++k)
        if (std::abs(row[order[k]]) > std::abs(pivot[order[level]])) {
          pivot = row;
          std::swap(order[level], order[k]);
        }
    if (pivot[order[level]] == 0) break;
    for (Coordinates& row : rows) row = row - row[order[level]] / pivot[order[level]] * pivot;
  }
  return order;
}

void PatchRule::add_nested(const Patch& patch, Accuracy accuracy, std::span<double> sums) {
  const std::array<unsigned, 3> order = nesting_order(patch);
  std::vector<double> own(sums.size());
  n_lines_ = 0;
  if (patch.dimension == 1)
    lines_.integrate_cut(patch, std::array{0.0}, own);
  else
    add_level(patch.permuted(order), patch.dimension - 1, accuracy, own);
  const std::size_t n = cells_.degree + 1;
  const std::array<std::size_t, 3> strides{1, n, n * n};
  for (std::size_t i = 0; i < own.size(); ++i)
    sums[i < cells_.n_products ? i % n * strides[order[0]] + i / n % n * strides[order[1]] +
                                     i / (n * n) * strides[order[2]]
                               : i] += own[i];
}

void PatchRule::add_level(const Patch& patch, unsigned variable, Accuracy accuracy,
                          std::span<double> sums) {
  const std::size_t n = cells_.degree + 1;
  const std::size_t n_inner = variable == 1 ? n : n * n;
  const std::size_t width = n_inner + n_tail_sums;
  const Interval part = patch.part[variable];
  std::vector<double> inner;
  const auto integrand = [&](std::span<const double> at, double absolute, std::span<double> out) {
    inner.assign(at.size() * width, 0);
    if (variable == 1) {
      lines_.integrate_cut(patch, at, inner);
      n_lines_ += at.size();
    }
    double* value = out.data();
    for (std::size_t q = 0; q < at.size(); ++q) {
      const std::span own = std::span(inner).subspan(q * width, width);
      if (variable == 2)
        add_level(patch.at(2, at[q]), 1,
                  {absolute / part.width(), inner_relative * accuracy.relative}, own);
      const LegendreArray tests =
          legendre_values(cells_.degree, 2 * (part.lo + at[q] * part.width()) - 1);
      for (std::size_t k = 0; k < n; ++k)
        for (std::size_t i = 0; i < n_inner; ++i) *value++ = part.width() * tests[k] * own[i];
      for (const double sum : own.last(n_tail_sums)) *value++ = part.width() * sum;
    }
  };
  const Breakpoints breakpoints = find_breakpoints(patch, variable, model_.source());
  lacks_breakpoints_ |= !breakpoints.is_complete;
  integrate_between(
      breakpoints.points, integrand, accuracy, [this] { return n_lines_ > max_lines; }, sums);
}

}  // namespace primitiva::internal
