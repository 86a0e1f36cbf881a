#pragma once

#include "solver/system/transient/run.h"
#include "solver/system/transient/semidiscrete.h"

namespace primitiva::internal::typed {

/// Judges the profiles of a run, and enters what they show in its record.
class Inspector {
public:
  /// All must outlive it.
  Inspector(const CollocationScheme& scheme, const Plan& plan, Semidiscrete& dae, Run& run)
      : scheme_(scheme), plan_(plan), dae_(dae), run_(run) {}

  void begin(const Profile& initial);
  /// `age` is its share of the time to the next result. Returns its error, as a share of the
  /// scales.
  double look(const Profile& profile, double age) { return inspect(profile, age, false); }
  void look_at_result(const Profile& profile) { inspect(profile, 1, true); }

private:
  double inspect(const Profile& profile, double age, bool is_result);
  void note_sizes(const Profile& profile, double error, bool is_result);
  void test_bounds(const Profile& profile, double error, bool is_result);

  const CollocationScheme& scheme_;
  const Plan& plan_;
  Semidiscrete& dae_;
  Run& run_;
  std::vector<double> first_slopes_;
};

}  // namespace primitiva::internal::typed
