#pragma once

#include "solver/system/adaptivity/remesh.h"
#include "solver/system/transient/frozen.h"
#include "solver/system/transient/run.h"

namespace primitiva::internal::typed {

/// The times around a step that decide how much its errors matter.
struct Horizon {
  double since = 0;           ///< The last landmark, at which the solution may have been rough.
  double until = 0;           ///< The next landmark, or the next time that is asked for.
  double wanted = 0;          ///< The latter.
  double recent_length = 0;   ///< Of the longest of the last few steps.
  bool is_coarsened = false;  ///< Cells have just been joined, which is a small rough start too.
};

/// Estimates the errors of a step from the last Legendre terms of its polynomials, in x and in t,
/// and says how large they may be. Arrays are by named unknown and then by cell. The arguments must
/// outlive it.
class StepErrors {
public:
  StepErrors(const CollocationScheme& scheme, const Radau& radau, const Plan& plan,
             StageEquations& equations);

  /// For stages that were last sampled, and whose last is `end`. `sizes` are the largest so far.
  void judge(const Step& step, std::span<const double> stages, const Profile& end,
             std::span<const double> sizes, const Horizon& horizon);

  /// Of a step's change, the share that may be in error.
  double change_tolerance() const;
  /// By what factor an error that has mass may exceed the tolerance, after the last judged step.
  std::vector<double> slacks_on(const Profile& profile) const;
  FrozenEquations& frozen() { return frozen_; }

  std::complex<double> instability;  ///< The rate of a disturbance that grows, or 0.

  std::vector<CellError> cells;  ///< In space.
  double time_excess = 0;
  std::vector<double> allowed;

  /// For each function, the errors beyond the allowed ones in cells at the plan's least width, and
  /// the largest of all.
  std::vector<double> ignored;
  std::vector<double> largest;
  double growth = 0;      ///< The fastest rate at which a level disturbance grows anywhere,
  bool is_frozen = true;  ///< and whether the step has changed nothing beyond round-off.

private:
  void measure(const Profile& end);
  void take_capacities(const Step& step);
  void take_spectra(const Step& step, const Profile& end, std::span<const double> sizes);
  void find_instabilities(const Profile& end, std::span<const double> levels);
  void weigh_fluxes(const Profile& end);
  void weigh(const Step& step, const Profile& end, std::span<const double> sizes,
             const Horizon& horizon);

  const CollocationScheme& scheme_;
  const Radau& radau_;
  const Plan& plan_;
  StageEquations& equations_;
  FrozenEquations frozen_;
  std::vector<double> frozen_nodes_;
  std::vector<Tail> tails_;
  std::vector<double> time_errors_;
  std::vector<double> changes_;
  std::vector<double> rates_;
  std::vector<Interval> values_;
  std::vector<double> noise_;
  std::vector<double> slacks_;
  std::vector<double> first_sizes_;
  std::vector<double> least_capacities_;  ///< For each site.
  std::array<double, 2> swellings_{};     ///< At each end, a bath's capacity over its least.
  std::vector<double> dampings_;          ///< By cell, and then by function.
  std::vector<double> growths_;           ///< For each cell.
  double fastest_ = 0;                    ///< Of growth and oscillation of a level disturbance.
  std::complex<double> suspected_;        ///< The largest rate of a disturbance that grows locally.
  bool may_be_noise_ = false;
  std::vector<double> terms_;
};

}  // namespace primitiva::internal::typed
