#pragma once

#include <functional>

#include "integrators/loads/rules/breakpoints.h"
#include "integrators/loads/rules/line_rule.h"

namespace primitiva::internal {

/// An integral may be off by `absolute`, plus `relative` times its magnitude.
struct Accuracy {
  double absolute = 0;
  double relative = 0;
};

/// Sets the sums of an inner integral at each point, one after the other. Each may have the
/// absolute error given.
using InnerSums =
    std::function<void(std::span<const double> at, double absolute, std::span<double> sums)>;

/// Adds the integral of `inner` over [0, 1] to `sums`, by Clenshaw–Curtis rules between the
/// breakpoints. A rule's points double, or its range is halved, until its last Chebyshev terms are
/// small. The rules sample their ends, so a feature that reaches a breakpoint is seen. Nothing is
/// refined once `is_spent` says so; the error in the sums then shows it.
void integrate_between(std::span<const Breakpoint> breakpoints, const InnerSums& inner,
                       Accuracy accuracy, const std::function<bool()>& is_spent,
                       std::span<double> sums);

}  // namespace primitiva::internal
