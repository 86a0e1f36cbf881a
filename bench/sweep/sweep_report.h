#pragma once

#include "bench/sweep/sweep.h"
#include "report/plot.h"
#include "report/table.h"

namespace primitiva::bench {

std::string_view name_of(BreakEven::Outcome outcome);

report::Table runs_table(const Sweep& sweep);
report::Table break_even_table(const Sweep& sweep);
/// Loads, then whole solves, against the node count, with the first method's crossings marked.
report::Plot break_even_plot(const Sweep& sweep, const std::string& subject);

}  // namespace primitiva::bench
