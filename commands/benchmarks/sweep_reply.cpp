#include "commands/benchmarks/sweep_reply.h"

#include <fmt/format.h>

#include "bench/sweep/sweep_report.h"
#include "commands/input/values.h"
#include "commands/inputs.h"
#include "core/files.h"
#include "core/text.h"
#include "report/table.h"

namespace primitiva::commands {
namespace {

std::pair<std::size_t, std::size_t> parse_sizes(const std::string& text) {
  const auto ends = internal::split_list(text, ':');
  if (ends.size() > 2) throw Error("expected FIRST:LAST, as in 1e2:1e6");
  constexpr std::size_t most = std::size_t{1} << 62U;
  const std::size_t first = parse_count(ends.front(), 2, most);
  const std::size_t last = parse_count(ends.back(), 2, most);
  if (last < first) throw Error("the range of node counts is reversed");
  return {first, last};
}

Json as_json(bench::Sweep::Row row) {
  const auto [entry, run] = row;
  return {{"nodes", run->nodes},
          {"integrator", entry->result.name},
          {"setup_seconds", run->setup.median},
          {"load_seconds", run->load.median},
          {"total_seconds", run->total.median},
          {"max_error", run->max_error},
          {"load_spread", run->load.spread},
          {"total_spread", run->total.spread},
          {"integrator_used", entry->used}};
}

/// Those of a user's own integrators stand with those of dnni.
std::string key_of(std::string_view ours) {
  if (ours == "dnni" || std::ranges::count(bench::names_with_set_up(), ours) == 0)
    return "break_even";
  return ours == "dnni-direct" ? "break_even_direct" : fmt::format("break_even_{}", ours);
}

Json contests_of(std::string_view ours, const bench::Sweep& sweep) {
  Json list = Json::array();
  for (const bench::Contest& contest : sweep.contests)
    if (key_of(contest.ours) == key_of(ours))
      list.push_back({{"integrator", contest.ours},
                      {"against", contest.against},
                      {"m", bench::Contest::m},
                      {"T", contest.training},
                      {"t", contest.quadrature},
                      {"epsilon", contest.epsilon},
                      {"predicted", or_null(contest.loads.predicted)},
                      {"measured", or_null(contest.loads.measured)},
                      {"outcome", bench::name_of(contest.loads.outcome)},
                      {"once_seconds", contest.once_seconds},
                      {"predicted_cold", or_null(contest.loads.predicted_cold)}});
  return list;
}

std::string break_even_text(const bench::Sweep& sweep) {
  if (sweep.contests.empty())
    return "For n_critical, name an integrator with a set-up, such as dnni, beside a quadrature, "
           "such as gauss.\n";
  return report::as_text(break_even_table(sweep)) +
         "\nn_critical = 1 + mT / (2(t - mε)) is the node count past which the set-up pays. Where "
         "no\ncrossing was measured, it paid \"always\" or \"never\" on the meshes tried, or on "
         "some but not the\nlargest (\"mixed\"). \"With the start\" also counts what a process "
         "pays once.\n";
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

void read_sizes(const Arguments& arguments, std::size_t& first, std::size_t& last) {
  if (const auto sizes = arguments.get("nodes", parse_sizes)) std::tie(first, last) = *sizes;
}

void check_outputs(const Arguments& arguments) {
  arguments.output("out", {".csv"});
  plot_path(arguments);
}

void describe_sweep(const Arguments& arguments, const bench::Sweep& sweep, Reply& reply) {
  for (const bench::Sweep::Row row : sweep.rows()) reply.data["runs"].push_back(as_json(row));
  for (const std::string_view name : bench::names_with_set_up())
    reply.data[key_of(name)] = contests_of(name, sweep);
  reply.text = report::as_text(runs_table(sweep)) + "\n" + break_even_text(sweep);
  reply.warnings.insert(reply.warnings.end(), sweep.warnings.begin(), sweep.warnings.end());
  if (const auto out = arguments.path("out")) {
    internal::write_file(*out, as_csv(reply.data["runs"]));
    reply.written.push_back(out->string());
  }
  const std::string subject = arguments.has("f") ? "f = " + arguments.text("f").value_or("")
                              : arguments.has("case")
                                  ? "Case " + arguments.text("case").value_or("")
                                  : "Benchmark";
  offer_plot(
      arguments, [=] { return break_even_plot(sweep, subject); }, reply);
}

}  // namespace primitiva::commands
