#pragma once

#include <primitiva/formula.h>

#include "commands/options/arguments.h"
#include "commands/options/reply.h"

/// What `integrate` and `fit` say, on an interval or on a box.
namespace primitiva::commands {

/// --f with the values of its parameters, for a model's description.
std::string describe_formula(const Arguments& arguments, const Parameters& values);
/// A complex one has two parts.
void describe_integral(const Arguments& arguments, const std::vector<Integral>& parts,
                       Reply& reply);
/// The report on both parts of a complex result.
FitReport joined(FitReport real, const FitReport& imaginary);
/// `is_relative` if the error estimate is a share of ∫|f|.
void describe_fit(const Arguments& arguments, const FitReport& report, std::size_t n_weights,
                  bool is_relative, Reply& reply);

}  // namespace primitiva::commands
