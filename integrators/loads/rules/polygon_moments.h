#pragma once

#include "integrators/loads/rules/point_arrays.h"
#include "integrators/loads/source/tabled_source.h"

namespace primitiva::internal {

/// A number for each x^a y^b with a + b up to this degree, at [a][b].
inline constexpr unsigned max_plane_degree = 4;
using PlaneMonomials = std::array<std::array<double, max_plane_degree + 1>, max_plane_degree + 1>;

/// Multiplies a polynomial of a lower degree by factor[0] + factor[1] x + factor[2] y.
void multiply(PlaneMonomials& polynomial, unsigned degree, const Coordinates& factor);

/// ∫ g x^a y^b over polygons across a radial source's axis. By Green's theorem, each edge adds the
/// integral of x^a y^b H_(a + b) (x dy − y dx), with the means of `RadialMeans`.
class PolygonMoments {
public:
  /// The source must outlive it.
  PolygonMoments(TabledSource& source, unsigned degree);

  /// Starts a polygon at this z.
  void start(double z);
  /// Only x and y of the points count. The polygon lies on the left.
  void add_edge(const Coordinates& from, const Coordinates& to);

  const PlaneMonomials& moments() const { return moments_; }
  /// Of a moment of this degree.
  double error(unsigned degree) const { return means_.error() * sizes_[degree]; }

private:
  /// Of the part of an edge at the distance `across` from the axis, between two distances from its
  /// nearest point on the side of that sign.
  void add_half(double across, Interval along, double side);
  void add_segment(double across, Interval along, double side, const RadialMeans::Ring* ring);

  const TabledSource& source_;
  const RadialMeans& means_;
  unsigned degree_;
  double square_ = 0;                                   ///< Of the outline.
  std::vector<simd::ChebyshevProducts::Term> factors_;  ///< Of each mode, at this z.
  std::array<double, max_plane_degree + 1> totals_{};
  PlaneMonomials sums_{};  ///< ∫ H_k t^j dt along the edge, at [k][j].
  PlaneMonomials moments_{};
  std::array<double, max_plane_degree + 1> sizes_{};
  PointArrays arrays_;
  std::vector<double> scratch_;
};

}  // namespace primitiva::internal
