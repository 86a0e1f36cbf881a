#pragma once

#include "integrators/loads/rules/patch.h"

/// A simplex with straight edges falls into simplices when a plane cuts it, and when it moves.
namespace primitiva::internal {

/// Where a coordinate of the source has a jump or a kink.
struct Plane {
  unsigned axis = 0;
  double value = 0;
};

/// Each plane cuts a tetrahedron into up to six, so nested integrals are cheaper for more.
inline constexpr std::size_t max_planes = 3;
using Planes = boost::container::static_vector<Plane, max_planes>;

/// Those that pass through a box of the source's coordinates. Empty if there are too many.
Planes planes_within(const LocalModel& model, const Ranges& box);

/// A part of a cell that is a simplex.
struct SubSimplex {
  struct Vertex {
    Coordinates position{};  ///< For the source.
    Coordinates unit{};      ///< In the unit simplex of the whole cell.
    double density = 1;      ///< A factor on the integrand.
  };

  /// The whole cell, from the image of its map.
  SubSimplex(unsigned dimension, const std::array<Bernstein, 3>& position);

  Ranges box(unsigned dimension) const;

  std::array<Vertex, 4> vertices;
  double share = 1;    ///< Of the cell's volume.
  unsigned sides = 0;  ///< Bit i is set if it lies above plane i.
};

/// Appends its parts.
void cut_simplex(const SubSimplex& simplex, unsigned dimension, const Planes& planes,
                 std::vector<SubSimplex>& parts);

/// Parts of a cell at rest whose integrals add up to the mean over the cell's own, while the source
/// moves by `travel`. They hold for test functions up to this degree. Empty if the cell is flat.
std::vector<SubSimplex> sweep_simplex(const SubSimplex& cell, unsigned dimension,
                                      const Coordinates& travel, unsigned degree);

/// The part as a cell of its own.
Patch patch_of(const SubSimplex& part, const Patch& whole);

/// Adds to the moments of the whole cell, from the loads of the part's own Lagrange products, which
/// lie `stride` apart. The moments then hold only for what is a polynomial on the simplex, as its
/// test functions are.
void add_to_whole(const CellData& cells, const SubSimplex& part, const double* loads,
                  std::size_t stride, std::span<double> moments);

}  // namespace primitiva::internal
