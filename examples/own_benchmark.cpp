// Where does training pay against an integrator of one's own? Here that is Simpson's rule.
#include <primitiva/benchmark.h>
#include <primitiva/dnni_integrator.h>

#include <array>
#include <cmath>
#include <cstdio>

namespace {

using primitiva::BreakEven;
using primitiva::Moments;

double source(double x) { return std::cyl_bessel_j(0, 5 * x); }

/// Three points show three moments. The others must be 0, not what the rule would make of them.
class Simpson final : public primitiva::LoadIntegrator {
public:
  void integrate(std::span<const double> nodes, Moments moments,
                 std::span<double> errors) const override {
    double left = source(nodes[0]);
    for (std::size_t i = 0; i < moments.n_cells(); ++i) {
      const double width = nodes[i + 1] - nodes[i];
      const double middle = source(nodes[i] + width / 2);
      const double right = source(nodes[i + 1]);
      const std::array known{left + 4 * middle + right, right - left, left - 2 * middle + right};
      for (unsigned k = 0; k <= moments.degree(); ++k)
        moments(i, k) = k < known.size() ? width / 6 * known[k] : 0;
      if (!errors.empty()) errors[i] = width * std::abs(left - 2 * middle + right);
      left = right;
    }
  }
};

}  // namespace

int main() {
  using primitiva::BoundaryCondition;
  const primitiva::Problem problem{.alpha = -1,
                                   .source = source,
                                   .left = BoundaryCondition::dirichlet(0),
                                   .right = BoundaryCondition::dirichlet(0)};
  const auto train = [&] {
    const primitiva::Fit trained = primitiva::fit(problem.source, problem.domain);
    return std::make_unique<primitiva::DnniIntegrator>(trained.model);
  };
  const auto simpson = [] { return std::make_unique<Simpson>(); };
  const auto results = primitiva::run_benchmark(problem, {{"dnni", train}, {"simpson", simpson}},
                                                {.first_nodes = 10, .last_nodes = 10'000});
  const BreakEven found = primitiva::break_even(results[0], results[1]);

  for (const primitiva::BenchmarkResult& result : results)
    for (const primitiva::BenchmarkRun& run : result.runs)
      std::printf("%-8s %6zu nodes: %8.1f us, error %.0e\n", result.name.c_str(), run.nodes,
                  1e6 * (run.setup.median + run.load.median), run.max_error);
  if (found.measured)
    std::printf("training pays from %.0f nodes on\n", *found.measured);
  else if (found.outcome == BreakEven::Outcome::always)
    std::printf("training pays on all of these meshes\n");
  else
    std::printf("training does not pay on the largest of these meshes\n");
}
