#include "cli/catalogue.h"
#include "cli/commands/solve/outcome.h"
#include "cli/commands/solve/typed_run.h"

namespace primitiva::cli {

void primitiva_solve(const Arguments& arguments, Reply& reply) {
  arguments.allow_one_of({"nodes", "mesh", "tol"});
  check_typed_options(arguments);
  Runner runner(arguments, reply);
  const std::string& x_name = runner.poser().x_name();
  const ParameterSweep sweep = read_sweep(arguments, runner.poser().tables());
  std::optional<TypedRunner> typed;
  if (arguments.has("equation")) typed.emplace(arguments, runner);

  if (!sweep.names.empty()) {
    const auto solve = [&](const Scope& scope, SweepNeeds needs) {
      return typed
                 ? typed->for_sweep(scope, needs)
                 : for_sweep(runner.run(runner.poser().pose(scope), scope, needs.n_shown()), needs);
    };
    sweep_parameters(arguments, sweep, solve, x_name, reply);
    return;
  }

  // A file that cannot be written is refused before the work, not after it.
  if (arguments.has("until"))
    arguments.output("out", {".csv", ".vtu", ".pvd"});
  else
    arguments.output("out", {".csv", ".vtu"});
  plot_path(arguments);
  const Scope& scope = sweep.runs.front();
  const std::size_t n_shown = arguments.flag("json") ? 0 : n_shown_points;
  explaining_tables(scope, [&] {
    if (typed)
      typed->solve_once(scope, n_shown, reply);
    else
      deliver(arguments, runner.run(runner.poser().pose(scope), scope, n_shown), x_name, reply);
  });
}

}  // namespace primitiva::cli
