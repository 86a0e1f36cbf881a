#include "integrators/simd/cell_rules.h"

#include <tuple>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "integrators/simd/cell_rules.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace primitiva::simd::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<double, pack>;
using Vector = hn::Vec<Tag>;
constexpr std::size_t lanes = hn::MaxLanes(Tag());

HWY_INLINE Vector load(const double* from) { return hn::LoadU(Tag(), from); }
HWY_INLINE void store(Vector value, double* to) { hn::StoreU(value, Tag(), to); }
HWY_INLINE Vector all(double value) { return hn::Set(Tag(), value); }

/// Horner's rule or Clenshaw's recurrence on `N` vectors, whose chains do not wait for each other.
template <std::size_t N>
HWY_INLINE void sum_series(const ChebyshevProducts::Axis& axis, const double* series,
                           const double* x, Vector (&values)[N]) {
  Vector twice[N];
  Vector even[N];
  Vector odd[N];
  std::size_t k = axis.n_terms - 1;
  if (axis.in_powers) {
    Vector t[N];
    for (std::size_t v = 0; v < N; ++v) {
      t[v] = hn::Mul(hn::Sub(load(x + v * lanes), all(axis.centre)), all(axis.scale));
      values[v] = all(series[k]);
    }
    while (k-- > 0)
      for (std::size_t v = 0; v < N; ++v) values[v] = hn::MulAdd(values[v], t[v], all(series[k]));
    return;
  }
  for (std::size_t v = 0; v < N; ++v) {
    twice[v] = hn::Mul(hn::Sub(load(x + v * lanes), all(axis.centre)), all(2 * axis.scale));
    odd[v] = all(k % 2 == 1 ? series[k] : k > 0 ? series[k - 1] : 0);
    even[v] = all(k % 2 == 0 && k > 0 ? series[k] : 0);
    if (k % 2 == 0) odd[v] = hn::MulAdd(twice[v], even[v], odd[v]);
  }
  for (k -= k % 2 == 0 && k > 0 ? 1 : 0; k > 1; k -= 2) {
    for (std::size_t v = 0; v < N; ++v)
      even[v] = hn::MulAdd(twice[v], odd[v], hn::Sub(all(series[k - 1]), even[v]));
    for (std::size_t v = 0; v < N; ++v)
      odd[v] = hn::MulAdd(twice[v], even[v], hn::Sub(all(series[k - 2]), odd[v]));
  }
  for (std::size_t v = 0; v < N; ++v)
    values[v] = hn::MulAdd(hn::Mul(all(0.5), twice[v]), odd[v], hn::Sub(all(series[0]), even[v]));
}

template <std::size_t N>
HWY_INLINE void evaluate_run(const ChebyshevProducts& f, const std::array<const double*, 3>& x,
                             std::size_t first, double* scratch, double* out) {
  Vector values[N];
  if (f.terms.size() == 1) {
    for (std::size_t v = 0; v < N; ++v) store(all(f.terms[0].factor), out + v * lanes);
    for (unsigned a = 0; a < f.dimension; ++a) {
      const ChebyshevProducts::Axis& axis = f.axes[a];
      sum_series(axis, axis.series + f.terms[0].modes[a] * axis.stride, x[a] + first, values);
      for (std::size_t v = 0; v < N; ++v)
        store(hn::Mul(values[v], load(out + v * lanes)), out + v * lanes);
    }
    return;
  }
  constexpr std::size_t run = N * lanes;
  std::array<const double*, 3> modes{};
  for (unsigned a = 0; a < f.dimension; ++a) {
    const ChebyshevProducts::Axis& axis = f.axes[a];
    modes[a] = scratch;
    for (std::size_t r = 0; r < axis.n_series; ++r, scratch += run) {
      sum_series(axis, axis.series + r * axis.stride, x[a] + first, values);
      for (std::size_t v = 0; v < N; ++v) store(values[v], scratch + v * lanes);
    }
  }
  Vector sums[N];
  for (std::size_t v = 0; v < N; ++v) sums[v] = values[v] = all(0);
  // Terms that follow each other mostly share their other modes.
  for (std::size_t t = 0; t < f.terms.size(); ++t) {
    const auto& [factor, at] = f.terms[t];
    for (std::size_t v = 0; v < N; ++v)
      values[v] = hn::MulAdd(all(factor), load(modes[0] + at[0] * run + v * lanes), values[v]);
    if (t + 1 < f.terms.size() && f.terms[t + 1].modes[1] == at[1] &&
        f.terms[t + 1].modes[2] == at[2])
      continue;
    for (std::size_t v = 0; v < N; ++v) {
      for (unsigned a = 1; a < f.dimension; ++a)
        values[v] = hn::Mul(values[v], load(modes[a] + at[a] * run + v * lanes));
      sums[v] = hn::Add(sums[v], values[v]);
      values[v] = all(0);
    }
  }
  for (std::size_t v = 0; v < N; ++v) store(sums[v], out + v * lanes);
}

