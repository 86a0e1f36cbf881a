#pragma once

#include <primitiva/fit.h>
#include <primitiva/formula.h>
#include <primitiva/load_integrator.h>
#include <primitiva/solution.h>

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace primitiva {

/// Differential equations as text, as `primitiva solve --equation` takes them.
struct Equations {
  std::vector<std::string> equations;  ///< Such as "u'' + k*exp(u) = 0", or "u_t = (u*u')'".
  Interval domain{0, 1};               ///< An end may be infinite.
  std::vector<std::string> left;       ///< Conditions, such as "u' = 2*u".
  std::vector<std::string> right;
  bool periodic = false;
  Parameters parameters;
  Parameters unknowns;               ///< Constants to be found, with their starting values.
  std::vector<std::string> guesses;  ///< Such as "u = sin(pi*x)".
  std::vector<std::string> initial;  ///< The same at t = 0, for `solve_in_time`.
  FormulaTables tables;
  /// Says, for messages, where entry `index` of the part "equation", "left", "right", "guess" or
  /// "initial" came from. By default it is named by its number.
  std::function<std::string(const std::string& part, std::size_t index)> origin_of;
};

using IntegratorMaker =
    std::function<std::shared_ptr<const LoadIntegrator>(const Integrand& source, Interval domain)>;

struct EquationOptions {
  /// Bounds each unknown's error by this share of its own largest size. If not set, it is 1e-8, or
  /// 1e-6 in time.
  std::optional<double> tolerance;
  /// Makes the integrator of a term in x alone, once for the whole solve, and once more with breaks
  /// if the equations amplify its errors too much. If not set, DNNI is trained.
  IntegratorMaker integrator;
  Progress progress;
};

/// Immutable and cheap to copy. A name that is no unknown, or a point outside the domain, throws.
class EquationSolution {
public:
  struct Data;
  struct Constant {
    std::string name;
    double value = 0;
    double error_estimate = 0;
  };
  /// Just left and just right of a point. At an end, both are the inner one.
  struct Flux {
    double left = 0;
    double right = 0;
    double error_estimate = 0;
  };

  /// `solve_equations` and `solve_in_time` make these.
  explicit EquationSolution(std::shared_ptr<const Data> data) : data_(std::move(data)) {}

  double value(std::string_view name, double x) const;
  /// At a node, the mean of both sides.
  double derivative(std::string_view name, double x) const;
  /// One of `Equations::unknowns`.
  double constant(std::string_view name) const;
  /// Absolute, anywhere in the domain.
  double error_estimate(std::string_view name) const;
  /// Its estimate is that of the first unknown.
  const SolveReport& report() const;

  /// Of the unknown functions, in the order in which the equations first show them.
  const std::vector<std::string>& names() const;
  /// One of those, with its mesh, its extremes and its integral.
  const Solution& function(std::string_view name) const;
  const std::vector<Constant>& constants() const;
  /// Of the first unknown: the factor of its highest derivative, times the derivative before that.
  std::vector<Flux> fluxes(std::span<const double> x) const;
  double time() const;

  /// x, and each function with its derivative. An earlier file stays whole if these fail.
  void write_csv(const std::filesystem::path& path) const;
  void write_vtu(const std::filesystem::path& path) const;

private:
  std::shared_ptr<const Data> data_;
};

/// The status is `ok` only if the solution persists on a finer mesh at a higher degree. Throws on
/// bad input, and with what was tried if no solution is found.
EquationSolution solve_equations(const Equations& problem, const EquationOptions& options = {});

/// The solution at each of the ascending times, from t = 0 on. The tolerance refers to the largest
/// sizes in the whole run. Throws, with the time reached, if the solution blows up or the problem
/// is ill-posed.
std::vector<EquationSolution> solve_in_time(const Equations& problem,
                                            const std::vector<double>& times,
                                            const EquationOptions& options = {});

/// CSV with the columns t, x, and each function with its derivative.
void write_history(std::span<const EquationSolution> solutions, const std::filesystem::path& path);
/// For NAME.pvd: a file NAME_0000.vtu and so on for each time, and NAME.pvd, which ParaView opens.
void write_series(std::span<const EquationSolution> solutions, const std::filesystem::path& path);
/// The files that it writes for so many solutions, the index last.
std::vector<std::filesystem::path> series_files(const std::filesystem::path& path,
                                                std::size_t count);

}  // namespace primitiva
