#pragma once

#include "solver/system/spectrum/local_waves.h"

namespace primitiva::internal::typed {

/// Meshes on which no mode is missing, as they are chosen from the equations and not from the modes
/// that were found. The pencil must outlive it.
class ModeMesh {
public:
  /// An infinite end is cut beyond the points.
  ModeMesh(const Pencil& pencil, unsigned degree, std::vector<double> breaks,
           const std::vector<double>& points);

  Interval range() const { return range_; }
  const std::vector<double>& required_nodes() const { return required_nodes_; }

  /// It has room for so many modes, and for any that a condition binds to an end or a point.
  std::vector<double> first_nodes(std::size_t n_modes) const;
  /// With those cells cut that are too wide for the waves of these eigenvalues.
  std::vector<double> resolving(const std::vector<double>& nodes,
                                std::span<const Complex> eigenvalues) const;

  /// Whether its waves pass out to infinity, at the left end (0) or at the right one.
  bool passes_out(std::size_t end, Complex eigenvalue) const;
  bool is_in_continuum(Complex eigenvalue) const {
    return passes_out(0, eigenvalue) || passes_out(1, eigenvalue);
  }
  /// For each end, by how many e-folds its mode dies away before the cut; infinite at a finite end.
  std::array<double, 2> folds_to_cuts(Complex eigenvalue) const;
  /// For each end, by what factor the cut must move out to cover the last well beyond it, or 1.
  std::array<double, 2> factors_to_wells(Complex eigenvalue) const;
  /// Whether it is complex, and has its well in the outer half of the way to a cut. With complex
  /// factors, the cut itself makes such wells.
  bool is_bound_to_a_cut(Complex eigenvalue) const;
  /// Returns false, and changes nothing, if a factor is undefined out there.
  bool widen(std::array<double, 2> factors);

private:
  /// A place that may bind a mode, and how far that would reach.
  struct Binding {
    double position = 0;
    double length = 0;
  };

  std::vector<Binding> bindings() const;
  double unit_of_length() const;
  Interval in_units(Interval range) const {
    return {(range.lo - origin_) / unit_, (range.hi - origin_) / unit_};
  }
  void cover(Interval range);
  /// Even steps of a logarithm of the distance from the core's middle, out to the factor.
  std::vector<double> outward(std::size_t end, Interval factors, std::size_t count) const;
  double binding_length(const Pencil::Sum& sum, double x, std::optional<Jet> risen) const;

  const Pencil& pencil_;
  Interval domain_;
  unsigned degree_;
  std::vector<double> breaks_;
  std::vector<Tape> factors_;
  Interval range_;
  double origin_ = 0;  ///< Of an infinite domain.
  double unit_ = 1;

  std::vector<double> required_nodes_;
  std::optional<LocalWaves> far_;  ///< Far beyond each cut.
};

/// From each finite end inwards: nodes on which the tail of a mode keeps its relative accuracy.
std::vector<double> tail_nodes(const Pencil& pencil, Complex eigenvalue, Interval range);

}  // namespace primitiva::internal::typed
