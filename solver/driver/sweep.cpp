#include <fmt/format.h>
#include <fmt/ranges.h>

#include <numeric>
#include <set>

#include "solver/driver/steps.h"

namespace primitiva {
namespace {

using Pose = std::function<SolveRequest(const Parameters&)>;

/// A step that changes the solution by more than this share may have left its branch.
constexpr double far_change = 0.2;
/// Such a step is halved up to so many times.
constexpr int max_halvings = 4;
/// If it then still changes the solution by this share, it is a leap.
constexpr double leap_change = 0.6;

/// Solves for one value of the parameters after another, each from the solution before.
class BranchFollower {
public:
  explicit BranchFollower(const Pose& pose) : pose_(pose) {}

  SolveResult step_to(const Parameters& values) {
    has_leapt_ = false;
    const std::shared_ptr before = last_.solution;
    SolveResult result = follow(values, max_halvings);
    const bool has_moved = before && before != last_.solution &&
                           has_same_starts(*before->system, *last_.solution->system);
    pace_ =
        has_moved && !has_leapt_ ? std::min(last_.solution->change_from(*before), leap_change) : 0;
    if (has_leapt_) {
      auto data = std::make_shared<EquationSolution::Data>(
          EquationSolution::Data::of(result.values.solution));
      data->report.warnings.emplace_back(
          "the solution changes abruptly from the last one, and may be on another branch");
      result.values.solution = EquationSolution(data);
    }
    return result;
  }

private:
  struct Start {
    std::shared_ptr<const internal::typed::SystemSolution> solution;
    Parameters values;
  };

  SolveResult follow(const Parameters& values, int halvings) {
    const Start before = last_;
    std::shared_ptr steady = before.solution;
    SolveResult result = drive(pose_(values), sources_, steady);
    if (steady == before.solution) return result;
    last_ = {steady, values};
    if (!before.solution || steady->system->is_linear ||
        !has_same_starts(*before.solution->system, *steady->system))
      return result;
    const double change = steady->change_from(*before.solution);
    if (halvings == 0)
      has_leapt_ |= change > leap_change && before.solution->error_scales.sizes[0] > 0 &&
                    steady->error_scales.sizes[0] > 0;
    // A step that changes no more than the last one did keeps to its pace.
    if (change <= std::max(far_change, pace_) || halvings == 0) return result;

    Parameters halfway = values;
    for (auto& [name, value] : halfway) value = std::midpoint(value, before.values.at(name));
    const Start direct = std::exchange(last_, before);
    try {
      follow(halfway, halvings - 1);
      return follow(values, halvings - 1);
    } catch (const Error&) {
      has_leapt_ = true;
      last_ = direct;
      return result;
    }
  }

  const Pose& pose_;
  internal::SourceCache sources_;
  Start last_;
  double pace_ = 0;         ///< The change over the last run, if that stayed on its branch.
  bool has_leapt_ = false;  ///< On the way to the current run.
};

std::string label_of(const ParameterSweep& sweep, const Parameters& values) {
  std::vector<std::string> parts;
  parts.reserve(sweep.names.size());
  for (const std::string& name : sweep.names)
    parts.push_back(fmt::format("{} = {:.9g}", name, values.at(name)));
  return fmt::format("{}", fmt::join(parts, ", "));
}

/// The runs that fell short in one way.
struct Shortfalls {
  void add(const SweepRun& run, const std::string& cause) {
    if (count++ == 0) first = fmt::format("at {}: {}", run.label, cause);
  }

  std::size_t count = 0;
  std::string first;
};

}  // namespace

SweepReport solve_sweep(const ParameterSweep& sweep, const Pose& pose,
                        const std::function<void(SweepRun)>& take) {
  for (const Parameters& values : sweep.runs)
    if (!std::ranges::equal(values, sweep.runs[0], {}, &Parameters::value_type::first,
                            &Parameters::value_type::first) ||
        !std::ranges::all_of(sweep.names,
                             [&](const std::string& name) { return values.contains(name); }))
      throw Error("the runs of a sweep must all hold the same names, the swept ones among them");
  BranchFollower follower(pose);
  SweepReport report;
  Shortfalls refused;
  Shortfalls inaccurate;
  std::set<std::string> kinds;
  for (std::size_t i = 0; i < sweep.runs.size(); ++i) {
    if (sweep.progress)
      sweep.progress("sweeping", static_cast<double>(i) / static_cast<double>(sweep.runs.size()));
    SweepRun run{i, label_of(sweep, sweep.runs[i])};
    try {
      const SolveReport& own = run.result.emplace(follower.step_to(sweep.runs[i])).report();
      if (own.status != Status::ok) inaccurate.add(run, own.message);
      // Warnings that differ only in their numbers are of one kind.
      for (const std::string& warning : own.warnings)
        if (kinds.insert(warning.substr(0, warning.find_first_of("-0123456789"))).second)
          report.warnings.push_back(warning);
    } catch (const Error& error) {
      refused.add(run, run.refusal = error.what());
    }
    take(std::move(run));
  }
  report.n_refused = refused.count;
  if (const Shortfalls& worst = refused.count > 0 ? refused : inaccurate; worst.count > 0) {
    report.status = Status::inaccurate;
    report.message =
        fmt::format("{} of {} runs, the first {}", worst.count, sweep.runs.size(), worst.first);
  }
  return report;
}

}  // namespace primitiva
