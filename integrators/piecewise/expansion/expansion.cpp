#include "integrators/piecewise/expansion/expansion.h"

#include "core/intervals.h"
#include "core/legendre.h"
#include "integrators/piecewise/expansion/cap.h"
#include "integrators/simd/kernels.h"

namespace primitiva::internal {
namespace {

/// A difference of antiderivatives over this share of a piece loses at most ten bits in M1.
constexpr double wide_share = 1.0 / 32;

/// Keeps a run's expansion short: ten terms or so reach round-off over this share of a piece.
constexpr double run_share = 1.0 / 16;
/// Re-expanding costs as much as the moments of about this many cells.
constexpr std::size_t min_run_cells = 64;

/// How many of the Taylor terms matter within `radius`.
std::size_t terms_needed(const Polynomial& taylor, double radius, double negligible) {
  std::size_t count = 1;
  double power = 1;
  for (std::size_t j = 0; j < n_terms; ++j) {
    if (std::abs(taylor[j]) * power > negligible) count = j + 1;
    power *= radius;
    if (power < epsilon * epsilon) break;
  }
  return count;
}

/// The half-width up to which a cell's own terms beyond the cubic are negligible, anywhere within
/// `radius`. The fourth derivative bounds them.
double cubic_reach(std::span<const double> taylor, double radius, double negligible) {
  double quartic = 0;
  for (std::size_t j = taylor.size(); j-- > 4;)
    quartic = quartic * radius +
              std::abs(taylor[j]) * static_cast<double>(j * (j - 1) * (j - 2) * (j - 3)) / 24;
  return std::sqrt(std::sqrt(negligible / quartic));
}

/// Cells that lie inside one piece, from a short expansion about the middle of each run of them.
void integrate_inside(const PolynomialPiece& piece, std::span<const double> nodes,
                      Moments moments) {
  const double width = piece.range.width();
  double round_off = 0;
  for (const double coefficient : piece.polynomial)
    round_off += 0.25 * epsilon * std::abs(coefficient);
  for (std::size_t first = 0; first < moments.n_cells();) {
    const auto rest = nodes.subspan(first);
    std::size_t count = rest.size() - 1;
    if (const double reach = rest.front() + run_share * width; rest.back() > reach) {
      const auto within = std::ranges::upper_bound(rest, reach) - rest.begin();
      count =
          std::min(count, (static_cast<std::size_t>(within) / min_run_cells + 1) * min_run_cells);
    }
    const Interval run{rest.front(), rest[count]};
    const double origin = centre(run);
    Polynomial shifted;
    simd::shift_polynomial(piece.polynomial, to_local(piece.range, origin), shifted);
    const double radius = run.width() / width;
    const auto terms = std::span(shifted).first(terms_needed(shifted, radius, round_off));
    simd::polynomial_moments({terms, origin, 0.5 * width, cubic_reach(terms, radius, round_off)},
                             rest.first(count + 1), moments.cells(first, count));
    first += count;
  }
}

/// The moments over `cell` of the piece's polynomial on `part`, by a rule that is exact for it.
LegendreArray part_moments(const PolynomialPiece& piece, Interval part, Interval cell,
                           unsigned degree) {
  constexpr unsigned n_points = (n_terms + Moments::max_degree + 1) / 2;
  static const GaussRule& rule = gauss_rule(n_points);
  const Interval t_range{to_local(piece.range, part.lo), to_local(piece.range, part.hi)};
  const Interval s_range{to_local(cell, part.lo), to_local(cell, part.hi)};
  std::array<double, n_points> t{};
  std::array<double, n_points> f{};
  for (unsigned q = 0; q < n_points; ++q) t[q] = from_local(t_range, rule.points[q]);
  simd::evaluate_polynomial(piece.polynomial, t, f.data());

  LegendreArray sums{};
  for (unsigned q = 0; q < n_points; ++q) {
    const LegendreArray legendre = legendre_values(degree, from_local(s_range, rule.points[q]));
    const double mass = 0.5 * part.width() * rule.weights[q] * f[q];
    for (unsigned k = 0; k <= degree; ++k) sums[k] += mass * legendre[k];
  }
  return sums;
}

/// M0 and M1 over `cell` from ∫f and ∫tf: the paper's formula, in the piece's own coordinates.
std::array<double, 2> wide_moments(const Expansion::WideRule& rule, const PolynomialPiece& piece,
                                   Interval part, Interval cell) {
  const auto [mass, first] = rule(piece, part);
  const double offset = (piece.range.lo - cell.lo) + (piece.range.hi - cell.hi);
  return {mass, (offset * mass + piece.range.width() * first) / cell.width()};
}

/// What one piece adds to a block of cells.
class PieceLoads {
public:
  PieceLoads(const PolynomialPiece& piece, std::span<const double> nodes, Moments moments,
             std::span<double> errors, const Expansion::WideRule& wide_rule)
      : piece_(piece), nodes_(nodes), moments_(moments), errors_(errors), rule_(wide_rule) {}

  void add() const {
    const Interval range = piece_.range;
    // Nodes [first, end) lie in the piece.
    const auto first =
        static_cast<std::size_t>(std::ranges::lower_bound(nodes_, range.lo) - nodes_.begin());
    const auto end =
        static_cast<std::size_t>(std::ranges::upper_bound(nodes_, range.hi) - nodes_.begin());
    if (first > 0 && nodes_[first] > range.lo) add_part(first - 1);
    if (end > first + 1) set_inside(first, end - 1 - first);
    if (end > first && end < nodes_.size() && nodes_[end - 1] < range.hi) add_part(end - 1);
  }

private:
  Interval cell(std::size_t i) const { return {nodes_[i], nodes_[i + 1]}; }

