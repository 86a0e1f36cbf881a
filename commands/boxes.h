#pragma once

#include <primitiva/box.h>

#include "commands/names.h"

/// The options of a source on a box.
namespace primitiva::commands {

/// Whether --domain has several ranges.
bool is_on_a_box(const Arguments& arguments);

struct BoxProblem {
  BoxIntegrand f;
  Box box;
  BoxFitOptions options;
};
/// Refuses the options that go only with an interval.
BoxProblem read_box_problem(const Arguments& arguments, Reply& reply);

}  // namespace primitiva::commands
