#pragma once

#include <primitiva/load_report.h>
#include <primitiva/placement.h>
#include <primitiva/radial.h>

#include <cstdint>

/// Loads in two and three dimensions. `dealii.h` and `cells.h` apply them to a mesh.
namespace primitiva {

namespace internal {
struct CellData;
class TrainedSource;
}  // namespace internal

/// On an axisymmetric mesh x is the radius r, and every integral has the weight 2πr.
enum class Geometry { cartesian, axisymmetric };

/// Cells or faces of a mesh, with their test functions. Each is the image of the unit interval,
/// square or cube.
class CellSet {
public:
  /// The adapters make these.
  explicit CellSet(internal::CellData cells);

  /// Of the unit cell, and of the space that the cells lie in.
  unsigned dimension() const;
  unsigned space_dimension() const;
  std::size_t size() const;
  /// Of the test functions, along each axis of the unit cell.
  unsigned degree() const;

  struct Location {
    Coordinates point;
    double volume = 0;  ///< The cell's measure for each unit of the unit cell's, with any 2πr.
    /// On a surface in space, of length 1. It points outward on the boundary of a mesh.
    Coordinates normal{};
  };
  Location locate(std::size_t cell, const Coordinates& unit) const;
  /// Adds `mass` times each of the cell's test functions, at that point, to its load.
  void add(std::size_t cell, const Coordinates& unit, double mass, std::span<double> loads) const;

private:
  friend struct internal::CellData;
  std::shared_ptr<const internal::CellData> cells_;
};

/// Loads ∫ f φ dx of a source f, for the test functions φ of some cells. On faces, a source with a
/// variable for each axis of space is a flux. One of two variables on a surface in space is a beam
/// along its own z: it gives the power through a plane across that axis.
class BoxIntegrator {
public:
  virtual ~BoxIntegrator() = default;

  /// Adds those of the placed source to `loads`. Safe to call from several threads at once.
  virtual LoadReport integrate(const CellSet& cells, const Placement& placement,
                               std::span<double> loads) const = 0;
};

/// From the trained networks alone. The tolerance is a share of ∫|f|.
class DnniBoxIntegrator final : public BoxIntegrator {
public:
  explicit DnniBoxIntegrator(const BoxModel& model, double tolerance = 1e-10);
  explicit DnniBoxIntegrator(const RadialModel& model, double tolerance = 1e-10);

  LoadReport integrate(const CellSet& cells, const Placement& placement,
                       std::span<double> loads) const override;

private:
  friend class internal::TrainedSource;
  std::shared_ptr<const internal::TrainedSource> source_;
};

/// A load of the placement's `factor` at its `shift`. It cannot travel.
class PointIntegrator final : public BoxIntegrator {
public:
  /// The cells that hold the point share the load evenly. `exact_cells` counts them.
  LoadReport integrate(const CellSet& cells, const Placement& placement,
                       std::span<double> loads) const override;
};

/// The Gauss rule in each cell. It has no error estimate, so it never reports `ok`.
class GaussBoxIntegrator final : public BoxIntegrator {
public:
  /// Up to 100 `points` along each axis; 0 means the degree + 1.
  explicit GaussBoxIntegrator(BoxIntegrand source, unsigned points = 0);

  LoadReport integrate(const CellSet& cells, const Placement& placement,
                       std::span<double> loads) const override;

private:
  BoxIntegrand source_;
  unsigned points_;
};

namespace internal {

/// What the cells of one `CellSet` share. A simplex is a cube whose far sides have shrunk.
struct CellKind {
  unsigned dimension = 0;
  unsigned space_dimension = 0;
  bool is_simplex = false;
  bool is_axisymmetric = false;  ///< Integrals have the weight 2πx.
  bool is_boundary = false;      ///< The cells are faces with an outside.
  bool is_sampled = false;       ///< Curved maps are known only to the rounding of their points.
  /// The test functions are products of the Lagrange polynomials on these, which ascend and are
  /// symmetric in [0, 1].
  std::vector<double> nodes;
  /// Unless this is empty, each row gives the factors of those products in one test function.
  std::vector<double> combination;
};

/// Makes a `CellSet`, for the adapters. Arrays over a cell have x change fastest.
class CellCollector {
public:
  CellCollector(const CellKind& kind, std::size_t expected_cells);
  CellCollector(CellCollector&& other) noexcept;
  ~CellCollector();

  /// Where a cell whose map has this degree is sampled, along each axis of the unit cell.
  static std::vector<double> map_nodes(unsigned degree);
  /// The largest distance between the map that `net` gives, and `point`, at `unit`.
  double misfit(std::span<const Coordinates> net, const Coordinates& unit,
                const Coordinates& point) const;

  /// `net` is the cell's map at those nodes, and `slots` say where each test function's load goes.
  /// A face is flipped if the cross product of its two directions points inward. A curved cell's
  /// net may be relative to an `origin`. Returns whether the cell's sides lie along the axes.
  bool add(std::span<const Coordinates> net, std::span<const std::uint32_t> slots,
           bool is_flipped = false, const Coordinates& origin = {});
  /// Every slot is below `n_slots`.
  CellSet finish(std::size_t n_slots);

private:
  struct State;
  std::unique_ptr<State> state_;
};

/// As `integrator.integrate`, but it measures `deposited` for any integrator.
LoadReport add_loads(const BoxIntegrator& integrator, const CellSet& cells,
                     const Placement& placement, std::span<double> loads);

/// Of a point load.
std::size_t count_holders(const CellSet& cells, const Placement& placement);

/// Holds each cell that the placed source can load. Nothing if there would be more than `most`, if
/// the integrator is none that can tell, or if some cells lie along the axes.
std::optional<std::vector<std::uint32_t>> cells_in_reach(const BoxIntegrator& integrator,
                                                         const CellSet& cells,
                                                         const Placement& placement,
                                                         std::size_t most);

}  // namespace internal
}  // namespace primitiva
