#pragma once

#include <primitiva/equations.h>
#include <primitiva/family.h>
#include <primitiva/formula_scope.h>
#include <primitiva/problem.h>

#include <variant>

/// All that `primitiva solve` does: one request goes in, and one result comes out.
namespace primitiva {

namespace internal {
class Curve;
}

/// The curve through measured samples, whose noise enters the error estimate. Cheap to copy.
struct MeasuredSource {
  /// Throws unless there are two or more finite samples, and `x` strictly ascends.
  MeasuredSource(std::span<const double> x, std::span<const double> f,
                 Interpolation interpolation = Interpolation::smooth);

  Interval domain() const;

  std::shared_ptr<const internal::Curve> curve;
};

struct FamilyMember {
  Interval domain() const { return family.domain(); }

  Family family;
  Parameters values;  ///< Holds one for each of its parameters.
};

/// dnni, dnni-direct, gauss, gauss33, chebyshev and adaptive.
std::vector<std::string> integrator_names();

/// An integrator of your own, with a name for reports.
struct OwnIntegrator {
  std::string name;
  std::function<std::unique_ptr<LoadIntegrator>(const Integrand& source, Interval domain)> make;
};

/// How the loads are made. Each source is set up once, for all meshes and steps.
struct LoadOptions {
  std::string integrator = "dnni";  ///< One of `integrator_names()`.
  IntegratorMaker make;  ///< If it is set, it makes an integrator of your own in place of that.
  /// The recipe of DNNI. If its tolerance is not set, that follows from the solution's.
  FitOptions training;
  unsigned gauss_points = 0;  ///< In each cell, for gauss; 0 means the degree + 1.
  unsigned threads = 1;       ///< 0 means one for each core.
};

inline constexpr std::size_t max_modes = 200;

/// Asks for the eigenvalues of `Equations` that are linear and homogeneous.
struct ModeRequest {
  std::string eigenvalue;                    ///< Its name in the equations.
  std::size_t count = 1;                     ///< The first by rising real part.
  std::optional<std::complex<double>> near;  ///< If it is set, those nearest to it.
};

struct SolveRequest {
  std::variant<Problem, Equations> problem;
  /// In place of a `Problem`'s own source. A model needs no training.
  std::optional<std::variant<MeasuredSource, Antiderivative, FamilyMember>> source;
  std::vector<PointLoad> point_loads;  ///< They add to a `Problem`'s source.
  std::vector<double> breaks;          ///< Where a source is known to jump, peak or be singular.

  /// Bounds each unknown's error by this share of its own largest size. Without it or a mesh, it is
  /// 1e-8, or 1e-6 in time, or as near as the data, the model or the recipe of a `Problem` allow.
  std::optional<double> tolerance;
  std::optional<std::size_t> nodes;  ///< Of an even mesh, in place of a tolerance.
  std::optional<Mesh> mesh;          ///< In place of either.
  std::optional<unsigned> degree;    ///< By default 1 on a given mesh, and otherwise the best.
  LoadOptions loads;

  std::optional<double> until;  ///< The last time of `Equations` in time.
  std::vector<double> times;    ///< Further ones at which the solution is wanted.
  std::size_t n_frames = 0;     ///< Even times for pictures, at which the error is not measured.

  std::vector<double> points;     ///< Where values and fluxes are wanted.
  std::size_t n_even_points = 0;  ///< Across the result's `range`, if there are no `points`.
  /// The true first unknown, at the last time, to measure the true errors.
  std::optional<Integrand> exact;
  /// Between the nodes that takes longer than a solve, and is done up to this many cells.
  std::size_t max_measured_cells = SIZE_MAX;
  Progress progress;
  std::optional<ModeRequest> modes;
};

/// The solution at one time, and its values at the result's points.
struct SolutionValues {
  EquationSolution solution;
  std::vector<std::vector<double>> u;  ///< For each unknown function.
  /// These are of the first unknown.
  std::vector<double> du;
  std::vector<EquationSolution::Flux> fluxes;
  double flux_error_estimate = 0;  ///< The largest of theirs.
  Solution::Summary summary;
};

struct Mode {
  std::complex<double> eigenvalue;
  double error_estimate = 0;
  SolutionValues values;  ///< Without a summary. The integral of its squared modulus is 1.
};

struct SolveResult {
  const SolveReport& report() const { return values.solution.report(); }

  SolutionValues values;  ///< In time, at `until` or at the stop; of modes, the first.
  std::vector<SolutionValues> history;  ///< At each of `times`, in ascending order.
  std::vector<EquationSolution> frames;
  std::vector<double> points;
  /// The domain; of an infinite one, the part in which the solution visibly changes.
  Interval range;

  std::string integrator;       ///< As it was asked for, or "own".
  std::string integrator_used;  ///< That which gave the loads, or "none" without a source.
  unsigned iterations = 1;      ///< Steps of Newton's method, or in time.
  /// With `exact`: the true error at the nodes, anywhere, and in L2.
  std::optional<double> max_error;
  std::optional<double> max_error_anywhere;
  std::optional<double> l2_error;
  double setup_seconds = 0;  ///< Reading the equations, and training.
  double once_seconds = 0;   ///< What a process pays once, such as loading LibTorch.
  /// If `Equations::stop` has come to hold: when, and the error of that.
  std::optional<double> stopped_at;
  double stop_error_estimate = 0;
  std::vector<Mode> modes;
};

/// As `write_csv` or `write_vtu` does, by the file's extension, with the columns u_1, u_2 and so
/// on.
void write_modes(std::span<const Mode> modes, const std::filesystem::path& path);

/// Chooses the solver, sets the sources up, and fits one again if the equation amplifies its errors
/// too much. Throws on bad input, and if there is no unique solution or none is found.
SolveResult solve(const SolveRequest& request);

struct ParameterSweep {
  std::vector<std::string> names;  ///< Those that are swept, by which messages name a run.
  std::vector<Parameters> runs;    ///< Each holds the same names.
  Progress progress;
};

struct SweepRun {
  std::size_t index = 0;
  std::string label;                  ///< Such as "k = 2".
  std::optional<SolveResult> result;  ///< Empty if the run was refused.
  std::string refusal;                ///< Why it was.
};

struct SweepReport {
  Status status = Status::ok;  ///< It is `ok` only if every run was.
  std::string message;
  std::size_t n_refused = 0;
  std::vector<std::string> warnings;  ///< One of each kind.
};

/// Solves `pose(values)` for each run, and hands it to `take`; a run that is refused does not stop
/// the others. A formula, model or curve that stays the same is set up once, unless `loads` changes
/// or has a `make`. A nonlinear solve starts from the last, and so as to stay on its branch, `pose`
/// may also be asked for values between two runs.
SweepReport solve_sweep(const ParameterSweep& sweep,
                        const std::function<SolveRequest(const Parameters& values)>& pose,
                        const std::function<void(SweepRun run)>& take);

}  // namespace primitiva
