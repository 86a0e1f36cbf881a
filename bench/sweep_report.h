#pragma once

#include "bench/figures.h"
#include "bench/sweep.h"

namespace primitiva::bench {

std::string_view name_of(BreakEven::Outcome outcome);

Table runs_table(const Sweep& sweep);
Table break_even_table(const Sweep& sweep);
/// Loads, then whole solves, against the node count, with the first method's crossings marked.
Plot break_even_plot(const Sweep& sweep, const std::string& subject);

}  // namespace primitiva::bench
