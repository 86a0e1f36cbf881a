#include "commands/benchmarks/bench_box.h"

#include <fmt/format.h>

#include "bench/boxes/box_sweep.h"
#include "commands/benchmarks/sweep_reply.h"
#include "commands/boxes.h"
#include "core/arguments.h"
#include "core/module_loader.h"
#include "core/text.h"

namespace primitiva::commands {
namespace {

using bench::BoxMethod;

std::vector<BoxMethod> parse_methods(const std::string& text) {
  const auto& names = bench::box_method_names;
  std::vector<BoxMethod> methods;
  for (const std::string_view name : internal::split_list(text, ',')) {
    const auto* found = std::ranges::find(names, internal::lower_case(name));
    if (found == names.end())
      throw Error(
          fmt::format("on a box, expected dnni, gauss or dealii, not {}", internal::quote(name)));
    methods.push_back(static_cast<BoxMethod>(found - names.begin()));
  }
  std::ranges::sort(methods);
  methods.erase(std::unique(methods.begin(), methods.end()), methods.end());
  return methods;
}

bench::CellShape parse_cells(const std::string& text) {
  const auto& names = bench::cell_shape_names;
  const auto* found = std::ranges::find(names, internal::lower_case(text));
  if (found == names.end())
    throw Error(fmt::format("expected even, distorted or simplex, not {}", internal::quote(text)));
  return static_cast<bench::CellShape>(found - names.begin());
}

}  // namespace

void bench_on_box(const Arguments& arguments, Reply& reply) {
  arguments.forbid(
      {"case", "alpha", "beta", "gamma", "conservative", "left", "right", "exact", "model", "mesh"},
      "does not go with a box, on which only the loads of --f are timed");
  if (arguments.count("threads", 1, 1024).value_or(1) > 1)
    throw Error("--threads: on a box, every fill takes one thread");
  const auto [f, box, fit] = read_box_problem(arguments, reply);
  for (const Interval range : box) {
    internal::check_domain(range);
    if (std::isinf(range.width())) throw Error("a mesh needs a finite --domain");
  }
  bench::BoxSweepOptions options{
      .cells = arguments.get("cells", parse_cells).value_or(bench::CellShape::even),
      .degree = static_cast<unsigned>(arguments.count("degree", 1, max_element_degree).value_or(1)),
      .gauss_points = static_cast<unsigned>(arguments.count("gauss-points", 1, 100).value_or(0)),
      .fit = fit,
      .progress = arguments.progress};
  read_sizes(arguments, options.first_nodes, options.last_nodes);
  if (std::ranges::any_of(arguments.all("integrator"),
                          [](const auto& value) { return value.object.has_value(); }))
    throw Error("an integrator of your own is for an interval, not for a box");
  const auto methods =
      arguments.get("integrator", parse_methods).value_or(parse_methods("dnni,gauss,dealii"));

  const auto run_box_sweep = reinterpret_cast<decltype(&primitiva_box_sweep)>(
      internal::load_symbol(PRIMITIVA_BOX_MODULE, "primitiva_box_sweep"))();
  const std::vector<BenchmarkResult> results =
      run_box_sweep(f, box, methods, options, reply.shortfall);
  bench::Sweep sweep{.entries = {}, .contests = {}, .solves = false};
  for (const BenchmarkResult& result : results) sweep.entries.push_back({result, result.name});
  for (std::size_t i = results.size(); i-- > 1 && methods[0] == BoxMethod::dnni;)
    sweep.contests.push_back(bench::contest_of(results[0], results[i]));
  describe_sweep(arguments, sweep, reply);
}

}  // namespace primitiva::commands
