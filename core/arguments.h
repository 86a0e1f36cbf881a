#pragma once

#include <primitiva/interval.h>

/// Checks on what a caller hands in. Each throws if it fails.
namespace primitiva::internal {

/// Throws unless the domain ascends and is neither empty nor too wide for doubles.
void check_domain(Interval domain);
void check_tolerance(double tolerance);
/// `owner` is as in "the model's".
void check_inside(Interval domain, double x, const char* owner);

}  // namespace primitiva::internal
