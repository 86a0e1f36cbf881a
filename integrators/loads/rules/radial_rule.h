#pragma once

#include "integrators/loads/rules/outer_rule.h"
#include "integrators/loads/rules/polygon_moments.h"
#include "integrators/loads/rules/simplex_cuts.h"

namespace primitiva::internal {

/// A radial source on a triangle or a tetrahedron with straight edges, from its antiderivatives. A
/// tetrahedron is sliced across the source's axis, and each slice is a polygon.
class RadialRule {
public:
  /// The arguments must outlive it.
  RadialRule(const CellData& cells, TabledSource& source);

  /// Adds to the sums of the whole cell, whose measure is given. It adds nothing and returns false
  /// if the part is so small beside its distance from the axis that its loads would cancel.
  bool add(const SubSimplex& part, double measure, Accuracy accuracy, std::span<double> sums);

private:
  /// constant + gradient · ξ.
  struct Affine {
    double constant = 0;
    Coordinates gradient{};
  };

  Affine through(const std::array<double, 4>& values) const;
  bool prepare(const SubSimplex& part, double measure);
  /// Sets the loads of the lattice's polynomials for each unit of z, and then the tail of the sums.
  void integrate_slice(double z, std::span<double> loads);
  std::vector<Breakpoint> breakpoints_on(Interval depth) const;

  const CellData& cells_;
  TabledSource& source_;
  /// The barycentric coordinates, times the degree, of nodes whose Lagrange polynomials span the
  /// test functions.
  std::vector<std::array<unsigned, 4>> lattice_;
  std::array<std::optional<PolygonMoments>, 2> polygons_;  ///< For an even density, and any other.

  // Of the part in hand. Its vertices ascend in z.
  std::array<SubSimplex::Vertex, 4> vertices_;
  std::array<Coordinates, 3>
      inverse_{};  ///< The gradient of each barycentric coordinate but the first.
  std::array<Affine, 4> barycentric_;  ///< Those of the whole cell.
  Affine density_;
  bool is_even_ = true;
};

}  // namespace primitiva::internal
