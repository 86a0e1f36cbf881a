#pragma once

#include <variant>

#include "cli/commands/solve/parameter_sweep.h"
#include "cli/commands/solve/run.h"
#include "cli/commands/solve/typed_outcome.h"

namespace primitiva::cli {

/// Throws if options for typed equations are mixed with others, or one of them is missing.
void check_typed_options(const Arguments& arguments);

/// Solves typed equations for one value of the parameters after another, each from the solution
/// before. A source that stays the same is set up once.
class TypedRunner {
public:
  /// Both must outlive it. `linear` takes the problems that it covers.
  TypedRunner(const Arguments& arguments, Runner& linear)
      : arguments_(arguments), linear_(linear) {}

  void solve_once(const Scope& scope, std::size_t n_shown, Reply& reply);
  SweepRun for_sweep(const Scope& scope, SweepNeeds needs);

private:
  using Integrator = std::shared_ptr<const LoadIntegrator>;

  internal::typed::Statement statement(const Scope& scope) const;
  std::vector<double> times(const Scope& scope) const;
  internal::typed::Sources sources(const internal::typed::System& system,
                                   const std::vector<double>& breaks, double until);
  std::variant<Outcome, TypedOutcome> run(const Scope& scope, std::size_t n_shown, bool is_alone);
  std::variant<Outcome, TypedOutcome> follow(const Scope& scope, std::size_t n_shown, int halvings);

  const Arguments& arguments_;
  Runner& linear_;
  std::vector<std::pair<SourceKey, Integrator>> integrators_;  ///< Those of the last run.
  /// A solution to start from.
  struct Start {
    internal::typed::SystemSolution answer;
    Parameters parameters;
  };
  std::optional<Start> last_;
  bool has_leapt_ = false;  ///< On the way to the current run.
};

}  // namespace primitiva::cli
