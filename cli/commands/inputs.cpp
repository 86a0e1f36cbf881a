#include "cli/commands/inputs.h"

#include <fmt/format.h>

#include <algorithm>
#include "integrators/core/arguments.h"
#include "integrators/core/text.h"
#include "integrators/models/family/family_network.h"
#include "problems/input/values.h"

namespace primitiva::cli {

Named read_named(const Arguments& arguments, bool allow_ranges) {
  struct Entry {
    std::string name;
    Arguments::Value value;
  };
  std::vector<Entry> entries;
  for (const Arguments::Value& given : arguments.all("param")) {
    auto [name, text] = Arguments::parse(given, internal::parse_assignment);
    const auto earlier = std::ranges::find(entries, name, &Entry::name);
    const Entry entry{name, {text, given.origin, {}}};
    if (earlier == entries.end())
      entries.push_back(entry);
    else if (given.origin.starts_with("--") && !earlier->value.origin.starts_with("--"))
      *earlier = entry;
    else
      throw Error(fmt::format("{}: {} is given twice", given.origin, name));
  }

  Named named;
  for (const Entry& entry : entries)
    Arguments::parse(entry.value, [&](const std::string& text) {
      const bool is_range =
          text.find(':') != std::string::npos && text.find('?') == std::string::npos;
      if (is_range && !allow_ranges)
        throw Error(fmt::format("{} needs one value here, not a range", entry.name));
      if (is_range)
        named.ranges.push_back({entry.name, internal::parse_range(text, named.values)});
      else
        named.values.emplace(entry.name, internal::parse_finite(text, named.values));
    });
  return named;
}

std::vector<double> point_in(const Family& family, const Parameters& values) {
  std::vector<double> point;
  for (const auto& [name, range] : family.parameters()) {
    if (!values.contains(name))
      throw Error(fmt::format("the model needs --param {}=V, with V from {} to {}", name, range.lo,
                              range.hi));
    point.push_back(values.at(name));
  }
  return point;
}

Integrand read_formula(const Arguments& arguments, const std::string& key,
                       const Parameters& values) {
  return arguments.get(key, [&](const std::string& text) { return parse_formula(text, values); })
      .value_or(0);
}

Integrand read_source(const Arguments& arguments, const Parameters& values) {
  const Integrand f = read_formula(arguments, "f", values);
  return arguments.has("break") ? f.with_breaks(read_points(arguments, "break", values)) : f;
}

Interval read_domain(const Arguments& arguments, const Parameters& values) {
  return arguments.require(
      "domain", [&](const std::string& text) { return internal::parse_range(text, values); });
}

std::vector<double> read_points(const Arguments& arguments, const std::string& key,
                                const Parameters& values) {
  return arguments
      .get(key, [&](const std::string& text) { return internal::parse_list(text, values); })
      .value_or(std::vector<double>());
}

void check_source_options(const Arguments& arguments) {
  arguments.allow_one_of({"f", "data", "model"});
  if (!arguments.has("data")) arguments.forbid({"columns"}, "goes with --data");
  if (!arguments.has("f")) arguments.forbid({"break"}, "goes with --f");
}

internal::Data read_data(const Arguments& arguments, Reply& reply) {
  const auto columns = arguments.get("columns", [](const std::string& text) {
    const auto names = internal::split_list(text, ',');
    if (names.size() != 2) throw Error("expected two columns, x and f, as in 1,3 or time,speed");
    return std::vector<std::string>(names.begin(), names.end());
  });
  internal::Data data = internal::read_data(arguments.path("data").value_or(""),
                                            columns.value_or(std::vector<std::string>()));
  if (data.was_unordered)
    reply.warnings.emplace_back(
        "the data's x neither rises nor falls throughout, so the rows were sorted by it");
  reply.data["samples"] = data.x.size();
  return data;
}

std::optional<double> read_tolerance(const Arguments& arguments) {
  return arguments.get("tol", [](const std::string& text) {
    const double tolerance = internal::parse_finite(text);
    internal::check_tolerance(tolerance);
    return tolerance;
  });
}

FitOptions read_recipe(const Arguments& arguments) {
  FitOptions options{.progress = terminal_progress()};
  const auto recipe = arguments.choice("recipe", {"fast", "deep", "paper"});
  if (recipe == "deep") options.recipe = Recipe::deep;
  if (recipe == "paper")
    options.recipe = Recipe::paper;
  else
    arguments.forbid({"depth", "width", "activation", "points", "epochs"},
                     "goes with --recipe paper");
  PaperRecipe& paper = options.paper;
  for (const auto& [key, size] : {std::pair{"depth", &paper.depth},
                                  {"width", &paper.width},
                                  {"points", &paper.points},
                                  {"epochs", &paper.epochs}})
    *size = static_cast<unsigned>(arguments.count(key, 1, 1'000'000'000).value_or(*size));
  if (arguments.choice("activation", {"tanh", "sigmoid"}) == "sigmoid")
    paper.activation = Activation::sigmoid;
  options.seed = paper.seed =
      arguments.count("seed", 0, std::size_t{1} << 53U).value_or(paper.seed);
  return options;
}

FitOptions read_fit_options(const Arguments& arguments) {
  constexpr double default_tolerance = 1e-10;
  check_source_options(arguments);
  if (!arguments.has("f") && !arguments.has("data"))
    throw Error("f is missing: give --f FORMULA or --data FILE");
  FitOptions options = read_recipe(arguments);
  options.tolerance = read_tolerance(arguments);
  if (!options.tolerance && options.recipe == Recipe::fast && arguments.has("f"))
    options.tolerance = default_tolerance;
  return options;
}

std::string inherited_shortfall(const internal::Model& model) {
  const Family* family = std::get_if<Family>(&model);
  const std::string& shortfall = family != nullptr
                                     ? internal::FamilyNetwork::of(*family).weights().shortfall
                                     : std::get<Antiderivative>(model).weights().shortfall;
  return shortfall.empty() ? "" : "the model missed its tolerance when it was fitted: " + shortfall;
}

std::optional<std::filesystem::path> plot_path(const Arguments& arguments) {
  return arguments.output("plot", {".svg", ".png"});
}

}  // namespace primitiva::cli
