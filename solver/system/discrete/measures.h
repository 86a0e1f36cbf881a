#pragma once

#include "solver/system/discrete/scheme.h"

/// Numbers that are read off a profile.
namespace primitiva::internal::typed {

struct Reading {
  double value = 0;
  /// Of the reading itself: by the quadrature, by the cut of an infinite end, or by a jump at the
  /// point.
  double error = 0;
};

Reading reading_of(const Measure& measure, const System& system, const Profile& profile, double t);

/// From the values of its measures.
double combine(const Quantity& quantity, double t, std::span<const double> measures);

/// Sets the links that are numbers to their values in the profile, where those are finite.
void assign_numbers(const System& system, Profile& profile);

/// Those of the reports, and of the stop.
std::vector<const Measure*> measures_of(const System& system);

}  // namespace primitiva::internal::typed
