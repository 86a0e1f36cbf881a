#pragma once

#include <primitiva/box.h>

#include "cli/commands/names.h"

/// `integrate` and `fit` on a box.
namespace primitiva::cli {

/// Whether --domain has several ranges.
bool is_on_a_box(const Arguments& arguments);

struct BoxProblem {
  BoxIntegrand f;
  Box box;
  BoxFitOptions options;
};
/// Refuses the options that go only with an interval.
BoxProblem read_box_problem(const Arguments& arguments, Reply& reply);

void integrate_box(const Arguments& arguments, Reply& reply);
void fit_and_save_box(const Arguments& arguments, Reply& reply);

}  // namespace primitiva::cli
