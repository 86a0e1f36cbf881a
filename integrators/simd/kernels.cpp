#include "integrators/simd/kernels.h"

#include <algorithm>
#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "integrators/simd/kernels.cpp"
#include <hwy/foreach_target.h>
// Highway's other headers must follow foreach_target.h.
#include <hwy/highway.h>

#include "core/simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace primitiva::simd::HWY_NAMESPACE {
namespace {

/// Cells ahead: the block that callers will hand in next.
constexpr std::size_t next_block = 1024;

/// Starts to fetch what the next block will need at cell i, so that memory works while this one
/// computes. A prefetch past an array's end does nothing.
HWY_INLINE void fetch_ahead(std::span<const double> nodes, Moments moments, std::size_t i) {
  constexpr std::size_t next_lines = 128;
  __builtin_prefetch(nodes.data() + i + next_block, 0, 2);
  __builtin_prefetch(&moments(i, 0) + next_lines, 1);
  __builtin_prefetch(&moments(i, moments.degree()) + next_lines, 1);
}

bool ascends(std::span<const double> values) {
  bool result = true;
  for_lanes(values.size() - 1, [&](auto d, std::size_t i) HWY_ATTR {
    result &= hn::AllTrue(d, hn::Lt(hn::LoadU(d, &values[i]), hn::LoadU(d, &values[i + 1])));
  });
  return result;
}

bool all_finite(std::span<const double> values) {
  bool result = true;
  for_lanes(values.size(), [&](auto d, std::size_t i) HWY_ATTR {
    result &= hn::AllTrue(d, hn::IsFinite(hn::LoadU(d, &values[i])));
  });
  return result;
}

void combine_rows(const double* rows, std::span<const double> factors, std::span<double> out) {
  const std::size_t n = out.size();
  for_lanes_overlapping(n, [&](auto d, std::size_t i) HWY_ATTR {
    // Four sums, because one would wait on each multiply-add in turn.
    const auto add_row = [&](std::size_t j, auto sum) HWY_ATTR {
      return hn::MulAdd(hn::Set(d, factors[j]), hn::LoadU(d, rows + j * n + i), sum);
    };
    auto first = hn::Zero(d);
    auto second = hn::Zero(d);
    auto third = hn::Zero(d);
    auto fourth = hn::Zero(d);
    std::size_t j = 0;
    for (; j + 3 < factors.size(); j += 4) {
      first = add_row(j, first);
      second = add_row(j + 1, second);
      third = add_row(j + 2, third);
      fourth = add_row(j + 3, fourth);
    }
    for (; j < factors.size(); ++j) first = add_row(j, first);
    hn::StoreU(hn::Add(hn::Add(first, second), hn::Add(third, fourth)), d, &out[i]);
  });
}

void evaluate_polynomial(std::span<const double> coefficients, std::span<const double> t,
                         double* values) {
  for_lanes(t.size(), [&](auto d, std::size_t i) HWY_ATTR {
    const auto point = hn::LoadU(d, &t[i]);
    auto sum = hn::Zero(d);
    for (std::size_t k = coefficients.size(); k-- > 0;)
      sum = hn::MulAdd(sum, point, hn::Set(d, coefficients[k]));
    hn::StoreU(sum, d, values + i);
  });
}

/// Entry [m][j] is the binomial coefficient of m + j over j.
constexpr auto binomials = [] {
  std::array<std::array<double, max_polynomial_terms>, max_polynomial_terms> table{};
  for (std::size_t m = 0; m < table.size(); ++m)
    for (std::size_t j = 0; j < table.size(); ++j)
      table[m][j] = m == 0 || j == 0 ? 1 : table[m - 1][j] + table[m][j - 1];
  return table;
}();

void shift_polynomial(std::span<const double> coefficients, double t, std::span<double> shifted) {
  std::array<double, 2 * max_polynomial_terms> padded{};
  std::copy(coefficients.begin(), coefficients.end(), padded.begin());
  for_lanes_overlapping(shifted.size(), [&](auto d, std::size_t j) HWY_ATTR {
    auto sum = hn::Zero(d);
    for (std::size_t m = coefficients.size(); m-- > 0;)
      sum = hn::MulAdd(sum, hn::Set(d, t),
                       hn::Mul(hn::LoadU(d, &binomials[m][j]), hn::LoadU(d, &padded[m + j])));
    hn::StoreU(sum, d, &shifted[j]);
  });
}

void gauss_points(std::span<const double> points, std::span<const double> nodes, double* x) {
  const std::size_t n_cells = nodes.size() - 1;
  for (std::size_t q = 0; q < points.size(); ++q) {
    const double fraction = 0.5 * (1 + points[q]);
    double* row = x + q * n_cells;
    for_lanes_overlapping(n_cells, [=](auto d, std::size_t i) HWY_ATTR {
      const auto left = hn::LoadU(d, &nodes[i]);
      const auto width = hn::Sub(hn::LoadU(d, &nodes[i + 1]), left);
      hn::StoreU(hn::MulAdd(width, hn::Set(d, fraction), left), d, row + i);
    });
  }
}

void gauss_moments(std::span<const PerDegree> table, std::span<const double> nodes, const double* f,
                   Moments moments) {
  const std::size_t n_cells = moments.n_cells();
  // Two degrees at a time, so that linear elements read f once.
  for (unsigned k = 0; k <= moments.degree(); k += 2)
    for_lanes_overlapping(n_cells, [=](auto d, std::size_t i) HWY_ATTR {
      fetch_ahead(nodes, moments, i);
      auto even = hn::Zero(d);
      auto odd = hn::Zero(d);
      for (std::size_t q = 0; q < table.size(); ++q) {
        const auto value = hn::LoadU(d, f + q * n_cells + i);
        even = hn::MulAdd(value, hn::Set(d, table[q][k]), even);
        odd = hn::MulAdd(value, hn::Set(d, table[q][k + 1]), odd);
      }
      const auto width = hn::Sub(hn::LoadU(d, &nodes[i + 1]), hn::LoadU(d, &nodes[i]));
      const auto half = hn::Mul(width, hn::Set(d, 0.5));
      hn::StoreU(hn::Mul(even, half), d, &moments(i, k));
      if (k < moments.degree()) hn::StoreU(hn::Mul(odd, half), d, &moments(i, k + 1));
    });
}

/// Entry [j][k] is the mean of s^j P_k(s) over [-1, 1].
constexpr auto power_means = [] {
  std::array<PerDegree, max_polynomial_terms> means{};
  for (unsigned j = 0; j < means.size(); ++j) {
    means[j][j % 2] = 1.0 / (j + 1 + j % 2);
    for (unsigned k = j % 2; k + 2 <= std::min(j, Moments::max_degree); k += 2)
      means[j][k + 2] = means[j][k] * (j - k) / (j + k + 3);
  }
  return means;
}();

/// Re-expands the polynomial about the centres of the cells from i on, where their moments are sums
/// of its first `Kept` terms.
template <std::size_t Kept, std::size_t Terms, class D>
HWY_INLINE void store_moments(D d, const std::array<double, Terms>& coefficients, hn::Vec<D> mid,
                              hn::Vec<D> half, hn::Vec<D> width, Moments moments, std::size_t i) {
  hn::Vec<D> term[Terms];
  for (std::size_t j = 0; j < Terms; ++j) term[j] = hn::Set(d, coefficients[j]);
  auto power = width;
#pragma GCC unroll 10
  for (std::size_t j = 0; j < Kept; ++j) {
#pragma GCC unroll 16
    for (std::size_t k = Terms - 1; k > j; --k) term[k - 1] = hn::MulAdd(term[k], mid, term[k - 1]);
    term[j] = hn::Mul(term[j], power);
    power = hn::Mul(power, half);
  }

  for (unsigned k = 0; k <= moments.degree(); k += 2) {
    auto even = hn::Zero(d);
    auto odd = hn::Zero(d);
    for (std::size_t j = Kept; j > 0; j -= 2) {
      even = hn::MulAdd(term[j - 2], hn::Set(d, power_means[j - 2][k]), even);
      odd = hn::MulAdd(term[j - 1], hn::Set(d, power_means[j - 1][k + 1]), odd);
    }
    hn::StoreU(even, d, &moments(i, k));
    if (k < moments.degree()) hn::StoreU(odd, d, &moments(i, k + 1));
  }
}

template <std::size_t Terms>
void moments_of_terms(const LocalPolynomial& polynomial, std::span<const double> nodes,
                      Moments moments) {
  std::array<double, Terms> padded{};
  std::copy(polynomial.coefficients.begin(), polynomial.coefficients.end(), padded.begin());
  const double per_unit = 1 / polynomial.unit;
  const double origin = polynomial.origin;
  const double cubic_reach = polynomial.cubic_reach;
  for_lanes_overlapping(moments.n_cells(), [=](auto d, std::size_t i) HWY_ATTR {
    fetch_ahead(nodes, moments, i);
    const auto left = hn::LoadU(d, &nodes[i]);
    const auto width = hn::Sub(hn::LoadU(d, &nodes[i + 1]), left);
    const auto half = hn::Mul(width, hn::Set(d, 0.5 * per_unit));
    const auto mid = hn::MulAdd(hn::Sub(left, hn::Set(d, origin)), hn::Set(d, per_unit), half);
    if (Terms == 4 || hn::AllTrue(d, hn::Lt(half, hn::Set(d, cubic_reach))))
      return store_moments<4>(d, padded, mid, half, width, moments, i);
    store_moments<Terms>(d, padded, mid, half, width, moments, i);
  });
}

void polynomial_moments(const LocalPolynomial& polynomial, std::span<const double> nodes,
                        Moments moments) {
  const std::size_t terms = polynomial.coefficients.size();
  const auto kernel = terms <= 4    ? moments_of_terms<4>
                      : terms <= 6  ? moments_of_terms<6>
                      : terms <= 8  ? moments_of_terms<8>
                      : terms <= 10 ? moments_of_terms<10>
                      : terms <= 16 ? moments_of_terms<16>
                                    : moments_of_terms<max_polynomial_terms>;
  kernel(polynomial, nodes, moments);
}

double largest_gap(const CellSamples& samples, std::span<const double> powers, Interval range) {
  const hn::CappedTag<double, max_lanes> d;
  const std::size_t lanes = hn::Lanes(d);
  const auto [nodes, terms, stride, s, shapes] = samples;
  const std::size_t n_cells = nodes.size() - 1;
  const auto scale = hn::Set(d, 2 / range.width());
  auto largest = hn::Zero(d);
  auto poison = hn::Zero(d);
  for (std::size_t first = 0; first < n_cells; first += lanes) {
    const std::size_t i = std::min(first, n_cells - lanes);
    for (const double* column : {nodes.data(), terms, terms + stride})
      __builtin_prefetch(column + i + next_block, 0, 2);
    const auto left = hn::LoadU(d, &nodes[i]);
    // x itself is never formed: far from 0, its rounding would pass for a gap.
    const auto offset = hn::MulAdd(hn::Sub(hn::LoadU(d, &nodes[i + 1]), left),
                                   hn::Set(d, 0.5 + 0.5 * s), hn::Sub(left, hn::Set(d, range.lo)));
    const auto t = hn::MulSub(offset, scale, hn::Set(d, 1));
    auto rise = hn::Zero(d);
    for (std::size_t k = powers.size() - 1; k > 0; --k)
      rise = hn::MulAdd(rise, t, hn::Set(d, powers[k]));
    auto gap = hn::MulAdd(rise, t, hn::Sub(hn::Set(d, powers[0]), hn::LoadU(d, terms + i)));
    for (unsigned k = 1; k < shapes.size(); ++k)
      gap = hn::NegMulAdd(hn::Set(d, shapes[k]), hn::LoadU(d, terms + k * stride + i), gap);
    largest = hn::Max(largest, hn::Abs(gap));
    poison = hn::MulAdd(gap, hn::Zero(d), poison);
  }
  return hn::GetLane(hn::MaxOfLanes(d, largest)) + hn::GetLane(hn::SumOfLanes(d, poison));
}

}  // namespace
}  // namespace primitiva::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace primitiva::simd {