void evaluate_all(const ChebyshevProducts& f, const std::array<const double*, 3>& x,
                  std::size_t n_packs, double* scratch, double* values) {
  // As many as the registers hold.
  constexpr std::size_t most = lanes == pack ? 8 : 4;
  const std::size_t count = n_packs * pack;
  std::size_t first = 0;
  for (; first + 4 * lanes < count; first += most * lanes)
    evaluate_run<most>(f, x, first, scratch, values + first);
  if (first < count) evaluate_run<4>(f, x, first, scratch, values + first);
}

void make_radial(double* x, const double* y, const double* z, std::span<const double> powers,
                 double origin, Interval range, std::size_t n_packs) {
  const Vector inverse = all(1 / powers[0]);
  for (std::size_t i = 0; i < n_packs * pack; i += lanes) {
    Vector value = hn::MulAdd(load(x + i), load(x + i), hn::Mul(load(y + i), load(y + i)));
    if (powers.size() == 1) {
      value = hn::Mul(value, inverse);
    } else {
      const Vector depth = hn::Sub(load(z + i), all(origin));
      Vector outline = all(powers.back());
      for (std::size_t k = powers.size() - 1; k-- > 0;)
        outline = hn::MulAdd(outline, depth, all(powers[k]));
      value = hn::Div(value, hn::Max(outline, all(std::numeric_limits<double>::min())));
    }
    store(hn::Max(hn::Min(value, all(range.hi)), all(range.lo)), x + i);
  }
}

void combine(std::span<const double> matrix, std::size_t n_in, const double* in, double* out) {
  for (std::size_t row = 0; row < matrix.size(); row += n_in, out += pack)
    for (std::size_t lane = 0; lane < pack; lane += lanes) {
      Vector sum = all(0);
      for (std::size_t j = 0; j < n_in; ++j)
        sum = hn::MulAdd(all(matrix[row + j]), load(in + j * pack + lane), sum);
      store(sum, out + lane);
    }
}

/// A point or a direction of each cell.
template <unsigned Dim>
struct Vectors {
  Vector along[Dim];

  HWY_INLINE Vectors times(double s) const {
    Vectors product;
    for (unsigned a = 0; a < Dim; ++a) product.along[a] = hn::Mul(all(s), along[a]);
    return product;
  }
  /// This one plus s times the other.
  HWY_INLINE Vectors plus(double s, const Vectors& other) const {
    Vectors sum;
    for (unsigned a = 0; a < Dim; ++a) sum.along[a] = hn::MulAdd(all(s), other.along[a], along[a]);
    return sum;
  }
};

template <unsigned Dim>
HWY_INLINE Vector determinant(const Vectors<Dim>& a, const Vectors<Dim>& b, const Vectors<Dim>& c) {
  const auto& [u, v, w] = std::tie(a.along, b.along, c.along);
  if constexpr (Dim == 2) {
    return hn::MulSub(u[0], v[1], hn::Mul(u[1], v[0]));
  } else {
    Vector sum = all(0);
    for (unsigned k = 0; k < 3; ++k)
      sum = hn::MulAdd(
          w[k], hn::MulSub(u[(k + 1) % 3], v[(k + 2) % 3], hn::Mul(u[(k + 2) % 3], v[(k + 1) % 3])),
          sum);
    return sum;
  }
}

