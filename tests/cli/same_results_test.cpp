// The same problems go through the program and through the library.

#include <primitiva/any_model.h>
#include <primitiva/data_files.h>
#include <primitiva/driver.h>
#include <primitiva/model_file.h>

#include <fstream>
#include <nlohmann/json.hpp>

#include "tests/support.h"

namespace primitiva::test {
namespace {

using nlohmann::json;

json reply_to(const std::string& words) {
  const std::string line = fmt::format("'{}' {} --json 2>/dev/null", PRIMITIVA_PROGRAM, words);
  // NOLINTNEXTLINE(bugprone-command-processor): the line is the test's own.
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> pipe(popen(line.c_str(), "r"), pclose);
  return json::parse(pipe.get());
}

/// As JSON holds it, where what is not finite is null.
json stored(const json& value) { return json::parse(value.dump()); }

template <class Report>
void expect_same_status(const json& reply, const Report& report) {
  EXPECT_EQ(reply.at("status"), report.status == Status::ok ? "ok" : "inaccurate");
  EXPECT_EQ(reply.at("message"), report.message);
}

void expect_same_values(const json& reply, const SolutionValues& values) {
  json expected{{"u", values.u[0]},
                {"du", values.du},
                {"error_estimate", values.solution.report().error_estimate},
                {"flux_error_estimate", values.flux_error_estimate},
                {"integral", values.summary.integral},
                {"min", values.summary.min},
                {"max", values.summary.max}};
  for (const auto& flux : values.fluxes) {
    expected["flux_left"].push_back(flux.left);
    expected["flux_right"].push_back(flux.right);
  }
  for (const auto& item : expected.items())
    EXPECT_EQ(reply.at(item.key()), stored(item.value())) << item.key();
}

void expect_same(const json& reply, const SolveResult& result) {
  expect_same_status(reply, result.report());
  EXPECT_EQ(reply.value("warnings", json::array()), json(result.report().warnings));
  EXPECT_EQ(reply.at("integrator_used"), result.integrator_used);
  expect_same_values(reply, result.values);
  for (const auto& constant : result.values.solution.constants())
    EXPECT_EQ(reply.at("unknowns").at(constant.name), constant.value);
  ASSERT_EQ(reply.value("history", json::array()).size(), result.history.size());
  for (std::size_t k = 0; k < result.history.size(); ++k)
    expect_same_values(reply.at("history").at(k), result.history[k]);
}

const BoundaryCondition zero = BoundaryCondition::dirichlet(0);
const std::string zero_ends = " --domain 0:1 --left dirichlet=0 --right dirichlet=0";

Equations typed(const std::string& equation) {
  return {.equations = {equation}, .left = {"u = 0"}, .right = {"u = 0"}};
}

TEST(ProgramAndLibrary, SolveAlikeWithTheSameWarnings) {
  const LoadedSource loaded = FormulaScope().source("x + 2delta(x - 0.3) + delta(x - 7)");
  Equations mode = typed("u'' + k*u = 0");
  mode.left.emplace_back("u' = 1");
  mode.unknowns = {{"k", 30}};
  Equations slab = typed("u_t = u'' + sin(x*t)");
  slab.initial = {"u = 1"};
  struct Row {
    std::string words;
    SolveRequest request;
    std::size_t n_warnings;
  };
  const std::vector<Row> rows{
      {"--case 15 --nodes 3", {.problem = paper_case(15), .nodes = 3}, 0},
      {"--case 14 --tol 1e-9 --integrator dnni-direct",
       {.problem = paper_case(14), .tolerance = 1e-9, .loads = {"dnni-direct"}},
       1},
      {"--alpha 'x<0.5?1:4' --f 'x + 2delta(x - 0.3) + delta(x - 7)' --tol 1e-8" + zero_ends,
       {.problem = Problem{.alpha = parse_formula("x<0.5?1:4"),
                           .source = loaded.spread,
                           .left = zero,
                           .right = zero},
        .point_loads = loaded.point_loads},
       2},
      {"--alpha 1 --gamma -1e8 --f -3e10 --domain 0:1 --left dirichlet=301 --right neumann=0 "
       "--nodes 1001",
       {.problem = Problem{.alpha = 1,
                           .gamma = -1e8,
                           .source = -3e10,
                           .left = BoundaryCondition::dirichlet(301),
                           .right = BoundaryCondition::neumann(0)},
        .nodes = 1001},
       1},
      {R"-(--equation "u' - 30*u = -20*exp(-20*(1 - x))" --left "u = exp(-20)*2" --domain 0:1)-",
       {Equations{.equations = {"u' - 30*u = -20*exp(-20*(1 - x))"}, .left = {"u = exp(-20)*2"}}},
       0},
      {R"(--equation "u'' - u = 1/x")" + zero_ends, {typed("u'' - u = 1/x")}, 2},
      {R"(--equation "u'' + u^2 = exp(x) - 2" --nodes 9 --degree 2)" + zero_ends,
       {.problem = typed("u'' + u^2 = exp(x) - 2"), .nodes = 9, .degree = 2},
       0},
      {R"(--equation "u'' + k*u = 0" --unknown k=30)" + zero_ends + R"( --left "u' = 1")",
       {mode},
       0},
      {R"-(--equation "u_t = u'' + sin(x*t)" --initial u=1 --until 0.2 --times 0.1,0.2)-" +
           zero_ends,
       {.problem = slab, .until = 0.2, .times = {0.1, 0.2}},
       1}};
  for (auto [words, request, n_warnings] : rows) {
    SCOPED_TRACE(words);
    request.points = {0, 0.3, 1};
    const SolveResult result = solve(request);
    EXPECT_EQ(result.report().warnings.size(), n_warnings);
    expect_same(reply_to("solve --at 0,0.3,1 " + words), result);
  }
}

TEST(ProgramAndLibrary, SweepAlike) {
  const json reply =
      reply_to(R"(solve --equation "u'' + k*exp(u) = 0" --param k=1:4:4 --at 0.5)" + zero_ends);
  const auto pose = [](const Parameters& values) {
    Equations bratu = typed("u'' + k*exp(u) = 0");
    bratu.parameters = values;
    return SolveRequest{.problem = bratu, .points = {0.5}};
  };
  const auto compare = [&](const SweepRun& run) {
    if (run.result) return expect_same(reply.at("runs").at(run.index), *run.result);
    EXPECT_EQ(reply.at("runs").at(run.index).at("message"), run.refusal);
  };
  const SweepReport report =
      solve_sweep({{"k"}, {{{"k", 1}}, {{"k", 2}}, {{"k", 3}}, {{"k", 4}}}}, pose, compare);
  EXPECT_EQ(report.n_refused, 1U);
  EXPECT_EQ(reply.at("message"), report.message);
}

TEST(ProgramAndLibrary, IntegrateAndSolveDataAlike) {
  const Scratch scratch;
  const std::string file = scratch / "d.csv";
  std::ofstream(file) << "t;v\n0;1\n0,5;2\n1;2,5\n2;2\n";
  const MeasuredData data = read_data(file);
  const auto [value, report] =
      integrate(data.x, data.f, Interval{1.5, 0}, {.interpolation = Interpolation::linear});
  const json reply = reply_to("integrate --interpolation linear --domain 1.5:0 --data " + file);
  expect_same_status(reply, report);
  EXPECT_EQ(reply.at("value"), value);
  EXPECT_EQ(value, -(0.75 + 1.125 + 1.1875));
  expect_same(reply_to("solve --beta 1 --left dirichlet=0 --nodes 21 --at 2 --data " + file),
              solve({.problem = Problem{.beta = 1, .domain = {0, 2}, .left = zero},
                     .source = MeasuredSource(data.x, data.f),
                     .nodes = 21,
                     .points = {2}}));
  EXPECT_EQ(reply_to("integrate --f 'x*y' --domain 2:0,0:1").at("value"),
            integrate(parse_box_formula("x*y", 2), {{2, 0}, {0, 1}}).value);
}

TEST(ProgramAndLibrary, DoubtTheSameQuantile) {
  const Scratch scratch;
  const std::string file = scratch / "m.json";
  // Between the two peaks the integral is flat.
  const Antiderivative cdf =
      fit(parse_formula("exp(-(x - 20)^2) + exp(-(x + 20)^2)"), {-40, 40}).model;
  save(cdf, file);
  for (const double level : {0.5, 1.0}) {
    const double value = level * std::sqrt(pi);
    const Evaluation result =
        evaluate_model(load_model(file), {.points = {value}, .inverse = true});
    const json reply = reply_to(fmt::format("eval {} --inverse --at {}", file, value));
    expect_same_status(reply, result.report);
    EXPECT_EQ(reply.at("values"), json(result.values));
    EXPECT_EQ(result.report.status, level == 1 ? Status::inaccurate : Status::ok);
  }
  EXPECT_NEAR(cdf.inverse(std::array{0.5 * std::sqrt(pi)})[0], -20, 1e-10);
  EXPECT_TRUE(refuses([&] { return cdf.inverse(std::array{std::sqrt(pi)}); }, "so flat"));
}

}  // namespace
}  // namespace primitiva::test
