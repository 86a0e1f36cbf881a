#pragma once

#include <primitiva/problem.h>

#include <string_view>
#include <vector>

/// The cases of Chakraborty and Gopalakrishnan, arXiv:2209.09084. The true values come from closed
/// forms or from mpmath; the printed ones are the paper's.
namespace primitiva::internal {

/// One definite integral.
struct Target {
  std::vector<double> parameters;
  double truth = 0;
  double printed = 0;       ///< The paper's result; 0 if it prints none.
  double stated_error = 0;  ///< Relative, where the paper gives that in place of its result.
};

struct IntegralCase {
  unsigned number = 0;
  std::string_view name;  ///< Tells apart the parts of one case.
  std::string_view f;
  Interval domain;
  double tolerance = 0;             ///< What it is held to here, as a share of ∫|f|.
  std::string_view antiderivative;  ///< Up to a constant; empty if there is no closed form.
  std::vector<Target> targets;
  std::vector<std::string_view> parameters;
  std::vector<Interval> box;  ///< Empty unless one network takes the parameters as inputs.
};

/// Cases 1 to 13.
const std::vector<IntegralCase>& integral_cases();

}  // namespace primitiva::internal
