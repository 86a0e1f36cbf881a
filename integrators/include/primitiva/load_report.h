#pragma once

#include <primitiva/load_integrator.h>
#include <primitiva/status.h>

#include <cstddef>
#include <string>

namespace primitiva {

/// What a fill of a load vector did.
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
  /// The integral of the sources over the mesh, and over all of space. They differ where a source
  /// misses the mesh. The second is NaN if an integrator does not know it.
  double deposited = 0;
  double source_total = 0;

  LoadReport& operator+=(const LoadReport& other);
};

namespace internal {

inline constexpr const char* gauss_has_no_estimate =
    "the Gauss rule has no error estimate, and misses what is narrower than a cell";

/// Takes moments from an integrator for one fill on an interval, and reports on them.
class IntervalTally {
public:
  /// The source must outlive it.
  explicit IntervalTally(const LoadIntegrator& source);

  void integrate(std::span<const double> nodes, Moments moments);
  LoadReport report() const;

private:
  const LoadIntegrator* source_;
  bool asks_errors_ = false;
  double magnitude_ = 0;
  LoadReport report_;
};

}  // namespace internal
}  // namespace primitiva
