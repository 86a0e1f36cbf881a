#include "integrators/models/box/box_weights.h"

#include <numeric>
#include <utility>

#include "core/intervals.h"
#include "integrators/models/networks.h"
#include "integrators/piecewise/expansion/cap.h"
#include "integrators/simd/kernels.h"

namespace primitiva::internal {
namespace {

/// The modes' values at this many points stay in the cache.
constexpr std::size_t points_per_pass = 128;

/// The points of one piece at a time, in vector registers.
void evaluate_mode(const Expansion& mode, std::span<const double> x, double* f) {
  std::array<std::uint8_t, points_per_pass> left{};
  std::array<std::uint8_t, points_per_pass> own{};
  std::array<double, points_per_pass> t{};
  std::array<double, points_per_pass> values{};
  std::iota(left.begin(), left.end(), 0);
  for (std::size_t n_left = x.size(); n_left > 0;) {
    const PolynomialPiece& piece = mode.piece_at(x[left[0]]);
    std::size_t count = 0;
    for (const std::uint8_t i : std::span(left).first(std::exchange(n_left, 0)))
      (piece.range.contains(x[i]) ? own[count++] : left[n_left++]) = i;
    for (std::size_t k = 0; k < count; ++k) t[k] = to_local(piece.range, x[own[k]]);
    simd::evaluate_polynomial(piece.polynomial, std::span(t).first(count), values.data());
    for (std::size_t k = 0; k < count; ++k)
      f[own[k]] = piece.cap ? cap_density(*piece.cap, x[own[k]]) : values[k];
  }
}

}  // namespace

const Expansion& BoxWeights::expansion(unsigned axis, std::size_t mode) const {
  return Networks::of(modes[axis][mode]).expansion();
}

void BoxWeights::append(const BoxWeights& other) {
  for (Term term : other.terms) {
    for (unsigned axis = 0; axis < dimension(); ++axis)
      term.modes[axis] += static_cast<std::uint32_t>(modes[axis].size());
    terms.push_back(term);
  }
  for (unsigned axis = 0; axis < dimension(); ++axis)
    modes[axis].insert(modes[axis].end(), other.modes[axis].begin(), other.modes[axis].end());
  error += other.error;
  if (shortfall.empty()) shortfall = other.shortfall;
}

double BoxWeights::combine(const PerMode& values) const {
  double sum = 0;
  for (const auto& [factor, at] : terms)
    sum += factor * values[0][at[0]] * values[1][at[1]] * (dimension() > 2 ? values[2][at[2]] : 1);
  return sum;
}

BoxWeights::PerMode partners(std::span<const BoxWeights::Term> terms, unsigned dimension,
                             const BoxWeights::PerMode& sizes) {
  BoxWeights::PerMode sums;
  for (unsigned axis = 0; axis < dimension; ++axis) sums[axis].resize(sizes[axis].size());
  for (const auto& [factor, at] : terms)
    for (unsigned axis = 0; axis < dimension; ++axis) {
      double product = std::abs(factor);
      for (unsigned other = 0; other < dimension; ++other)
        if (other != axis) product *= sizes[other][at[other]];
      sums[axis][at[axis]] += product;
    }
  return sums;
}

void BoxWeights::evaluate(const BoxIntegrand::Points& points, std::span<double> f) const {
  thread_local PerMode values;
  std::array<std::size_t, points_per_pass> inside{};
  std::array<double, points_per_pass> x{};
  std::ranges::fill(f, 0);
  for (std::size_t next = 0; next < f.size();) {
    std::size_t count = 0;
    for (; next < f.size() && count < points_per_pass; ++next)
      if (box[0].contains(points[0][next]) && box[1].contains(points[1][next]) &&
          (dimension() == 2 || box[2].contains(points[2][next])))
        inside[count++] = next;
    if (count == 0) return;
    values[2].assign(count, 1);
    for (unsigned axis = 0; axis < dimension(); ++axis) {
      for (std::size_t i = 0; i < count; ++i) x[i] = points[axis][inside[i]];
      values[axis].resize(count * modes[axis].size());
      for (std::size_t mode = 0; mode < modes[axis].size(); ++mode)
        evaluate_mode(expansion(axis, mode), std::span(x).first(count),
                      &values[axis][mode * count]);
    }
    std::array<double, points_per_pass> sums{};
    for (const auto& [factor, at] : terms)
      for (std::size_t i = 0; i < count; ++i)
        sums[i] += factor * values[0][at[0] * count + i] * values[1][at[1] * count + i] *
                   values[2][at[2] * count + i];
    for (std::size_t i = 0; i < count; ++i) f[inside[i]] = sums[i];
  }
}

std::vector<double> BoxWeights::combine_on_grid(const PerMode& values) const {
  const auto count = [&](unsigned axis) {
    return axis < dimension() ? values[axis].size() / modes[axis].size() : 1;
  };
  const std::size_t nx = count(0);
  const std::size_t ny = count(1);
  const std::size_t nz = count(2);
  const std::size_t n_x_modes = modes[0].size();
  std::vector<double> grid(nx * ny * nz);
  std::vector<double> plane(n_x_modes * modes[1].size());
  for (std::size_t k = 0; k < nz; ++k) {
    std::ranges::fill(plane, 0);
    for (const auto& [factor, at] : terms)
      plane[at[0] + n_x_modes * at[1]] +=
          factor * (dimension() > 2 ? values[2][at[2] * nz + k] : 1);
    for (std::size_t j = 0; j < ny; ++j)
      for (std::size_t r = 0; r < n_x_modes; ++r) {
        double factor = 0;
        for (std::size_t s = 0; s < modes[1].size(); ++s)
          factor += plane[r + n_x_modes * s] * values[1][s * ny + j];
        double* row = &grid[(k * ny + j) * nx];
        for (std::size_t i = 0; i < nx; ++i) row[i] += factor * values[0][r * nx + i];
      }
  }
  return grid;
}

double mass_bound(const Expansion& f, Interval range) {
  double sum = 0;
  const PolynomialPiece* end = f.pieces().data() + f.pieces().size();
  for (const PolynomialPiece* piece = &f.piece_at(range.lo);
       piece != end && piece->range.lo < range.hi; ++piece) {
    const Interval part{std::max(range.lo, piece->range.lo), std::min(range.hi, piece->range.hi)};
    if (!(part.lo < part.hi)) continue;
    if (const auto& cap = piece->cap) {
      sum += std::abs(cap_integral(*cap, part.hi) - cap_integral(*cap, part.lo));
      continue;
    }
    Polynomial local;
    simd::shift_polynomial(piece->polynomial, to_local(piece->range, centre(part)), local);
    for (double power = part.width(); const double coefficient : local) {
      sum += std::abs(coefficient) * power;
      power *= part.width() / piece->range.width();
    }
  }
  return sum;
}

double mass_within(const Antiderivative& model, Interval range) {
  const Interval domain = model.domain();
  return model(std::clamp(range.hi, domain.lo, domain.hi)) -
         model(std::clamp(range.lo, domain.lo, domain.hi));
}

}  // namespace primitiva::internal