/// `vertices[m]` less `vertices[0]`, or for a cube the factor of the product of the coordinates
/// whose bits m has. The same for the source goes into `own`.
template <unsigned Dim, unsigned N>
HWY_INLINE void read_cells(const CellPack& cells, std::size_t lane, Vectors<Dim> (&mesh)[N],
                           Vectors<Dim> (&own)[N]) {
  for (unsigned m = 0; m < N; ++m)
    for (unsigned a = 0; a < Dim; ++a)
      mesh[m].along[a] = load(cells.vertices + (m * Dim + a) * pack + lane);
  if constexpr (N == Dim + 1) {
    for (unsigned m = 1; m < N; ++m) mesh[m] = mesh[m].plus(-1, mesh[0]);
  } else {
    for (unsigned bit = 1; bit < N; bit *= 2)
      for (unsigned m = 0; m < N; ++m)
        if ((m & bit) != 0) mesh[m] = mesh[m].plus(-1, mesh[m ^ bit]);
  }
  for (unsigned m = 0; m < N; ++m)
    for (unsigned a = 0; a < Dim; ++a) {
      Vector sum = all(0);
      for (unsigned b = 0; b < Dim; ++b)
        sum = hn::MulAdd(all(cells.matrix[a][b]),
                         m == 0 ? hn::Sub(mesh[0].along[b], all(cells.shift[b])) : mesh[m].along[b],
                         sum);
      own[m].along[a] = sum;
    }
}

template <unsigned Dim, bool IsSimplex>
void place_lanes(const CellPack& cells, std::size_t first, std::size_t count, std::size_t lane,
                 const std::array<double*, 3>& x, double* weights) {
  constexpr unsigned n_vertices = IsSimplex ? Dim + 1 : 1U << Dim;
  Vectors<Dim> mesh[n_vertices];
  Vectors<Dim> own[n_vertices];
  read_cells(cells, lane, mesh, own);
  // det J along a line, by powers.
  Vector volume[3] = {determinant(mesh[1], mesh[2], mesh[n_vertices - 1]), all(0), all(0)};

  std::size_t at = lane;
  const std::array<double*, 3> out = x;
  const std::span<const double> line = cells.points[0];
  const std::span<const double> across =
      Dim == 3 ? cells.points[1] : cells.points[1].subspan(first, count);
  const bool is_axisymmetric = Dim == 2 && cells.is_axisymmetric;
  const double flat = 0;
  for (const double t : Dim == 3 ? cells.points[2].subspan(first, count) : std::span(&flat, 1)) {
    // The layer, as a bilinear map.
    const auto layer_of = [t](const Vectors<Dim>(&whole)[n_vertices], unsigned m) HWY_ATTR {
      if constexpr (IsSimplex) {
        if (m == 0) return Dim == 3 ? whole[0].plus(t, whole[Dim]) : whole[0];
        return whole[m == 2 ? 2 : 1].times(m == 3 ? t - 1 : 1 - t);
      } else {
        return Dim == 3 ? whole[m].plus(t, whole[(m + 4) % n_vertices]) : whole[m];
      }
    };
    const Vectors<Dim> face[4] = {layer_of(mesh, 0), layer_of(mesh, 1), layer_of(mesh, 2),
                                  layer_of(mesh, 3)};
    const Vectors<Dim> own_face[4] = {layer_of(own, 0), layer_of(own, 1), layer_of(own, 2),
                                      layer_of(own, 3)};
    for (const double s : across) {
      const Vectors<Dim> start = own_face[0].plus(s, own_face[2]);
      const Vectors<Dim> step = own_face[1].plus(s, own_face[3]);
      const Vectors<Dim> along = face[1].plus(s, face[3]);
      if constexpr (!IsSimplex && Dim == 2) {
        volume[0] = determinant(along, face[2], along);
        volume[1] = determinant(along, face[3], along);
      } else if constexpr (!IsSimplex) {
        const Vectors<Dim> up = mesh[4].plus(s, mesh[6]);
        const Vectors<Dim> twist = mesh[5].plus(s, mesh[7]);
        volume[0] = determinant(along, face[2], up);
        volume[1] = hn::Add(determinant(along, face[3], up), determinant(along, face[2], twist));
        volume[2] = determinant(along, face[3], twist);
      }
      for (const double r : line) {
        const Vectors<Dim> point = start.plus(r, step);
        for (unsigned a = 0; a < Dim; ++a) store(point.along[a], out[a] + at);
        Vector weight = hn::Abs(
            IsSimplex ? volume[0]
                      : hn::MulAdd(hn::MulAdd(volume[2], all(r), volume[1]), all(r), volume[0]));
        if (is_axisymmetric)
          weight = hn::Mul(weight, face[0].plus(s, face[2]).plus(r, along).along[0]);
        store(weight, weights + at);
        at += pack;
      }
    }
  }
}