HWY_EXPORT(ascends);
HWY_EXPORT(all_finite);
HWY_EXPORT(combine_rows);
HWY_EXPORT(evaluate_polynomial);
HWY_EXPORT(shift_polynomial);
HWY_EXPORT(gauss_points);
HWY_EXPORT(gauss_moments);
HWY_EXPORT(polynomial_moments);
HWY_EXPORT(largest_gap);

bool ascends(std::span<const double> values) {
  return values.empty() || HWY_DYNAMIC_DISPATCH(ascends)(values);
}

bool all_finite(std::span<const double> values) { return HWY_DYNAMIC_DISPATCH(all_finite)(values); }

void combine_rows(const double* rows, std::span<const double> factors, std::span<double> out) {
  HWY_DYNAMIC_DISPATCH(combine_rows)(rows, factors, out);
}

void evaluate_polynomial(std::span<const double> coefficients, std::span<const double> t,
                         double* values) {
  HWY_DYNAMIC_DISPATCH(evaluate_polynomial)(coefficients, t, values);
}

void shift_polynomial(std::span<const double> coefficients, double t, std::span<double> shifted) {
  HWY_DYNAMIC_DISPATCH(shift_polynomial)(coefficients, t, shifted);
}

void gauss_points(std::span<const double> points, std::span<const double> nodes, double* x) {
  HWY_DYNAMIC_DISPATCH(gauss_points)(points, nodes, x);
}

void gauss_moments(std::span<const PerDegree> table, std::span<const double> nodes, const double* f,
                   Moments moments) {
  HWY_DYNAMIC_DISPATCH(gauss_moments)(table, nodes, f, moments);
}

void polynomial_moments(const LocalPolynomial& polynomial, std::span<const double> nodes,
                        Moments moments) {
  HWY_DYNAMIC_DISPATCH(polynomial_moments)(polynomial, nodes, moments);
}

double largest_gap(const CellSamples& samples, std::span<const double> powers, Interval range) {
  return HWY_DYNAMIC_DISPATCH(largest_gap)(samples, powers, range);
}

}  // namespace primitiva::simd
#endif
