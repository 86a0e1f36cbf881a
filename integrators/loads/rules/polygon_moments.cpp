#include "integrators/loads/rules/polygon_moments.h"

#include <numeric>

#include "integrators/loads/rules/unit_rule.h"

namespace primitiva::internal {
namespace {

/// Beyond the support, the means are powers of 1/ρ. A rule of this many points follows them to
/// round-off while ρ grows by this factor.
constexpr unsigned n_outside_points = 16;
constexpr double outside_ratio = 4;

}  // namespace

void multiply(PlaneMonomials& polynomial, unsigned degree, const Coordinates& factor) {
  for (unsigned a = degree + 2; a-- > 0;)
    for (unsigned b = degree + 2 - a; b-- > 0;)
      polynomial[a][b] = factor[0] * polynomial[a][b] +
                         (a > 0 ? factor[1] * polynomial[a - 1][b] : 0) +
                         (b > 0 ? factor[2] * polynomial[a][b - 1] : 0);
}

PolygonMoments::PolygonMoments(TabledSource& source, unsigned degree)
    : source_(source),
      means_(source.radial_means(degree)),
      degree_(degree),
      factors_(source.table(0).modes().size()),
      scratch_(factors_.size() * simd::spare_packs * simd::pack) {
  arrays_.reserve(UnitRule::max_points / simd::pack);
}

void PolygonMoments::start(double z) {
  square_ = (*source_.outline())(z);
  for (std::uint32_t r = 0; r < factors_.size(); ++r) factors_[r] = {0, {r}};
  double along_z = 1;
  for (std::uint32_t known = UINT32_MAX; const auto& [factor, at] : source_.terms()) {
    if (source_.n_variables() > 1 && std::exchange(known, at[1]) != at[1])
      along_z = source_.table(1).modes()[at[1]](z);
    factors_[at[0]].factor += factor * along_z;
  }
  totals_ = sizes_ = {};
  moments_ = {};
  for (unsigned k = 0; k <= degree_; ++k)
    for (std::size_t r = 0; r < factors_.size(); ++r)
      totals_[k] += factors_[r].factor * means_.total(k, r);
}

void PolygonMoments::add_segment(double across, Interval along, double side,
                                 const RadialMeans::Ring* ring) {
  const UnitRule& rule = unit_rule(
      ring != nullptr ? static_cast<unsigned>(ring->n_terms) + degree_ / 2 : n_outside_points);
  const std::size_t n = rule.points.size();
  double* rho = arrays_.points[0];
  double* t = arrays_.points[1];
  double* masses = arrays_.points[2];
  double* means = arrays_.values;
  const double inverse = 1 / square_;
  for (std::size_t q = 0; q < n; ++q) {
    t[q] = side * (along.lo + along.width() * rule.points[q]);
    rho[q] = (across * across + t[q] * t[q]) * inverse;
  }
  // Outside, `rho` becomes 1/√ρ, and `means` its powers.
  for (std::size_t q = 0; q < n && ring == nullptr; ++q) rho[q] = std::sqrt(means[q] = 1 / rho[q]);
  for (unsigned k = 0; k <= degree_; ++k) {
    if (ring != nullptr)
      simd::evaluate_products(
          {1,
           {{{ring->range.lo + 0.5 * ring->range.width(), 2 / ring->range.width(),
              &ring->series[k * factors_.size() * RadialMeans::max_terms], RadialMeans::max_terms,
              factors_.size(), ring->n_terms}}},
           factors_},
          {rho}, (n + simd::pack - 1) / simd::pack, scratch_.data(), means);
    for (std::size_t q = 0; q < n && ring == nullptr && k > 0; ++q) means[q] *= rho[q];
    for (std::size_t q = 0; q < n; ++q) masses[q] = rule.weights[q] * means[q];
    for (unsigned j = 0; j <= k; ++j) {
      sums_[k][j] +=
          along.width() * (ring != nullptr ? 1 : totals_[k]) * std::reduce(masses, masses + n);
      for (std::size_t q = 0; q < n && j < k; ++q) masses[q] *= t[q];
    }
  }
}

void PolygonMoments::add_half(double across, Interval along, double side) {
  const std::vector<RadialMeans::Ring>& rings = means_.rings();
  const auto place_of = [&](double rho) {
    return std::sqrt(std::max(rho * square_ - across * across, 0.0));
  };
  double t = std::max(along.lo, place_of(rings.front().range.lo));
  double rho = (across * across + t * t) / square_;
  auto ring = std::ranges::partition_point(
      rings, [rho](const RadialMeans::Ring& own) { return own.range.hi <= rho; });
  while (t < along.hi) {
    const bool is_inside = ring != rings.end();
    rho = is_inside ? ring->range.hi : outside_ratio * rho;
    const double end = std::min(along.hi, place_of(rho));
    if (t < end) add_segment(across, {t, end}, side, is_inside ? &*ring : nullptr);
    t = std::max(t, end);
    if (is_inside) ++ring;
  }
}

void PolygonMoments::add_edge(const Coordinates& from, const Coordinates& to) {
  const Coordinates step{to[0] - from[0], to[1] - from[1], 0};
  if (!(square_ > 0) || !(length(step) > 0)) return;
  const Coordinates tangent = 1 / length(step) * step;
  const double across = cross(from, tangent)[2];
  const Interval along{inner(from, tangent), inner(to, tangent)};
  if (across == 0) return;
  sums_ = {};
  if (along.lo < 0) add_half(across, {std::max(-along.hi, 0.0), -along.lo}, -1);
  if (along.hi > 0) add_half(across, {std::max(along.lo, 0.0), along.hi}, 1);

  // A point of the edge is across · (tangent_y, −tangent_x) + t · tangent.
  const auto times = [](std::array<double, max_plane_degree + 2>& powers, double constant,
                        double slope) {
    for (std::size_t j = powers.size(); j-- > 0;)
      powers[j] = constant * powers[j] + (j > 0 ? slope * powers[j - 1] : 0);
  };
  std::array<double, max_plane_degree + 2> of_x{across};
  for (unsigned a = 0; a <= degree_; ++a, times(of_x, across * tangent[1], tangent[0])) {
    std::array powers = of_x;
    for (unsigned b = 0; a + b <= degree_; ++b, times(powers, -across * tangent[0], tangent[1]))
      for (unsigned j = 0; j <= a + b; ++j) {
        moments_[a][b] += powers[j] * sums_[a + b][j];
        sizes_[a + b] += std::abs(powers[j] * sums_[a + b][j]) / (a + b + 1);
      }
  }
}

}  // namespace primitiva::internal
