#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "integrators/simd/kernels.h"

/// The inner loops of quadrature on cells. Arrays hold *packs* of `pack` numbers: one for each of
/// as many cells, lines or ellipses.
namespace primitiva::simd {

inline constexpr std::size_t pack = max_lanes;
/// Arrays of points have room for this many packs beyond their end.
inline constexpr std::size_t spare_packs = 8;

/// Σ factor · X Y Z, where each is one of its axis's Chebyshev series in (x − centre) · scale.
struct ChebyshevProducts {
  struct Axis {
    double centre = 0;
    double scale = 1;
    const double* series = nullptr;  ///< `stride` apart.
    std::size_t stride = 0;
    std::size_t n_series = 0;
    std::size_t n_terms = 0;  ///< Those that are used.
    bool in_powers = false;   ///< The series are of powers, which take half the operations.
  };
  struct Term {
    double factor = 0;
    std::array<std::uint32_t, 3> modes{};
  };

  unsigned dimension = 0;
  std::array<Axis, 3> axes;
  std::span<const Term> terms;
};

/// `scratch` has room for `spare_packs` packs for each series.
void evaluate_products(const ChebyshevProducts& f, const std::array<const double*, 3>& x,
                       std::size_t n_packs, double* scratch, double* values);

/// Turns x into (x² + y²) / U(z), kept within `range`, where U is a series of powers of z −
/// `origin`.
void to_radial(double* x, const double* y, const double* z, std::span<const double> powers,
               double origin, Interval range, std::size_t n_packs);

/// out[i] = Σ_j matrix[i · n_in + j] · in[j].
void combine_packs(std::span<const double> matrix, std::size_t n_in, const double* in, double* out);

/// A pack of multilinear cells, and a tensor rule on the unit square or cube.
struct CellPack {
  unsigned dimension = 0;
  bool is_simplex = false;
  const double* vertices = nullptr;  ///< By vertex, and then by axis.
  std::array<std::span<const double>, 3> points;
  /// Weight times test function, by point and then by function.
  std::array<const double*, 3> tests{};
  std::size_t n_tests = 0;  ///< Along one direction.
  /// A point of the mesh is matrix · (x − shift) for the source.
  std::array<std::array<double, 3>, 3> matrix{};
  std::array<double, 3> shift{};
  bool is_axisymmetric = false;
};

/// The points of `count` layers along the last direction, and |det J| there, times x if the cells
/// are axisymmetric. That of a simplex is of its affine map, as its rule has the rest as a weight.
void place_points(const CellPack& cells, std::size_t first, std::size_t count,
                  const std::array<double*, 3>& x, double* weights);
/// Adds what those points give to each product of test functions.
void sum_points(const CellPack& cells, std::size_t first, std::size_t count, const double* weights,
                const double* values, double* loads);

inline constexpr std::size_t max_line_degree = 63;

/// The values of a pack of polynomials at each point in [0, 1]. They are in the Bernstein basis.
void evaluate_lines(const double* coefficients, std::size_t degree, std::span<const double> points,
                    double* values);

/// A rule on [0, 1], for a pack of segments that each run from `lo` to `hi` in the unit interval.
struct SegmentPack {
  std::span<const double> points;
  std::span<const double> weights;
  const double* lo = nullptr;
  const double* hi = nullptr;
  unsigned degree = 0;
  bool is_one_sided = false;  ///< A negative density counts as 0, and not by its size.
};

/// Pack k of `moments` is the mean of |density| · value · P_k(2s − 1). The one after the last is
/// that of |density · value|.
void sum_lines(const SegmentPack& segments, const double* densities, const double* values,
               double* moments);

}  // namespace primitiva::simd