void place(const CellPack& cells, std::size_t first, std::size_t count,
           const std::array<double*, 3>& x, double* weights) {
  const auto own = cells.dimension == 2
                       ? (cells.is_simplex ? place_lanes<2, true> : place_lanes<2, false>)
                       : (cells.is_simplex ? place_lanes<3, true> : place_lanes<3, false>);
  for (std::size_t lane = 0; lane < pack; lane += lanes) own(cells, first, count, lane, x, weights);
}

/// `N` is the count of test functions along a direction, or 0 for any.
template <std::size_t N>
void sum_lanes(const CellPack& cells, std::size_t first, std::size_t count, const double* weights,
               const double* values, double* loads) {
  constexpr std::size_t most = N > 0 ? N : Moments::max_degree + 1;
  const std::size_t n = N > 0 ? N : cells.n_tests;
  const bool is_solid = cells.dimension == 3;
  const std::size_t n_along = cells.points[0].size();
  const std::size_t first_line = is_solid ? 0 : first;
  const std::size_t end_line = is_solid ? cells.points[1].size() : first + count;
  for (std::size_t layer = first; layer < first + (is_solid ? count : 1); ++layer) {
    Vector face[most * most];
    for (std::size_t i = 0; i < n * n; ++i) face[i] = all(0);
    for (std::size_t q = first_line; q < end_line; ++q) {
      Vector line[most];
      for (std::size_t i = 0; i < n; ++i) line[i] = all(0);
      for (std::size_t p = 0; p < n_along; ++p, weights += pack, values += pack) {
        const Vector mass = hn::Mul(load(weights), load(values));
        for (std::size_t i = 0; i < n; ++i)
          line[i] = hn::MulAdd(all(cells.tests[0][p * n + i]), mass, line[i]);
      }
      for (std::size_t j = 0; j < n; ++j)
        for (std::size_t i = 0; i < n; ++i)
          face[j * n + i] = hn::MulAdd(all(cells.tests[1][q * n + j]), line[i], face[j * n + i]);
    }
    for (std::size_t k = 0; k < (is_solid ? n : 1); ++k) {
      const Vector test = all(is_solid ? cells.tests[2][layer * n + k] : 1);
      double* own = loads + k * n * n * pack;
      for (std::size_t i = 0; i < n * n; ++i)
        store(hn::MulAdd(test, face[i], load(own + i * pack)), own + i * pack);
    }
  }
}

void sum(const CellPack& cells, std::size_t first, std::size_t count, const double* weights,
         const double* values, double* loads) {
  const auto own = cells.n_tests == 2   ? sum_lanes<2>
                   : cells.n_tests == 3 ? sum_lanes<3>
                                        : sum_lanes<0>;
  for (std::size_t lane = 0; lane < pack; lane += lanes)
    own(cells, first, count, weights + lane, values + lane, loads + lane);
}

void evaluate_along(const double* coefficients, std::size_t degree, std::span<const double> points,
                    double* values) {
  for (std::size_t lane = 0; lane < pack; lane += lanes) {
    const Vector first = load(coefficients + lane);
    double* out = values + lane;
    if (degree <= 1) {
      const Vector step = hn::Sub(load(coefficients + degree * pack + lane), first);
      for (std::size_t q = 0; q < points.size(); ++q)
        store(hn::MulAdd(all(points[q]), step, first), out + q * pack);
      continue;
    }
    // Horner's rule in 1 − s, with the power of s beside it.
    Vector terms[max_line_degree + 1];
    double binomial = 1;
    for (std::size_t i = 1; i <= degree; ++i) {
      binomial = binomial * static_cast<double>(degree + 1 - i) / static_cast<double>(i);
      terms[i] = hn::Mul(all(binomial), load(coefficients + i * pack + lane));
    }
    for (std::size_t q = 0; q < points.size(); ++q) {
      const Vector s = all(points[q]);
      const Vector rest = hn::Sub(all(1), s);
      Vector value = first;
      Vector power = s;
      for (std::size_t i = 1; i <= degree; ++i, power = hn::Mul(power, s))
        value = hn::MulAdd(value, rest, hn::Mul(power, terms[i]));
      store(value, out + q * pack);
    }
  }
}

