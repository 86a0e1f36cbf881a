#pragma once

#include <functional>

#include "integrators/loads/cells/frame.h"
#include "integrators/loads/rules/point_arrays.h"

namespace primitiva::internal {

/// Tensor Gauss rules on packs of plain cells, with a cell in each lane of the vector registers.
class PackRule {
public:
  /// Fills `values` at that many packs of points in the source's own coordinates.
  using Evaluate = std::function<void(const std::array<double*, 3>& points, std::size_t n_packs,
                                      double* values)>;

  /// The cells and their tree must outlive it.
  PackRule(const CellData& cells, const CellTree& tree, Evaluate evaluate);

  /// Sets the rule, and the map from the cells' coordinates to the source's: matrix · (x − shift).
  void prepare(const std::array<unsigned, 3>& counts, const Rotation& matrix,
               const Coordinates& shift);
  /// A pack of loads for each product of Lagrange polynomials, without any 2π. They stay until the
  /// next call. The vertices are as `simd::CellPack` takes them.
  std::span<double> integrate(const double* vertices);
  /// Adds the loads of a plain node's cells, times `factor`, and returns their integral.
  double add(const CellTree::Node& node, double factor, std::span<double> loads);

private:
  /// Weight times Lagrange polynomial, by point and then by polynomial.
  const double* tests_at(unsigned n_points, unsigned power);

  const CellData& cells_;
  const CellTree& tree_;
  Evaluate evaluate_;
  std::vector<std::array<std::vector<double>, 3>> tests_;
  simd::CellPack rule_;
  PointArrays arrays_;
  std::vector<double> products_;
  std::vector<double> combined_;
};

}  // namespace primitiva::internal
