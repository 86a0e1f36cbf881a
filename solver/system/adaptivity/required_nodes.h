#pragma once

#include "solver/mesh/nodes.h"
#include "solver/system/discrete/sources.h"

namespace primitiva::internal::typed {

/// The nodes that every mesh of the range must have: its ends, the point loads, and points between
/// which no source or coefficient jumps or has a narrow feature. Throws if one of those is
/// undefined on part of the range.
std::vector<double> required_nodes_of(const System& system, const Sources& sources, Interval range,
                                      std::vector<double> breaks);

/// Points between which a formula of one variable has no jump or narrow feature.
std::vector<double> landmarks_of(const Tape& formula, Interval range, const char* name);

/// A finite domain itself. An infinite one is cut beyond all that its formulas show, and beyond
/// `covered`. Time runs up to `until`.
Interval first_range(const System& system, const std::vector<double>& covered, double until);
Interval first_range(Interval domain, const std::vector<Tape>& formulas,
                     const std::vector<double>& covered, double until);
/// An infinite domain, cut at a quarter of the least distance of that.
Interval near_range(Interval domain);
/// The range with each infinite end moved this many times further out.
Interval widened(Interval domain, Interval range, double factor);
/// Some even cells; towards an infinite end, growing ones.
std::vector<double> plain_nodes(Interval domain, Interval range);

}  // namespace primitiva::internal::typed