void sum_along(const SegmentPack& segments, const double* densities, const double* values,
               double* moments) {
  const auto [points, weights, lo, hi, degree, is_one_sided] = segments;
  for (std::size_t lane = 0; lane < pack; lane += lanes) {
    const Vector start = hn::MulSub(all(2), load(lo + lane), all(1));
    const Vector length = hn::Mul(all(2), hn::Sub(load(hi + lane), load(lo + lane)));
    Vector total = all(0);
    Vector size = all(0);
    Vector higher[Moments::max_degree];
    for (unsigned k = 0; k < degree; ++k) higher[k] = all(0);
    for (std::size_t q = 0; q < points.size(); ++q) {
      const Vector s = hn::MulAdd(all(points[q]), length, start);
      const Vector density = hn::Mul(all(weights[q]), load(densities + q * pack + lane));
      Vector before = hn::Mul(is_one_sided ? hn::Max(density, all(0)) : hn::Abs(density),
                              load(values + q * pack + lane));
      total = hn::Add(total, before);
      size = hn::Add(size, hn::Abs(before));
      Vector mass = hn::Mul(before, s);
      for (unsigned k = 1; k <= degree; ++k) {
        higher[k - 1] = hn::Add(higher[k - 1], mass);
        if (k == degree) break;
        const Vector turned = hn::Mul(s, mass);
        const Vector next = hn::MulAdd(all(k / (k + 1.0)), hn::Sub(turned, before), turned);
        before = mass;
        mass = next;
      }
    }
    store(total, moments + lane);
    for (unsigned k = 0; k < degree; ++k) store(higher[k], moments + (k + 1) * pack + lane);
    store(size, moments + (degree + 1) * pack + lane);
  }
}

}  // namespace
}  // namespace primitiva::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace primitiva::simd {

HWY_EXPORT(evaluate_all);
HWY_EXPORT(make_radial);
HWY_EXPORT(combine);
HWY_EXPORT(place);
HWY_EXPORT(sum);
HWY_EXPORT(evaluate_along);
HWY_EXPORT(sum_along);

void evaluate_products(const ChebyshevProducts& f, const std::array<const double*, 3>& x,
                       std::size_t n_packs, double* scratch, double* values) {
  HWY_DYNAMIC_DISPATCH(evaluate_all)(f, x, n_packs, scratch, values);
}

void to_radial(double* x, const double* y, const double* z, std::span<const double> powers,
               double origin, Interval range, std::size_t n_packs) {
  HWY_DYNAMIC_DISPATCH(make_radial)(x, y, z, powers, origin, range, n_packs);
}

void combine_packs(std::span<const double> matrix, std::size_t n_in, const double* in,
                   double* out) {
  HWY_DYNAMIC_DISPATCH(combine)(matrix, n_in, in, out);
}

void place_points(const CellPack& cells, std::size_t first, std::size_t count,
                  const std::array<double*, 3>& x, double* weights) {
  HWY_DYNAMIC_DISPATCH(place)(cells, first, count, x, weights);
}

void sum_points(const CellPack& cells, std::size_t first, std::size_t count, const double* weights,
                const double* values, double* loads) {
  HWY_DYNAMIC_DISPATCH(sum)(cells, first, count, weights, values, loads);
}

void evaluate_lines(const double* coefficients, std::size_t degree, std::span<const double> points,
                    double* values) {
  HWY_DYNAMIC_DISPATCH(evaluate_along)(coefficients, degree, points, values);
}

void sum_lines(const SegmentPack& segments, const double* densities, const double* values,
               double* moments) {
  HWY_DYNAMIC_DISPATCH(sum_along)(segments, densities, values, moments);
}

}  // namespace primitiva::simd
#endif
