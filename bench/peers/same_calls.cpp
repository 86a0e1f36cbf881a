// The C++ side of `scripts/bench-peers python`. For each name on standard input, it does that work
// once, and prints the seconds that it took and a number from its result.

#include <fmt/format.h>
#include <primitiva/cells.h>
#include <primitiva/driver.h>

#include <algorithm>
#include <fstream>
#include <iostream>

#include "core/stopwatch.h"

namespace {

using namespace primitiva;

template <class Number>
std::vector<Number> read_numbers(const std::filesystem::path& path) {
  std::vector<Number> numbers(std::filesystem::file_size(path) / sizeof(Number));
  std::ifstream(path, std::ios::binary)
      .read(reinterpret_cast<char*>(numbers.data()),
            static_cast<std::streamsize>(numbers.size() * sizeof(Number)));
  return numbers;
}

double solve_at_middle(SolveRequest request) {
  request.points = {0.5};
  return solve(request).values.u[0][0];
}

double solve_case(std::size_t nodes) {
  Problem problem = paper_case(15);
  problem.source = parse_formula("cos(2*x)");
  return solve_at_middle({.problem = problem, .nodes = nodes});
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  const std::filesystem::path folder = argv[1];
  const Cells cells(read_numbers<double>(folder / "points"), 3,
                    read_numbers<std::int64_t>(folder / "cells"), "tetra");
  const DnniBoxIntegrator beam(
      fit_box(parse_box_formula("exp(-x^2 - y^2 - z^2)", 3), Box(3, {-6, 6})).model);
  const auto fill = [&](double x, double width) {
    const Placement placement{.shift = {x, 0.1, -1}, .stretch = {width, width, width}};
    return std::ranges::max(cells.loads(beam, placement).values);
  };
  const std::map<std::string, std::function<double()>> calls{
      {"Case 15, 1e3 nodes", [] { return solve_case(1001); }},
      {"Case 15, 1e6 nodes", [] { return solve_case(1'000'001); }},
      {"Bratu's equation",
       [] {
         return solve_at_middle({.problem = Equations{.equations = {"u'' + k*exp(u) = 0"},
                                                      .left = {"u = 0"},
                                                      .right = {"u = 0"},
                                                      .parameters = {{"k", 1}}}});
       }},
      {"A slab in time",
       [] {
         return solve_at_middle({.problem = Equations{.equations = {"u_t = u''"},
                                                      .left = {"u = 0"},
                                                      .right = {"u = 0"},
                                                      .initial = {"u = 1"}},
                                 .until = 0.1});
       }},
      {"A fill beside the mesh", [&] { return fill(50, 1); }},
      {"A fill of all cells", [&] { return fill(5, 3); }}};
  for (std::string name; std::getline(std::cin, name);) {
    const internal::Stopwatch watch;
    const double result = calls.at(name)();
    std::cout << fmt::format("{} {}\n", watch.seconds(), result) << std::flush;
  }
}
