#include "integrators/loads/rules/local_model.h"

#include "core/intervals.h"

namespace primitiva::internal {
namespace {

/// The shares of the tolerance for the mean on the box, and for that on the support.
constexpr double local_share = 0.4;
constexpr double uniform_share = 0.5;
/// Boxes as large as the support overlap, and each takes its means for all of its cell. So one that
/// has a share s of the support's volume aims at the tolerance over 1 + √s times this.
constexpr double crowding = 8;
/// The aim falls once the errors have taken this share of the tolerance.
constexpr double freely_spent = 0.3;
/// They then stay below this share. The rest is for rounding.
constexpr double most_spent = 0.6;
constexpr double least_aim = 0.01;
/// No error below this share of the amplitude is asked for.
constexpr double amplitude_round_off = 16 * epsilon;
/// Of what is allowed: for the windows' own errors, for the terms of one axis's series that are
/// cut off, for the products that are left out, and for the rule along all directions.
constexpr double window_share = 0.3;
constexpr double series_share = 0.15;
constexpr double products_share = 0.1;
constexpr double rule_share = 1.3;
/// A box is left out if its amplitude is below this share.
constexpr double negligible_share = 0.7;
/// A rule's error is at most about 1.6 M ρ^(−2n). That is Cauchy's estimate, which is above the
/// leading term by about √(4πn), and takes the worst place and the worst signs.
constexpr double error_constant = 0.5;
/// Up to this sum of squared cosines, edges are taken to have their largest extents all at once.
constexpr double most_squared_cosines = 1.1;
/// A range may reach beyond a jump by this share of the tolerance times its width. A simplex has up
/// to three times that share of its volume there.
constexpr double overshoot_share = 0.05;
/// Points that rounding may have put further than this share outside a window are moved onto it.
constexpr double extrapolated_share = 1e-6;

}  // namespace

void LocalModel::set_spent(double share) {
  aim_ = std::fmax(std::fmin((most_spent - share) / (most_spent - freely_spent), 1), least_aim);
}

double LocalModel::slack_of(Interval range) const {
  return overshoot_share * source_.tolerance() * range.width() + 2 * epsilon * largest_abs(range);
}

LocalModel::Smoothness LocalModel::fit(const Ranges& box, const Ranges& variables) {
  box_ = box;
  const unsigned n = products_.dimension = source_.n_variables();
  double overshoot = 0;
  Coordinates shares{1, 1, 1};
  bool is_between_knots = true;
  for (unsigned v = 0; v < n; ++v) {
    const Interval range = variables[v];
    const double rounding = 2 * epsilon * largest_abs(range);
    const Window* window = windows_[v] = source_.table(v).window(range, slack_of(range));
    if (window == nullptr) return Smoothness::rough;
    shares[v] = std::min(range.width() / source_.table(v).support().width(), 1.0);
    is_between_knots &= window->is_smooth;
    const Interval reach = box[source_.axis_of(v)];
    is_clamped_[v] = v >= source_.first_plain() &&
                     std::max(window->range.lo - reach.lo, reach.hi - window->range.hi) >
                         extrapolated_share * window->range.width();
    if (const double beyond = std::max(window->range.lo - range.lo, range.hi - window->range.hi);
        beyond > rounding)
      overshoot += 3 * beyond / range.width();
    products_.axes[v] = {centre(window->range), 2 / window->range.width(), window->series.data(),
                         window->n_terms,       window->modes.size(),      window->n_terms};
    partners_[v].assign(window->modes.size(), 0);
  }
  gather_terms();

  double mean = 0;
  amplitude_ = error_ = 0;
  for (const auto& [factor, at] : terms_) {
    double own_mean = std::abs(factor);
    for (unsigned v = 0; v < n; ++v) {
      double others = std::abs(factor);
      for (unsigned w = 0; w < n; ++w)
        if (w != v) others *= windows_[w]->modes[at[w]].amplitude;
      const Window::Mode& mode = windows_[v]->modes[at[v]];
      partners_[v][at[v]] += others;
      error_ += others * mode.error;
      own_mean *= mode.mean;
      if (v == 0) amplitude_ += others * mode.amplitude;
    }
    mean += own_mean;
  }
  if (is_flux_) *std::ranges::min_element(shares) = 1;
  const double support_share = shares[0] * shares[1] * shares[2];
  const double tolerance = source_.tolerance() / (1 + crowding * std::sqrt(support_share));
  const double uniform = uniform_share * tolerance * source_.mean();
  if (amplitude_ <= negligible_share * aim_ * uniform) return Smoothness::negligible;
  const double round_off = amplitude_round_off * amplitude_;
  const double allowed = std::max(uniform, local_share * tolerance * source_.cancellation() * mean);
  allowed_ = aim_ * allowed + round_off;
  if (!is_between_knots && !(std::isfinite(error_) && error_ <= window_share * allowed + round_off))
    return Smoothness::rough;
  error_ += overshoot * mean;
  shorten();
  return Smoothness::smooth;
}

void LocalModel::gather_terms() {
  std::array<std::uint32_t, 3> first{};
  std::array<std::uint32_t, 3> count{1, 1, 1};
  for (unsigned v = 0; v < products_.dimension; ++v) {
    first[v] = static_cast<std::uint32_t>(windows_[v]->first_mode);
    count[v] = static_cast<std::uint32_t>(windows_[v]->modes.size());
  }
  terms_.clear();
  const std::vector<BoxWeights::Term>& all = source_.terms();
  for (auto term = all.begin(); term != all.end();) {
    const std::array at{term->modes[0] - first[0], term->modes[1] - first[1],
                        term->modes[2] - first[2]};
    if (at[0] < count[0] && at[1] < count[1] && at[2] < count[2]) {
      terms_.push_back({term++->factor, at});
      continue;
    }
    // An image has a term for each pixel, and only a few of them are here.
    const auto [x, y, z] = term->modes;
    const std::tuple next = y < first[1]        ? std::tuple(z, first[1], first[0])
                            : at[1] >= count[1] ? std::tuple(z + 1, first[1], first[0])
                                                : std::tuple(z, x < first[0] ? y : y + 1, first[0]);
    term = std::ranges::lower_bound(term + 1, all.end(), next, {}, [](const BoxWeights::Term& own) {
      return std::tuple(own.modes[2], own.modes[1], own.modes[0]);
    });
  }
}

void LocalModel::shorten() {
  const double negligible = products_share * allowed_ / static_cast<double>(terms_.size());
  if (terms_.size() > 1)
    std::erase_if(terms_, [&](const simd::ChebyshevProducts::Term& term) {
      double size = std::abs(term.factor);
      for (unsigned v = 0; v < products_.dimension; ++v)
        size *= windows_[v]->modes[term.modes[v]].amplitude;
      if (size <= negligible) error_ += size;
      return size <= negligible;
    });
  products_.terms = terms_;
  std::size_t n_series = 0;
  for (unsigned v = 0; v < products_.dimension; ++v) {
    simd::ChebyshevProducts::Axis& axis = products_.axes[v];
    n_series += axis.n_series;
    double cut = 0;
    for (std::size_t least = 1; least < axis.n_terms;) {
      const std::size_t middle = (least + axis.n_terms) / 2;
      double tail = 0;
      for (std::size_t r = 0; r < axis.n_series; ++r)
        tail += partners_[v][r] * windows_[v]->tails[r * axis.stride + middle];
      if (tail > series_share * allowed_) {
        least = middle + 1;
      } else {
        axis.n_terms = middle;
        cut = tail;
      }
    }
    error_ += cut;
    if (const std::vector<double>& powers = windows_[v]->in_powers(axis.n_terms); !powers.empty())
      axis = {axis.centre,   axis.scale,   powers.data(), axis.n_terms,
              axis.n_series, axis.n_terms, true};
  }
  scratch_.resize(std::max(scratch_.size(), n_series * simd::spare_packs * simd::pack));
}

std::size_t LocalModel::cost() const {
  // Placing a point and adding it up.
  std::size_t sum = 12 + terms_.size();
  for (unsigned v = 0; v < products_.dimension; ++v)
    sum += products_.axes[v].n_series * products_.axes[v].n_terms;
  return sum;
}

PerEllipse LocalModel::radial_excursion(const std::array<PerEllipse, 3>& excursions) const {
  const Outline& outline = *source_.outline();
  const double x = largest_abs(box_[0]);
  const double y = largest_abs(box_[1]);
  const double least = source_.outline_on(box_[2]).lo;
  const double z = largest_abs({box_[2].lo - outline.origin, box_[2].hi - outline.origin});
  // The sum of the sizes of the outline's terms.
  const auto majorant = [&](double at) {
    double sum = 0;
    for (std::size_t k = outline.powers.size(); k-- > 1;)
      sum = (sum + std::abs(outline.powers[k])) * at;
    return sum;
  };
  PerEllipse result{};
  for (std::size_t e = 0; e < result.size(); ++e) {
    const double dx = excursions[0][e];
    const double dy = excursions[1][e];
    const double shrink = majorant(z + excursions[2][e]) - majorant(z);
    result[e] = shrink < least
                    ? (dx * (2 * x + dx) + dy * (2 * y + dy) + windows_[0]->range.hi * shrink) /
                          (least - shrink)
                    : infinity;
  }
  return result;
}

std::optional<unsigned> LocalModel::exact_count(const Growth& growth) const {
  if (!growth.weight_degree) return std::nullopt;
  std::size_t degree = *growth.weight_degree + growth.test_degree;
  for (unsigned v = 0; v < products_.dimension; ++v) {
    const std::size_t own = (products_.axes[v].n_terms - 1) * growth.map_degree;
    const bool is_radial = v < source_.first_plain();
    if (is_radial && own > 0 && source_.outline()->powers.size() > 1) return std::nullopt;
    degree += is_radial ? 2 * own : own;
  }
  return static_cast<unsigned>(degree / 2 + 1);
}

/// Each ellipse along a direction lies within one around the window, on which |T_k| is at most its
/// value on the real axis. So the series of absolute values, there, bounds the source.
std::array<PerEllipse, 3> LocalModel::bound_along(std::span<const Growth> directions) {
  // The direction of each pack.
  std::array<std::size_t, 12> owners{};
  arrays_.reserve(owners.size());
  std::size_t n_packs = 0;
  const auto add = [&](std::size_t k, const Coordinates& shares) {
    std::array<PerEllipse, 3> own;
    for (unsigned axis = 0; axis < 3; ++axis)
      for (std::size_t e = 0; e < simd::pack; ++e)
        own[axis][e] = shares[axis] * directions[k].excursions[axis][e];
    if (source_.outline() != nullptr) own = {radial_excursion(own), own[2]};
    for (unsigned v = 0; v < products_.dimension; ++v) {
      const simd::ChebyshevProducts::Axis& axis = products_.axes[v];
      if (axis.n_terms == 1) own[v] = {};
      for (std::size_t e = 0; e < simd::pack; ++e)
        arrays_.points[v][n_packs * simd::pack + e] = 1 + own[v][e] * axis.scale;
    }
    owners[n_packs++] = k;
  };
  for (std::size_t k = 0; k < directions.size(); ++k) {
    // The worst edge is near the diagonal, or near an axis.
    const Coordinates& cosines = directions[k].cosines;
    const double sum = inner(cosines, cosines);
    const double share = sum > most_squared_cosines ? 1 / std::sqrt(sum) : 1;
    add(k, {share, share, share});
    for (unsigned axis = 0; axis < 3 && share < 1; ++axis) {
      const double own = cosines[axis] * cosines[axis];
      const double rest = std::sqrt((1 - own) / (sum - own));
      if (own > 0) add(k, {axis == 0 ? 1 : rest, axis == 1 ? 1 : rest, axis == 2 ? 1 : rest});
    }
  }

  simd::ChebyshevProducts sizes = products_;
  for (unsigned v = 0; v < products_.dimension; ++v)
    sizes.axes.at(v) = {0,
                        1,
                        windows_[v]->sizes.data(),
                        windows_[v]->n_terms,
                        windows_[v]->modes.size(),
                        products_.axes[v].n_terms};
  term_sizes_ = terms_;
  for (simd::ChebyshevProducts::Term& term : term_sizes_) term.factor = std::abs(term.factor);
  sizes.terms = term_sizes_;
  simd::evaluate_products(sizes, {arrays_.points[0], arrays_.points[1], arrays_.points[2]}, n_packs,
                          scratch_.data(), arrays_.values);
  std::array<PerEllipse, 3> bounds{};
  for (std::size_t i = 0; i < n_packs; ++i)
    for (std::size_t e = 0; e < simd::pack; ++e) {
      // An overflow may have made a NaN.
      const double value = arrays_.values[i * simd::pack + e];
      bounds[owners[i]][e] = std::max(bounds[owners[i]][e], value < infinity ? value : infinity);
    }
  return bounds;
}

std::optional<RuleChoice> LocalModel::choose(std::span<const Growth> directions,
                                             unsigned max_points) {
  const std::array<PerEllipse, 3> bounds = bound_along(directions);
  RuleChoice choice{.error = error_};
  double unspent = rule_share * allowed_;
  for (std::size_t k = 0; k < directions.size(); ++k) {
    const Growth& growth = directions[k];
    PerEllipse errors{};
    PerEllipse decay{};
    for (std::size_t e = 0; e < simd::pack; ++e) {
      decay[e] = 1 / (ellipse_sizes[e] * ellipse_sizes[e]);
      errors[e] = error_constant / (1 - decay[e]) * bounds[k][e] * growth.weight[e];
      if (growth.test_degree > 0) errors[e] *= ellipse_axes[e];
      for (unsigned i = 1; i < growth.test_degree; ++i) errors[e] *= ellipse_sizes[e];
    }
    const unsigned exact = exact_count(growth).value_or(max_points + 1);
    unsigned& count = choice.counts[k];
    for (count = 1; count < exact && count <= max_points; ++count) {
      double least = infinity;
      for (std::size_t e = 0; e < simd::pack; ++e) least = std::min(least, errors[e] *= decay[e]);
      if (least * static_cast<double>(directions.size() - k) > unspent) continue;
      unspent -= least;
      choice.error += least;
      break;
    }
    if (count > max_points) return std::nullopt;
  }
  return choice;
}

void LocalModel::evaluate(const std::array<double*, 3>& points, std::size_t n_packs,
                          double* values) {
  const Outline* outline = source_.outline();
  if (outline != nullptr)
    simd::to_radial(points[0], points[1], points[2], outline->powers, outline->origin,
                    windows_[0]->range, n_packs);
  for (unsigned v = 0; v < products_.dimension; ++v)
    if (is_clamped_[v])
      for (double& x : std::span(points[source_.axis_of(v)], n_packs * simd::pack))
        x = std::clamp(x, windows_[v]->range.lo, windows_[v]->range.hi);
  simd::evaluate_products(products_, {points[0], points[outline != nullptr ? 2 : 1], points[2]},
                          n_packs, scratch_.data(), values);
}

}  // namespace primitiva::internal
