#pragma once

#include <primitiva/box.h>

#include "cli/commands/names.h"

/// `integrate`, `fit` and `eval` on a box.
namespace primitiva::cli {

/// Whether --domain has several ranges.
bool is_on_a_box(const Arguments& arguments);

struct BoxProblem {
  BoxIntegrand f;
  Box box;          ///< Ascending.
  double sign = 1;  ///< −1 if an odd count of its ranges were given in reverse.
  BoxFitOptions options;
};
/// Refuses the options that go only with an interval.
BoxProblem read_box_problem(const Arguments& arguments, Reply& reply);

void integrate_box(const Arguments& arguments, Reply& reply);
void fit_and_save_box(const Arguments& arguments, Reply& reply);
void eval_box(const Arguments& arguments, const BoxModel& model, Reply& reply);

}  // namespace primitiva::cli
