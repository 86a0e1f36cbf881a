#pragma once

#include "cli/commands/solve/plots.h"
#include "solver/system/transient/transient.h"

namespace primitiva::cli {

/// A finite domain itself; of an infinite one, the part in which the functions visibly change.
Interval telling_range(std::span<const internal::typed::SystemSolution> answers);

/// The answer must outlive it.
Plotted plotted(const internal::typed::SystemSolution& answer, unsigned unknown, Interval range);

report::Plot answer_plot(const internal::typed::SystemSolution& answer,
                         const std::optional<Integrand>& exact);
/// For each function, some profiles and a map over x and t. The profiles are of the times that were
/// asked for if it `lists_times`, and of even ones otherwise.
report::Plot history_plot(const internal::typed::History& history, bool lists_times);

}  // namespace primitiva::cli
