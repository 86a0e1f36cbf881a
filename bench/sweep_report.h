#pragma once

#include "bench/figures.h"
#include "bench/sweep.h"

namespace primitiva::bench {

Table runs_table(const Sweep& sweep);
Table break_even_table(const Sweep& sweep);
/// Loads, then whole solves, against the node count, with `dnni`'s crossings marked.
Plot break_even_plot(const Sweep& sweep, const std::string& subject);

}  // namespace primitiva::bench
