#pragma once

#include <primitiva/formula.h>

#include "commands/options/arguments.h"
#include "commands/options/reply.h"

/// What `integrate` and `fit` say, on an interval or on a box.
namespace primitiva::commands {

/// --f with the values of its parameters, for a model's description.
std::string describe_formula(const Arguments& arguments, const Parameters& values);
void describe_integral(const Arguments& arguments, const Integral& integral, Reply& reply);
/// `is_relative` if the error estimate is a share of ∫|f|.
void describe_fit(const Arguments& arguments, const FitReport& report, std::size_t n_weights,
                  bool is_relative, Reply& reply);

}  // namespace primitiva::commands
