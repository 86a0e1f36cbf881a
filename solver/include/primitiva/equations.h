#pragma once

#include <primitiva/fit.h>
#include <primitiva/formula.h>
#include <primitiva/load_integrator.h>
#include <primitiva/solution.h>

#include <complex>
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
  Parameters unknowns;               ///< Numbers to be found, with their starting values.
  std::vector<std::string> guesses;  ///< Such as "u = sin(pi*x)".
  std::vector<std::string> initial;  ///< The same at t = 0, for `solve_in_time`.
  FormulaTables tables;
  /// Says, for messages, where entry `index` of a part came from. The parts are named as the
  /// program's options, such as "equation" and "let". By default it is named by its number.
  std::function<std::string(const std::string& part, std::size_t index)> origin_of;
  std::string variable = "x";            ///< That of space.
  std::vector<std::string> definitions;  ///< Named formulas, such as "K = exp(h)".
  std::vector<std::string> reports;      ///< Named numbers, such as "outlet = c(1)".
  std::string stop;  ///< Such as "c(1) = 0.05". A run in time ends when this first holds.
  Parameters imaginary_starts;  ///< Of those `unknowns` whose starting values are complex.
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
  /// In a complex problem, each name above is that of a part, such as "re(u)" and "im(u)". This
  /// takes the name as it was typed, of a function, an unknown number or a report.
  std::complex<double> complex_value(std::string_view name, double x = 0) const;
  bool is_complex() const;
  /// One of `Equations::unknowns`, or of its `reports`.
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
  const std::vector<Constant>& reports() const;
  /// Of the first unknown: the factor of its highest derivative, times the derivative before that.
  std::vector<Flux> fluxes(std::span<const double> x) const;
  double time() const;
  const std::string& variable() const;

  /// x, and each function with its derivative. An earlier file stays whole if these fail.
  void write_csv(const std::filesystem::path& path) const;
  void write_vtu(const std::filesystem::path& path) const;

private:
  std::shared_ptr<const Data> data_;
};

/// The status is `ok` only if the solution persists on a finer mesh at a higher degree. Throws on
/// bad input, and with what was tried if no solution is found.
EquationSolution solve_equations(const Equations& problem, const EquationOptions& options = {});

/// The solution at each of the ascending times, from t = 0 on; with a stop, at those before it and
/// then at the stop. The tolerance refers to the largest sizes in the whole run. Throws, with the
/// time reached, if the solution blows up or the problem is ill-posed.
std::vector<EquationSolution> solve_in_time(const Equations& problem,
                                            const std::vector<double>& times,
                                            const EquationOptions& options = {});

/// CSV with the columns t, x, each function with its derivative, and the unknown numbers and
/// reports.
void write_history(std::span<const EquationSolution> solutions, const std::filesystem::path& path);
/// For NAME.pvd: a file NAME_0000.vtu and so on for each time, and NAME.pvd, which ParaView opens.
void write_series(std::span<const EquationSolution> solutions, const std::filesystem::path& path);
/// The files that it writes for so many solutions, the index last.
std::vector<std::filesystem::path> series_files(const std::filesystem::path& path,
                                                std::size_t count);

}  // namespace primitiva
