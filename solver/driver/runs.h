#pragma once

#include "solver/driver/source_cache.h"
#include "solver/field/field.h"
#include "solver/system/system_solution.h"

/// One run of either solver, with its result in one form.
namespace primitiva::internal {

/// A request whose defaults are filled in, and whose parts fit together.
struct Task {
  const SolveRequest& request;
  SourceCache& sources;
  std::optional<Mesh> mesh;
  std::optional<double> tolerance;  ///< There is either this or a mesh.
  std::vector<double> points;
  std::vector<double> times;  ///< Ascending, with the last one; empty in a steady problem.
  /// In a sweep, the solution to start from.
  const typed::SystemSolution* near = nullptr;
};

/// How the sources are fitted in one run.
struct SourceFit {
  FitFor fit_for;
  std::vector<double> breaks;  ///< Each range between two is fitted to its own size.
};

struct Run {
  std::vector<EquationSolution::Data> solutions;  ///< One for each time.
  std::vector<EquationSolution::Data> frames;
  /// The most accurate first unknown that is at hand, on a mesh that resolves it, and its error.
  Solution best;
  double best_error = 0;
  /// Points between which the equations amplify a load by about the same factor.
  std::function<std::vector<double>()> amplification_steps;
  std::string_view integrator_used;
  unsigned iterations = 1;
  double once_seconds = 0;
  /// If the solver of systems found a steady solution.
  std::shared_ptr<const typed::SystemSolution> steady;
};

/// The linear solver has no way to take this problem, which may well have a solution.
class NotForLinearSolver final : public Error {
public:
  using Error::Error;
};

/// The request is for a `Problem`, whose unknown has this name.
Run run_linear(const Task& task, const SourceFit& fit, const std::string& name);
/// Throws if the linear solver can show that the problem has no unique solution, whatever its
/// source.
void check_uniqueness(Problem problem);

Run run_system(const Task& task, const SourceFit& fit,
               const std::shared_ptr<const typed::System>& system);

}  // namespace primitiva::internal
