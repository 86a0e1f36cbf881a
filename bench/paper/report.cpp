#include <fmt/format.h>

#include <fmt/ranges.h>
#include "bench/paper/paper.h"
#include "report/table.h"

namespace primitiva::bench {
namespace {

constexpr std::string_view misprints = R"(## Misprints in the paper

- Case 2: the printed antiderivative is wrong. It is (x sqrt(1 + x²) + asinh x) / 2.
- Case 7 is numbered 6.
- Case 10: Ramanujan's formula should read π(3(a + b) − sqrt((3a + b)(a + 3b))). The error in the
  table's last row does not match its value; the one above is computed from the value.
- Case 11: the integral has no factor 1/Γ(q + 1), unlike GSL's Fermi–Dirac functions.
- Case 12: the density has 1/(2π) in place of 1/sqrt(2π).
- Cases 14 and 15: the signs of γ in the printed matrix are not consistent. Ours follows from the
  weak form.
)";

std::string markdown_table(const report::Table& table) {
  std::string text;
  for (const auto& row : table) {
    text += fmt::format("| {} |\n", fmt::join(row, " | "));
    if (&row == &table.front())
      text += fmt::format("|{}|\n", fmt::join(std::vector<std::string>(row.size(), "---"), "|"));
  }
  return text + "\n";
}

}  // namespace

report::Table comparison_table(const std::vector<Section>& sections) {
  report::Table table{{"case", "what", "ours", "the paper's", "truth", "our error", "its error",
                       "tolerance", "holds"}};
  for (const Section& section : sections)
    for (const Comparison& row : section.comparisons)
      table.push_back({std::to_string(row.number), row.what, fmt::format("{:.15g}", row.ours),
                       row.paper ? fmt::format("{}", *row.paper) : "-",
                       fmt::format("{:.15g}", row.truth), fmt::format("{:.1e}", row.error),
                       row.paper_error ? fmt::format("{:.1e}", *row.paper_error) : "-",
                       fmt::format("{:g}", row.tolerance), row.holds ? "yes" : "NO"});
  return table;
}

std::string as_markdown(const std::vector<Section>& sections, const PaperOptions& options,
                        std::string_view figure_extension) {
  std::string text = fmt::format(
      "# The paper's cases, reproduced\n\n"
      "D. Chakraborty and S. Gopalakrishnan, \"Computing Anti-Derivatives using Deep Neural "
      "Networks\",\n"
      "arXiv:2209.09084. Every figure of ours comes from one run of `primitiva paper`, with the {} "
      "recipe.\n\n"
      "An error is relative to the truth. Where there is a closed form, it is the largest at any "
      "x, as a\n"
      "share of the integral of |f| or of max|u|. A dash stands where the paper prints no "
      "number.\n\n",
      options.recipe == Recipe::paper  ? "paper's"
      : options.recipe == Recipe::deep ? "deep"
                                       : "fast");
  for (const Section& section : sections) {
    text += fmt::format("## {}\n\n{}.\n\n{}", section.title, section.statement,
                        markdown_table(comparison_table({section})));
    for (const Exhibit& exhibit : section.exhibits)
      text += fmt::format("{}:\n\n{}", exhibit.caption, markdown_table(exhibit.table));
    for (const Figure& figure : section.figures)
      if (!figure_extension.empty())
        text += fmt::format("![{}]({}{})\n\n", figure.caption, figure.name, figure_extension);
  }
  return text.append(misprints);
}

}  // namespace primitiva::bench
