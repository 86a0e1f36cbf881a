#include <fmt/core.h>

#include "bench/sweep_report.h"
#include "cli/catalogue.h"
#include "cli/commands/problem.h"
#include "cli/gnuplot.h"
#include "integrators/storage/files.h"
#include "problems/text.h"
#include "problems/values.h"

namespace primitiva::cli {
namespace {

std::pair<std::size_t, std::size_t> parse_sizes(const std::string& text) {
  const auto ends = internal::split_list(text, ':');
  if (ends.size() > 2) throw Error("expected FIRST:LAST, as in 1e2:1e6");
  constexpr std::size_t most = std::size_t{1} << 62U;
  const std::size_t first = internal::parse_count(ends.front(), 2, most);
  const std::size_t last = internal::parse_count(ends.back(), 2, most);
  if (last < first) throw Error("the range of node counts is reversed");
  return {first, last};
}

Json as_json(const bench::Run& run) {
  return {{"nodes", run.nodes},
          {"integrator", name_of(run.method)},
          {"setup_seconds", run.setup.median},
          {"load_seconds", run.load.median},
          {"total_seconds", run.total.median},
          {"max_error", run.max_error},
          {"load_spread", run.load.spread},
          {"total_spread", run.total.spread}};
}

Json as_json(const std::vector<bench::BreakEven>& entries) {
  Json list = Json::array();
  for (const bench::BreakEven& entry : entries)
    list.push_back({{"against", name_of(entry.against)},
                    {"m", bench::BreakEven::m},
                    {"T", entry.training},
                    {"t", entry.quadrature},
                    {"epsilon", entry.epsilon},
                    {"predicted", or_null(entry.predicted())},
                    {"measured", or_null(entry.measured)},
                    {"once_seconds", entry.once_seconds},
                    {"predicted_cold", or_null(entry.predicted(entry.once_seconds))}});
  return list;
}

/// The objects have the same keys, and their strings need no quotes.
std::string as_csv(const Json& rows) {
  std::string text;
  for (const auto& item : rows.front().items()) text += item.key() + ',';
  text.back() = '\n';
  for (const Json& row : rows) {
    for (const Json& value : row)
      text += (value.is_string() ? value.get<std::string>() : value.dump()) + ',';
    text.back() = '\n';
  }
  return text;
}

}  // namespace

void primitiva_bench(const Arguments& arguments, Reply& reply) {
  arguments.forbid({"model"}, "cannot be benchmarked: quadrature needs f itself");
  Posed posed = read_problem(arguments, std::nullopt, reply);
  posed.source.threads = static_cast<unsigned>(arguments.count("threads", 1, 1024).value_or(1));
  bench::SweepOptions options{
      .degree = posed.degree.value_or(1), .exact = posed.exact, .progress = terminal_progress()};
  if (const auto sizes = arguments.get("nodes", parse_sizes))
    std::tie(options.first, options.last) = *sizes;
  const auto out = arguments.output("out", {".csv"});
  const auto plot = plot_path(arguments);

  const bench::Sweep sweep = run_sweep(posed.problem, posed.source, options);
  for (const bench::Run& run : sweep.runs) reply.data["runs"].push_back(as_json(run));
  reply.data["break_even"] = as_json(sweep.break_even);
  reply.data["break_even_direct"] = as_json(sweep.break_even_direct);
  reply.text = fmt::format(
      "{}\n{}\nn_critical = 1 + mT / (2(t - mε)) is the node count past which training pays. "
      "\"With the start\"\n"
      "also counts what a process pays once, mostly for loading LibTorch.\n",
      bench::as_text(runs_table(sweep)), bench::as_text(break_even_table(sweep)));
  if (out) internal::write_file(*out, as_csv(reply.data["runs"]));
  const std::string subject = arguments.has("f") ? "f = " + arguments.text("f").value_or("")
                              : arguments.has("case")
                                  ? "Case " + arguments.text("case").value_or("")
                                  : "Benchmark";
  if (plot) draw(break_even_plot(sweep, subject), *plot, reply.warnings);
}

}  // namespace primitiva::cli
