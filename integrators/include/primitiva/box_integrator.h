#pragma once

#include <primitiva/box.h>

#include <cstdint>

/// Loads in two and three dimensions. `dealii.h` applies them to a mesh.
namespace primitiva {

namespace internal {
struct Cells;
}

/// Turns a source g into factor · g((x − shift) / stretch), axis by axis. A negative stretch
/// mirrors it.
struct Placement {
  Coordinates shift{0, 0, 0};
  Coordinates stretch{1, 1, 1};
  double factor = 1;
};

struct LoadReport {
  Status status = Status::ok;
  std::string message;  ///< What fell short, if anything did.
  /// Absolute: of the sum of the loads, and roughly of their errors' sum. NaN if there is none.
  double error_estimate = 0;
  /// How often a source was integrated over a cell by antiderivatives, and by quadrature. Cells
  /// that it does not touch are in neither.
  std::size_t exact_cells = 0;
  std::size_t quadrature_cells = 0;
  std::size_t quadrature_points = 0;

  LoadReport& operator+=(const LoadReport& other);
};

/// Cells of a mesh with their test functions. Each cell is the image of the unit square or cube.
class CellSet {
public:
  /// The adapter makes these.
  explicit CellSet(internal::Cells cells);

  unsigned dimension() const;
  std::size_t size() const;
  /// Of the test functions, along each axis of the unit cell.
  unsigned degree() const;

  struct Location {
    Coordinates point;
    double volume = 0;  ///< |det J| there.
  };
  Location locate(std::size_t cell, const Coordinates& unit) const;
  /// Adds `mass` times each of the cell's test functions, at that point, to its load.
  void add(std::size_t cell, const Coordinates& unit, double mass, std::span<double> loads) const;

private:
  friend struct internal::Cells;
  std::shared_ptr<const internal::Cells> cells_;
};

/// Loads ∫ f φ dx of a source f, for the test functions φ of some cells.
class BoxIntegrator {
public:
  virtual ~BoxIntegrator() = default;

  /// Adds those of the placed source to `loads`. Safe to call from several threads at once.
  virtual LoadReport integrate(const CellSet& cells, const Placement& placement,
                               std::span<double> loads) const = 0;
};

/// From the trained networks alone. Where a cell's sides lie along the axes, its loads are sums of
/// products of their moments. Any other cell is subdivided until quadrature holds to the tolerance,
/// a share of ∫|f|.
class DnniBoxIntegrator final : public BoxIntegrator {
public:
  explicit DnniBoxIntegrator(BoxModel model, double tolerance = 1e-10);

  LoadReport integrate(const CellSet& cells, const Placement& placement,
                       std::span<double> loads) const override;

private:
  BoxModel model_;
  double tolerance_;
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

/// Makes a `CellSet`, for the adapter. Arrays over a cell have x change fastest.
class CellCollector {
public:
  /// The test functions are products of the Lagrange polynomials on `nodes`, which ascend and are
  /// symmetric in [0, 1].
  CellCollector(unsigned dimension, std::span<const double> nodes, std::size_t expected_cells);
  CellCollector(CellCollector&& other) noexcept;
  ~CellCollector();

  /// Where a cell whose map has this degree is sampled, along each axis of the unit cell.
  static std::vector<double> map_nodes(unsigned degree);
  /// The largest distance between the map that `net` gives, and `point`, at `unit`.
  double misfit(std::span<const Coordinates> net, const Coordinates& unit,
                const Coordinates& point) const;

  /// `net` is the cell's map at those nodes, and `slots` say where each test function's load goes.
  void add(std::span<const Coordinates> net, std::span<const std::uint32_t> slots);
  /// Every slot is below `n_slots`.
  CellSet finish(std::size_t n_slots);

private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace internal
}  // namespace primitiva
