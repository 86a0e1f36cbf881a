#include "bench/paper/paper.h"

#include <fmt/format.h>

#include <set>

#include <fmt/ranges.h>
#include <algorithm>
#include "commands/inputs.h"
#include "commands/options/catalogue.h"
#include "core/files.h"
#include "report/gnuplot.h"
#include "report/table.h"

namespace primitiva::commands {
namespace {

constexpr const char* report_name = "report.md";

void prepare_folder(const std::filesystem::path& folder) {
  std::error_code failure;
  std::filesystem::create_directories(folder, failure);
  if (failure)
    throw Error(
        fmt::format("--out: cannot make the folder '{}': {}", folder.string(), failure.message()));
  internal::check_writable(folder / report_name);
}

void write_report(const std::vector<bench::Section>& sections, const bench::PaperOptions& options,
                  const std::filesystem::path& folder, Reply& reply) {
  bool drawn = true;
  for (const bench::Section& section : sections)
    for (const bench::Figure& figure : section.figures)
      drawn = drawn && report::draw(figure.plot, folder / (figure.name + ".svg"), reply.warnings);
  internal::write_file(folder / report_name, as_markdown(sections, options, drawn ? ".svg" : ""));
  reply.text += fmt::format("\nwrote {}\n", (folder / report_name).string());
}

}  // namespace

void primitiva_paper(const Arguments& arguments, Reply& reply) {
  const FitOptions recipe = read_recipe(arguments);
  const auto folder = arguments.path("out");
  bench::PaperOptions options{.recipe = recipe.recipe,
                              .network = recipe.paper,
                              .tolerance = read_tolerance(arguments),
                              .with_figures = folder.has_value()};
  if (arguments.has("points")) options.family_points = recipe.paper.points;
  const auto only = arguments.count("case", 1, bench::n_paper_cases);
  if (folder) prepare_folder(*folder);

  std::vector<bench::Section> sections;
  for (unsigned number = 1; number <= bench::n_paper_cases; ++number) {
    if (recipe.progress)
      options.progress = [&](const std::string& task, double done) {
        recipe.progress(fmt::format("Case {}, {}", number, task), done);
      };
    if (only.value_or(number) == number)
      std::ranges::move(run_case(number, options), std::back_inserter(sections));
  }

  reply.text = report::as_text(comparison_table(sections));
  std::set<unsigned> missed;
  for (const bench::Section& section : sections) {
    for (const bench::Exhibit& exhibit : section.exhibits)
      reply.text += fmt::format("\n{}. {}:\n{}", section.title, exhibit.caption,
                                report::as_text(exhibit.table));
    for (const bench::Comparison& row : section.comparisons) {
      if (!row.holds) missed.insert(row.number);
      reply.data["cases"].push_back({{"case", row.number},
                                     {"what", row.what},
                                     {"ours", row.ours},
                                     {"paper", or_null(row.paper)},
                                     {"truth", row.truth},
                                     {"error", row.error},
                                     {"paper_error", or_null(row.paper_error)},
                                     {"tolerance", row.tolerance},
                                     {"holds", row.holds}});
    }
  }
  if (!missed.empty())
    reply.shortfall = fmt::format("the tolerance is missed in Case {}", fmt::join(missed, ", "));
  if (folder) write_report(sections, options, *folder, reply);
}

}  // namespace primitiva::commands
