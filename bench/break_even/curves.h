#pragma once

#include <primitiva/benchmark.h>

namespace primitiva::bench {

/// Seconds against node counts, for two contenders.
struct Curves {
  std::vector<double> nodes;
  std::vector<double> ours;
  std::vector<double> theirs;
};

/// On the meshes that both ran: whole solves, or else set-up plus loads.
Curves curves_of(const BenchmarkResult& ours, const BenchmarkResult& theirs, bool whole);

/// The count past which ours stays below theirs, by linear interpolation; empty if it is below from
/// the start, or not at the end.
std::optional<double> crossing(const Curves& curves);

}  // namespace primitiva::bench
