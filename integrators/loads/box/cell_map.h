#pragma once

#include <primitiva/box.h>

namespace primitiva::internal {

inline constexpr unsigned max_map_degree = 12;

/// A part of the reference cell [−1, 1]^dim, or a box in space. A third range that is not used is
/// 0.
using Ranges = std::array<Interval, 3>;

/// The polynomial map from the reference cell to a cell of a mesh.
class CellMap {
public:
  /// The map along a line on which only one coordinate varies.
  struct Line {
    using Curve = std::array<Coordinates, max_map_degree + 1>;  ///< By powers.

    unsigned degree = 0;
    bool is_flat = false;  ///< In two dimensions.
    Curve position;
    std::array<Curve, 2> across;  ///< The derivatives by the other two coordinates.

    double coordinate(unsigned axis, double s) const;
    /// The point, and its derivatives along the line and across it.
    std::pair<Coordinates, std::array<Coordinates, 3>> frame_at(double s) const;
    /// The point, and |det J|.
    std::pair<Coordinates, double> at(double s) const;
  };

  /// `net` holds its values at the products of the `nodes`, with the first coordinate fastest.
  CellMap(unsigned dimension, std::span<const Coordinates> net);
  static std::vector<double> nodes(unsigned degree);

  unsigned dimension() const { return dimension_; }
  /// Through `s`, along that direction.
  Line line(unsigned direction, const Coordinates& s) const;
  Coordinates at(const Coordinates& s) const { return line(0, s).at(s[0]).first; }
  /// Holds the image of the part.
  Ranges bounds(const Ranges& part) const;
  /// Entry [k][axis]: how far that coordinate moves across the part, along direction k.
  std::array<Coordinates, 3> travel(const Ranges& part) const;

private:
  unsigned dimension_;
  unsigned degree_ = 1;
  std::vector<Coordinates> powers_;
};

double determinant(const std::array<Coordinates, 3>& matrix);

/// Multiplies an array of `n` entries along each axis by the n × n `matrix`, along each in turn.
void transform_axes(std::span<double> values, unsigned dimension, std::span<const double> matrix);
/// Row i holds the coefficients of the Lagrange polynomial of node i, in powers or in Legendre
/// polynomials.
std::vector<double> lagrange_coefficients(std::span<const double> nodes, bool in_powers);

}  // namespace primitiva::internal
