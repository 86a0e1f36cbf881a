#pragma once

#include <functional>

#include "solver/system/space/layout.h"

namespace primitiva::internal::typed {

/// The unknowns as piecewise polynomials. Their states are continuous only once the discrete
/// equations hold.
struct Profile {
  /// All are 0.
  Profile(CellLayout own_layout, std::vector<double> own_nodes);

  std::size_t n_cells() const { return nodes.size() - 1; }
  Interval range() const { return {nodes.front(), nodes.back()}; }
  Interval cell(std::size_t i) const { return {nodes[i], nodes[i + 1]}; }
  /// The right one where two meet, and the nearest one for a point outside.
  std::size_t cell_at(double x) const;
  const double* numbers(std::size_t cell) const { return &values[cell * layout.stride]; }
  LegendreSeries series(unsigned unknown, unsigned order, std::size_t cell) const;
  /// At a node, the mean of both sides; outside, as at the nearest end.
  double at(unsigned unknown, unsigned order, double x) const;

  /// Sets an unknown to a function, which fills its second argument from the points in its first.
  void assign(unsigned unknown,
              const std::function<void(std::span<const double>, std::span<double>)>& function);

  CellLayout layout;
  std::vector<double> nodes;
  std::vector<double> values;
};

/// The same functions on another mesh, or at another degree. Beyond the old range, each stays at
/// its last value, or at its last slope if it `grows`.
Profile moved(const Profile& profile, const CellLayout& layout, std::vector<double> nodes,
              const std::vector<bool>& grows = {});

}  // namespace primitiva::internal::typed
