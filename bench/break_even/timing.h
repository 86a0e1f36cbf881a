#pragma once

#include <primitiva/benchmark.h>

#include <functional>
#include <vector>

namespace primitiva::bench {

/// From the first to the last, two sizes a decade.
std::vector<std::size_t> node_counts(std::size_t first, std::size_t last);

Timing summarise(std::vector<double> seconds);

struct Repeats {
  unsigned least = 3;
  double seconds = 0.04;  ///< Repeating goes on until it has taken this long.
};

/// Calls `work` once to warm up, which counts only if it is too slow to need that, and then repeats
/// it. `work` returns the seconds of each of its phases.
std::vector<Timing> time_phases(const std::function<std::vector<double>()>& work,
                                Repeats repeats = {});

/// Pushes all else out of the caches. A source is set up once, amid other work; in
/// a tight loop of repeats it would seem several times cheaper than that.
void cool_caches();

/// The time of `work`, repeated so.
Timing time(const std::function<void()>& work, Repeats repeats = {});

}  // namespace primitiva::bench