  bool is_wide(double width) const {
    return rule_ && moments_.degree() <= 1 && width >= wide_share * piece_.range.width();
  }

  /// The misfit is taken as spread evenly, except that the wide rule divides N2's by the width.
  double error_on(double width) const {
    if (piece_.cap || is_wide(width)) return piece_.error;
    return piece_.error * (width / piece_.range.width());
  }

  void set_inside(std::size_t first, std::size_t count) const {
    if (piece_.cap) {
      for (std::size_t i = first; i < first + count; ++i) add_part(i);
      return;
    }
    integrate_inside(piece_, nodes_.subspan(first, count + 1), moments_.cells(first, count));
    if (!errors_.empty())
      for (std::size_t i = first; i < first + count; ++i) errors_[i] = error_on(cell(i).width());
    if (!is_wide(nodes_[first + count] - nodes_[first])) return;
    for (std::size_t i = first; i < first + count; ++i)
      if (is_wide(cell(i).width())) {
        const auto wide = wide_moments(rule_, piece_, cell(i), cell(i));
        for (unsigned k = 0; k <= moments_.degree(); ++k) moments_(i, k) = wide[k];
      }
  }

  /// Pieces come in ascending order, so the one that holds a cell's left end starts its sums.
  void add_part(std::size_t i) const {
    const Interval whole = cell(i);
    const Interval part{std::max(whole.lo, piece_.range.lo), std::min(whole.hi, piece_.range.hi)};
    const bool starts = part.lo == whole.lo;
    if (starts)
      for (unsigned k = 0; k <= moments_.degree(); ++k) moments_(i, k) = 0;
    if (!errors_.empty()) errors_[i] = (starts ? 0 : errors_[i]) + error_on(part.width());
    if (piece_.cap) return add_cap_moments(*piece_.cap, part, whole, moments_.cells(i, 1));

    LegendreArray sums{};
    if (is_wide(part.width()))
      std::ranges::copy(wide_moments(rule_, piece_, part, whole), sums.begin());
    else
      sums = part_moments(piece_, part, whole, moments_.degree());
    for (unsigned k = 0; k <= moments_.degree(); ++k) moments_(i, k) += sums[k];
  }

  const PolynomialPiece& piece_;
  std::span<const double> nodes_;
  Moments moments_;
  std::span<double> errors_;
  const Expansion::WideRule& rule_;
};

}  // namespace

void measure_errors(const Expansion& reference, std::span<const double> nodes, Moments moments,
                    std::span<double> errors) {
  if (errors.empty()) return;
  std::vector<double> storage(moments.n_cells() * (moments.degree() + 1));
  const Moments better(storage, moments.degree());
  reference.integrate(nodes, better, errors);
  for (std::size_t i = 0; i < errors.size(); ++i) {
    double distance = 0;
    for (unsigned k = 0; k <= moments.degree(); ++k)
      distance = std::max(distance, std::abs(moments(i, k) - better(i, k)));
    errors[i] += distance;
  }
}

void add_cap_moments(const Cap& cap, Interval part, Interval cell, Moments moments) {
  const double mass = cap_integral(cap, part.hi) - cap_integral(cap, part.lo);
  const LegendreArray legendre =
      legendre_values(moments.degree(), to_local(cell, cap_centroid(cap, part)));
  for (unsigned k = 0; k <= moments.degree(); ++k) moments(0, k) += mass * legendre[k];
}

Expansion::Expansion(std::vector<PolynomialPiece> pieces, const std::vector<Cap>& caps,
                     double stray_error)
    : pieces_(std::move(pieces)), stray_error_(stray_error) {
  for (const Cap& cap : caps) pieces_.push_back({cap.range, {}, cap.error, cap});
  std::ranges::sort(pieces_, {}, [](const PolynomialPiece& piece) { return piece.range.lo; });
}

void Expansion::integrate(std::span<const double> nodes, Moments moments, std::span<double> errors,
                          const WideRule& wide_rule) const {
  const PolynomialPiece* end = pieces_.data() + pieces_.size();
  for (const PolynomialPiece* piece = &piece_at(nodes.front());
       piece != end && piece->range.lo < nodes.back(); ++piece)
    PieceLoads(*piece, nodes, moments, errors, wide_rule).add();
  for (double& error : errors) error = std::max(error, stray_error_);
}

std::vector<double> Expansion::landmarks(Interval range) const {
  std::vector<double> points;
  for (const PolynomialPiece& piece : pieces_)
    if (range.lo < piece.range.lo && piece.range.lo < range.hi) points.push_back(piece.range.lo);
  return points;
}

const PolynomialPiece& Expansion::piece_at(double x) const {
  return *std::partition_point(pieces_.begin(), pieces_.end() - 1,
                               [x](const PolynomialPiece& piece) { return piece.range.hi <= x; });
}

double Expansion::operator()(double x) const {
  const PolynomialPiece& piece = piece_at(x);
  return piece.cap ? cap_density(*piece.cap, x)
                   : value_at(piece.polynomial, to_local(piece.range, x));
}

}  // namespace primitiva::internal
