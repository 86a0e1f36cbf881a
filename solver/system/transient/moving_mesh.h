#pragma once

#include "solver/system/transient/frozen.h"
#include "solver/system/transient/stage_equations.h"

namespace primitiva::internal::typed {

/// The same functions on other nodes. Each highest derivative keeps its moments, so a cell that
/// joins others keeps their integral and their values at its ends, and one within another is exact.
std::vector<double> projected(const Profile& from, const std::vector<double>& nodes);

/// The nodes without those between two cells that would do as one. `allowed` has the error of each
/// function in each cell, by function, and `excesses` what the cells use of that.
std::vector<double> coarsened(const Profile& profile, std::span<const double> allowed,
                              std::span<const double> excesses, const std::vector<double>& kept,
                              double widest);

/// Moves the nodes with a front or a travelling source, so that a step sees a shape that hardly
/// changes. A point load is always at a node. The arguments must outlive it.
class MeshMotion {
public:
  MeshMotion(const System& system, const Radau& radau, Forcing& forcing,
             const std::vector<double>& fixed);

  /// The fixed nodes, and those of the point loads at the start of a step.
  std::vector<double> kept_nodes(double t) const;
  /// Takes out the nodes at and next to a moving load.
  void drop_slivers(std::vector<double>& nodes, double t) const;
  /// After a step has been taken, whose last profile this is.
  void observe(const StageEquations& equations, FrozenEquations& frozen, const Profile& profile,
               std::span<const double> sizes);

  /// A step from `time.lo`, shortened so that no cell changes much.
  Step step_of(const std::vector<double>& nodes, Interval time, bool follows_fronts);

private:
  /// Means over a cell of u_x², u_x u_t and u_t², in units of each unknown's size.
  struct Observation {
    double end;
    double slope = 0;
    double mixed = 0;
    double rate = 0;
  };

  double place_of(std::size_t load, double t) const;
  std::vector<double> load_places(double t) const;
  std::vector<double> speeds_of(const std::vector<double>& nodes,
                                const std::vector<std::optional<double>>& given,
                                bool must_move) const;

  const System& system_;
  const Radau& radau_;
  const std::vector<double>& fixed_;
  double reach_;
  std::vector<const TimeFunction*> paths_;  ///< Null for a load that stays.
  std::vector<Observation> observed_;
};

}  // namespace primitiva::internal::typed
