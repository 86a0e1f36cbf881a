#pragma once

#include "solver/system/discrete/newton.h"

namespace primitiva::internal::typed {

/// What the errors of each unknown are measured against.
struct ErrorScales {
  /// Of a profile that solves the equations, whose Jacobian is factorised. `core` is the first
  /// range of an infinite domain.
  static ErrorScales of(const Profile& profile, const Discretisation& discrete, Interval core);
  /// The same where the round-off is known.
  static ErrorScales of(const Profile& profile, const CollocationScheme& scheme,
                        std::vector<double> noise, Interval core);

  /// Whether the unknown is 0 but for round-off, beside others that are not.
  bool is_nothing(std::size_t unknown) const;
  /// Whether round-off has swamped an unknown, as it does where a solution is not isolated.
  bool is_lost(const System& system) const;

  struct Worst {
    double share = 0;  ///< Of its size.
    std::size_t unknown = 0;
  };
  /// Among the errors of the unknowns that have a name.
  Worst worst_of(const System& system, const std::vector<double>& errors) const;

  /// The largest size. For an unknown that `grows`, it is that in the core, and further out its
  /// own value counts.
  std::vector<double> sizes;
  std::vector<double> noise;
  std::vector<bool> grows;            ///< Without bound, towards an infinite end.
  const System* equations = nullptr;  ///< If it is known, it can rule out that an unknown is 0.
};

/// For each unknown, the largest difference on the mesh of `finer`. Where one grows beyond its
/// size, the difference is scaled down to that.
std::vector<double> distance(const Profile& coarser, const Profile& finer,
                             const ErrorScales& error_scales);

}  // namespace primitiva::internal::typed
