// The definite Fermi–Dirac integral, a thousand at a time, from a network and from GSL.

#include <gsl/gsl_integration.h>
#include <gsl/gsl_sf_fermi_dirac.h>
#include <primitiva/fit_family.h>
#include <primitiva/formula.h>

#include "bench/peers/comparison.h"
#include "core/doubles.h"
#include "report/table.h"

namespace primitiva::peers {
namespace {

constexpr double tolerance = 1e-8;
constexpr std::size_t n_points = 1000;

/// `points` holds q and η by turns.
std::vector<double> by_qagiu(std::vector<double> points, double accuracy) {
  constexpr std::size_t limit = 1000;
  const std::unique_ptr<gsl_integration_workspace, decltype(&gsl_integration_workspace_free)>
      workspace(gsl_integration_workspace_alloc(limit), gsl_integration_workspace_free);
  const auto f = [](double x, void* point) {
    const double* p = static_cast<double*>(point);
    return std::pow(x, p[0]) / (std::exp(x - p[1]) + 1);
  };
  std::vector<double> values(points.size() / 2);
  for (std::size_t i = 0; i < values.size(); ++i) {
    gsl_function function{f, &points[2 * i]};
    double error = 0;
    gsl_integration_qagiu(&function, 0, 0, accuracy, limit, workspace.get(), &values[i], &error);
  }
  return values;
}

void compare(const Family& family, bool only_half) {
  std::vector<double> points;
  for (std::size_t i = 0; i < n_points; ++i) {  // Irrational steps fill the box evenly.
    points.push_back(only_half ? 0.5 : 3 * std::fmod(0.7548776662 * static_cast<double>(i), 1));
    points.push_back(4 * std::fmod(0.5698402910 * static_cast<double>(i), 1) - 2);
  }
  const std::vector<double> truth = by_qagiu(points, 1e-12);
  std::vector<double> values(n_points);
  const auto error = [&] {
    double worst = 0;
    for (std::size_t i = 0; i < n_points; ++i)
      worst = internal::max_or_nan(worst, std::abs(values[i] / truth[i] - 1));
    return worst;
  };
  TimingTable table(
      fmt::format("{} integrals, {}", n_points, only_half ? "q = 1/2" : "q in [0, 3]"));
  table.add(
      "network", [&] { family.totals(points, values); }, error);
  // Its estimate is cautious, so it gets the loosest request at which it is as accurate as we must
  // be.
  double request = 1e-3;
  for (values = by_qagiu(points, request); error() > tolerance; values = by_qagiu(points, request))
    request /= 10;
  table.add(
      fmt::format("GSL qagiu, asked for {:.0e}", request),
      [&] { values = by_qagiu(points, request); }, error);
  const auto special = [&] {
    const double factor = std::tgamma(1.5);
    for (std::size_t i = 0; i < n_points; ++i)
      values[i] = factor * gsl_sf_fermi_dirac_half(points[2 * i + 1]);
  };
  if (only_half) table.add("gsl_sf_fermi_dirac_half", special, error);
  table.print();
}

}  // namespace
}  // namespace primitiva::peers

int main() {
  using namespace primitiva;
  const auto member = [](std::span<const double> p) {
    return parse_formula("x^q/(exp(x - eta) + 1)", {{"q", p[0]}, {"eta", p[1]}});
  };
  const FamilyFit trained =
      fit_family(member, {0, internal::infinity}, {{"q", {0, 3}}, {"eta", {-2, 2}}},
                 {.tolerance = peers::tolerance});
  fmt::print("Trained once in {}.\n\n", report::format_seconds(trained.report.seconds));
  peers::compare(trained.model, false);
  peers::compare(trained.model, true);
}
