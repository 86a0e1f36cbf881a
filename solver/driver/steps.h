#pragma once

#include "solver/driver/source_cache.h"
#include "solver/field/field.h"
#include "solver/system/steady/steady.h"

/// The steps of `solve`, and what they hand to each other.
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
  /// The source limits the accuracy, and the tolerance is only the default.
  bool takes_source_as_it_is = false;
};

/// How the sources are fitted in one run.
struct SourceFit {
  FitFor fit_for;
  std::vector<double> breaks;  ///< Each range between two is fitted to its own size.
};

/// The result of either solver, in one form.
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
  /// If the solver of systems found a steady solution.
  std::shared_ptr<const typed::SystemSolution> steady;
  std::optional<std::array<double, 2>> stop;  ///< Its time, and the error of that.
};

typed::Statement statement_of(const Equations& equations, bool has_time, bool may_be_linear);

/// With `may_be_linear`, the system holds only its `linear` form if it has one.
std::shared_ptr<const typed::System> read_system(const Equations& equations, bool has_time,
                                                 bool may_be_linear);

/// The request, with that form as its problem.
SolveRequest as_linear(SolveRequest request, const typed::LinearForm& form);

/// That of a request for a `Problem`. Null unless its coefficients and its source are formulas, and
/// an integrator of the user's own would be asked for that source.
std::shared_ptr<const typed::System> as_system(const SolveRequest& request);

/// The linear solver has no way to take this problem, which may well have a solution.
class NotForLinearSolver final : public Error {
public:
  NotForLinearSolver(const std::string& obstacle, bool may_be_a_fault)
      : Error(obstacle), may_be_a_fault_(may_be_a_fault) {}

  /// Whether the obstacle helps to explain a failure of the other solver too.
  bool may_be_a_fault() const { return may_be_a_fault_; }

private:
  bool may_be_a_fault_;
};

/// The request is for a `Problem`, whose unknown has this name.
Run run_linear(const Task& task, const SourceFit& fit, const std::string& name);
/// Throws if the linear solver can show that the problem has no unique solution, whatever its
/// source.
void check_uniqueness(Problem problem);

Run run_system(const Task& task, const SourceFit& fit,
               const std::shared_ptr<const typed::System>& system);

EquationSolution::Data as_data(const std::shared_ptr<const typed::SystemSolution>& own);

/// For a request with `modes`.
SolveResult solve_modes(const Task& task);
/// If the equations are an eigenvalue problem with a normalisation: the solution whose constant is
/// the eigenvalue nearest to its start. Otherwise null.
std::shared_ptr<const typed::SystemSolution> solve_nearest_mode(
    const Equations& equations, const std::shared_ptr<const typed::System>& system,
    const typed::Sources& sources, const typed::SteadyOptions& options);

SolutionValues values_at(std::span<const double> points,
                         const std::shared_ptr<EquationSolution::Data>& data,
                         bool with_summary = true);

/// All that the task asks about the run's solutions, with the warnings that this brings.
SolveResult result_of(const Task& task, Run run);

/// `solve`, with the sources of an earlier request. It starts from `steady` unless that is null,
/// and leaves there any steady solution that the solver of systems finds.
SolveResult drive(const SolveRequest& request, SourceCache& sources,
                  std::shared_ptr<const typed::SystemSolution>& steady);

}  // namespace primitiva::internal
