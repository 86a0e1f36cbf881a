// The benchmark's arithmetic and its manners. No test depends on a time.

#include <primitiva/benchmark.h>
#include <primitiva/quadrature_integrators.h>

#include "tests/support.h"

namespace primitiva::test {
namespace {

using Outcome = BreakEven::Outcome;

/// On 10, 100 and 1000 nodes.
BenchmarkResult timed(std::array<double, 3> seconds) {
  BenchmarkResult result;
  for (std::size_t nodes = 1; const double load : seconds)
    result.runs.push_back({.nodes = nodes *= 10, .load = {load}});
  return result;
}

TEST(BreakEven, FollowsThePapersFormula) {
  BenchmarkResult dnni = timed({1, 1, 1});
  BenchmarkResult gauss = dnni;
  dnni.setup_seconds = dnni.once_seconds = 2 * 2.810464692;
  dnni.cell_seconds = 4 * 5.7291985e-7;
  gauss.cell_seconds = 2 * 1.0534978e-4;
  EXPECT_NEAR(break_even(dnni, gauss).predicted.value_or(0), 26971.8, 0.1);
  EXPECT_NEAR(break_even(dnni, gauss).predicted_cold.value_or(0), 2 * 26971.8 - 1, 0.2);
  gauss.cell_seconds = dnni.cell_seconds;
  EXPECT_FALSE(break_even(dnni, gauss).predicted);
}

TEST(BreakEven, SaysWhoWon) {
  const BenchmarkResult theirs = timed({20, 200, 2000});
  const BreakEven crossed = break_even(timed({260, 350, 1250}), theirs);
  EXPECT_EQ(crossed.outcome, Outcome::crossing);
  EXPECT_NEAR(crossed.measured.value_or(0), 250, 1e-9);
  for (const auto& [ours, outcome] : {std::pair(timed({10, 100, 1000}), Outcome::always),
                                      std::pair(timed({30, 300, 3000}), Outcome::never),
                                      std::pair(timed({10, 100, 3000}), Outcome::mixed)}) {
    EXPECT_EQ(break_even(ours, theirs).outcome, outcome);
    EXPECT_FALSE(break_even(ours, theirs).measured);
  }
  EXPECT_TRUE(refuses([&] { return break_even({}, theirs); }, "no mesh in common"));
}

Problem poisson() {
  return {.alpha = -1,
          .source = 2,
          .left = BoundaryCondition::dirichlet(0),
          .right = BoundaryCondition::dirichlet(0)};
}

Contender gauss_on(double f) {
  return {fmt::format("f = {}", f), [f] { return std::make_unique<GaussIntegrator>(f); }};
}

TEST(Benchmark, ShowsAContenderThatIsWrong) {
  const auto results =
      run_benchmark(poisson(), {gauss_on(2), gauss_on(3)}, {.first_nodes = 11, .last_nodes = 101});
  ASSERT_EQ(results.size(), 2U);
  EXPECT_EQ(results[1].name, "f = 3");
  ASSERT_EQ(results[0].runs.size(), 3U);
  EXPECT_EQ(results[0].runs.back().nodes, 101U);
  EXPECT_LT(results[0].runs.back().max_error, 1e-14);
  EXPECT_NEAR(results[1].runs.back().max_error, 0.125, 1e-14);
}

TEST(Benchmark, RunsWhereDoublesHaveRoomForFewNodes) {
  Problem far = poisson();
  far.domain = {1e12, 1e12 + 1};
  EXPECT_GT(run_benchmark(far, {gauss_on(2)}, {.last_nodes = 100})[0].cell_seconds, 0);
}

class Undefined final : public LoadIntegrator {
public:
  void integrate(std::span<const double> /*nodes*/, Moments moments,
                 std::span<double> /*errors*/) const override {
    moments(0, 0) = internal::not_a_number;
  }
};

TEST(Benchmark, RefusesBadInput) {
  const auto run = [](const Problem& problem, const std::vector<Contender>& contenders,
                      const BenchmarkOptions& options = {.last_nodes = 100}) {
    return [=] { run_benchmark(problem, contenders, options); };
  };
  const std::vector one{gauss_on(2)};
  EXPECT_TRUE(refuses(run(poisson(), {}), "at least one"));
  EXPECT_TRUE(refuses(run(poisson(), {{"idle", nullptr}}), "'idle' has no set-up"));
  EXPECT_TRUE(refuses(run(poisson(), {{"null", [] { return nullptr; }}}), "gave no integrator"));
  EXPECT_TRUE(refuses(run(poisson(), one, {.last_nodes = 10}), "reversed"));
  EXPECT_TRUE(refuses(run(poisson(), one, {.first_nodes = 1}), "at least 2 nodes"));
  EXPECT_TRUE(refuses(run(poisson(), one, {.last_nodes = SIZE_MAX}), "memory"));
  EXPECT_TRUE(refuses(run(poisson(), one, {.degree = 0}), "degree"));
  const Contender undefined{"undefined", [] { return std::make_unique<Undefined>(); }};
  EXPECT_TRUE(refuses(run(poisson(), {undefined}), "'undefined' gave a moment that is not finite"));
  Problem resonant = poisson();
  resonant.gamma = -pi * pi;
  EXPECT_TRUE(refuses(run(resonant, one), "no unique solution"));
}

}  // namespace
}  // namespace primitiva::test
