// Whole solves with linear elements. Ours include the mesh and the training, and no error estimate.

#include <primitiva/dnni_integrator.h>
#include <primitiva/formula.h>

#include <numbers>

#include "bench/peers/comparison.h"
#include "bench/peers/plain_dealii.h"
#include "core/doubles.h"
#include "core/stopwatch.h"
#include "integrators/loads/by_name.h"
#include "problems/paper_cases.h"
#include "solver/field/true_errors.h"

// NOLINTNEXTLINE(readability-identifier-naming): LAPACK's name.
extern "C" void dgtsv_(const int* n, const int* n_rhs, double* lower, double* diagonal,
                       double* upper, double* rhs, const int* stride, int* info);

namespace primitiva::peers {
namespace {

struct Subject {
  std::string name;
  Problem problem;
  std::function<double(double)> compiled_source;
  Integrand exact;
};

double error_at_nodes(const std::vector<double>& u, const Mesh& mesh, const Integrand& exact) {
  std::vector<double> truth(u.size());
  exact(mesh.nodes(), truth);
  double worst = 0;
  for (std::size_t i = 0; i < u.size(); ++i)
    worst = internal::max_or_nan(worst, std::abs(u[i] - truth[i]));
  return worst;
}

/// LAPACK's tridiagonal solver alone, on the same Galerkin system, which is filled outside the
/// time.
void add_dgtsv(const Subject& subject, const Mesh& mesh, TimingTable& table) {
  const Problem& problem = subject.problem;
  const std::size_t n = mesh.n_cells() + 1;
  std::vector<double> storage(2 * mesh.n_cells());
  const Moments moments(storage, 1);
  DnniIntegrator(fit(problem.source, problem.domain).model).integrate(mesh.nodes(), moments, {});
  const std::array c{problem.alpha(0), problem.beta(0), problem.gamma(0)};
  std::array<std::vector<double>, 4> system;
  const auto work = [&] {
    for (std::vector<double>& column : system) column.assign(n, 0);
    auto& [lower, diagonal, upper, rhs] = system;
    for (std::size_t i = 0; i + 1 < n; ++i) {
      const double h = mesh.nodes()[i + 1] - mesh.nodes()[i];
      diagonal[i] += -c[0] / h - c[1] / 2 + c[2] * h / 3;
      diagonal[i + 1] += -c[0] / h + c[1] / 2 + c[2] * h / 3;
      upper[i] = c[0] / h + c[1] / 2 + c[2] * h / 6;
      lower[i] = c[0] / h - c[1] / 2 + c[2] * h / 6;
      rhs[i] += (moments(i, 0) - moments(i, 1)) / 2;
      rhs[i + 1] += (moments(i, 0) + moments(i, 1)) / 2;
    }
    upper[0] = rhs[0] = 0;
    diagonal[0] = 1;
    if (!problem.right.is_none()) lower[n - 2] = rhs[n - 1] = 0;
    const auto size = static_cast<int>(n);
    const int one = 1;
    int info = 0;
    const internal::Stopwatch watch;
    dgtsv_(&size, &one, lower.data(), diagonal.data(), upper.data(), rhs.data(), &size, &info);
    const double seconds = watch.seconds();
    return std::vector{seconds};
  };
  table.add("dgtsv alone", bench::time_phases(work, {.least = 5}).front(),
            [&] { return error_at_nodes(system[3], mesh, subject.exact); });
}

/// Returns the time of the DNNI solve.
double compare(const Subject& subject, std::size_t n_nodes, bool with_umfpack) {
  const Problem& problem = subject.problem;
  TimingTable table(fmt::format("{}, {} nodes", subject.name, n_nodes));
  const auto ours = [&](internal::Method method) {
    const auto run = [&] {
      return solve(problem, Mesh::uniform(problem.domain, n_nodes),
                   *internal::SourceTerm{problem.source, problem.domain}.set_up(method),
                   {.estimate_error = false});
    };
    for (int i = 0; i < 3; ++i) run();  // Until the allocator has all the memory that it needs.
    return table.add(std::string(name_of(method)), run,
                     [&] { return internal::nodal_error(run(), subject.exact); });
  };
  const double seconds = ours(internal::Method::dnni);
  ours(internal::Method::gauss);
  const Mesh mesh = Mesh::uniform(problem.domain, n_nodes);
  add_dgtsv(subject, mesh, table);
  if (std::vector<double> u; with_umfpack)
    table.add(
        "deal.II with UMFPACK", [&] { u = solve_plainly(problem, subject.compiled_source, mesh); },
        [&] { return error_at_nodes(u, mesh, subject.exact); }, {.least = 3});
  table.print();
  return seconds;
}

std::vector<Subject> subjects() {
  constexpr double pi = std::numbers::pi;
  std::vector<Subject> all;
  for (const unsigned number : {14U, 15U})
    all.push_back({fmt::format("Case {}", number), paper_case(number),
                   [](double x) { return std::cos(2 * x); }, paper_solution(number)});
  all.push_back({"-u'' = pi^2 sin(pi x)",
                 {.alpha = -1,
                  .source = parse_formula("pi^2*sin(pi*x)"),
                  .left = BoundaryCondition::dirichlet(0),
                  .right = BoundaryCondition::dirichlet(0)},
                 [](double x) { return pi * pi * std::sin(pi * x); },
                 parse_formula("sin(pi*x)")});
  return all;
}

}  // namespace
}  // namespace primitiva::peers

int main() {
  for (const auto& subject : primitiva::peers::subjects()) {
    const double small = compare(subject, 1'000'000, true);
    const double large = compare(subject, 10'000'000, false);
    fmt::print("Ten times the nodes take {:.1f} times as long.\n\n", large / small);
  }
}
