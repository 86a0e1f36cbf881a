#pragma once

#include "bench/paper/paper.h"
#include "problems/paper_cases.h"

/// What the paper sets beside some of its cases.
namespace primitiva::bench {

/// Classical rules on a finite domain. A sample of f that is not finite counts as 0.
Exhibit classical_rules(const Integrand& f, Interval domain, double truth);

/// Ramanujan's approximation of the perimeter beside the network's.
Exhibit ramanujan(const internal::IntegralCase& ellipse, const std::vector<Comparison>& ours);

/// The error of the paper's recipe against its epochs, and against its training points.
report::Plot learning_curves(const Integrand& f, Interval domain, const PaperOptions& options);

}  // namespace primitiva::bench
