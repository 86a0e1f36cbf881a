#include <fmt/format.h>

#include <cmath>

#include <fmt/ranges.h>
#include <algorithm>
#include "cli/catalogue.h"
#include "cli/commands/boxes.h"
#include "cli/commands/inputs.h"
#include "core/files.h"
#include "core/text.h"
#include "integrators/models/quantiles.h"
#include "report/figures.h"
#include "report/gnuplot.h"

namespace primitiva::cli {
namespace {

/// A column for x, then one for each parameter.
struct Points {
  std::vector<std::string> names;
  std::vector<std::vector<double>> columns;

  std::size_t size() const { return columns.front().size(); }
  std::vector<double> parameters_at(std::size_t row) const {
    std::vector<double> p;
    for (std::size_t j = 1; j < columns.size(); ++j) p.push_back(columns[j][row]);
    return p;
  }
};

/// A model of either kind.
class Evaluator {
public:
  explicit Evaluator(internal::Model model) : model_(std::move(model)) {}

  const Family* family() const { return std::get_if<Family>(&model_); }
  Interval domain() const {
    return std::visit([](const auto& model) { return model.domain(); }, model_);
  }
  std::vector<std::string> names() const {
    std::vector<std::string> names{"x"};
    if (family() != nullptr)
      for (const Parameter& parameter : family()->parameters()) names.push_back(parameter.name);
    return names;
  }

  /// Keeps the last one, as rows often share their parameters.
  const Antiderivative& member(const std::vector<double>& p) {
    if (family() == nullptr) return std::get<Antiderivative>(model_);
    if (!member_ || p != member_point_) member_ = family()->at(p);
    member_point_ = p;
    return *member_;
  }

  /// `by` is an index into `names()`.
  double value(double x, const std::vector<double>& p, std::optional<std::size_t> by) {
    if (by == 0) return member(p).derivative(x);
    if (family() == nullptr) return member(p)(x);
    return by ? family()->derivative(x, p, *by - 1) : (*family())(x, p);
  }

private:
  internal::Model model_;
  std::optional<Antiderivative> member_;
  std::vector<double> member_point_;
};

/// A column for each of the names; it is empty where the table has none.
std::vector<std::vector<double>> read_point_table(const Arguments& arguments,
                                                  const std::filesystem::path& path,
                                                  const std::vector<std::string>& names,
                                                  const Parameters& values, Reply& reply) {
  const std::vector<std::string> chosen = read_columns(arguments);
  std::vector<std::string> needed;
  std::ranges::copy_if(names, std::back_inserter(needed),
                       [&](const std::string& name) { return !values.contains(name); });
  if (!chosen.empty() && chosen.size() != needed.size())
    throw Error(
        fmt::format("--columns: expected a column for each of {}", fmt::join(needed, ", ")));
  internal::Table table =
      internal::read_table(path, {.columns = chosen.empty() ? names : chosen,
                                  .may_lack_names = chosen.empty(),
                                  .else_first = chosen.empty() && names.size() == 1,
                                  .allows_infinity = true});
  for (const std::string& warning : table.warnings)
    reply.warnings.push_back(fmt::format("'{}': {}", path.string(), warning));
  if (!chosen.empty()) {
    for (std::size_t j = 1; j < names.size(); ++j)
      if (values.contains(names[j]))
        table.columns.emplace(table.columns.begin() + static_cast<std::ptrdiff_t>(j));
  } else if (table.columns[0].empty() && !table.unread.empty()) {
    throw Error(
        fmt::format("'{}': no column is named x, and it is not known which holds it; give "
                    "--columns, by name or by number, for {}",
                    path.string(), fmt::join(needed, ", ")));
  }
  return std::move(table.columns);
}

Points read_rows(const Arguments& arguments, const Evaluator& evaluator, const Parameters& values,
                 Reply& reply) {
  Points points{evaluator.names(), {}};
  if (const auto path = arguments.path("points")) {
    points.columns = read_point_table(arguments, *path, points.names, values, reply);
  } else {
    points.columns.resize(points.names.size());
    points.columns[0] = read_points(arguments, "at", {values});
  }
  const std::size_t n_rows =
      std::ranges::max_element(points.columns, {}, &std::vector<double>::size)->size();
  if (arguments.has("points") && n_rows == 0)
    throw Error(fmt::format("--points: the table's header names none of {}",
                            fmt::join(points.names, ", ")));
  if (points.columns[0].empty() && arguments.flag("inverse"))
    throw Error("--inverse needs values of the integral, from --at or --points");
  if (points.columns[0].empty())
    points.columns[0].assign(std::max<std::size_t>(n_rows, 1), evaluator.domain().hi);
  for (std::size_t j = 1; j < points.names.size(); ++j) {
    const std::string& name = points.names[j];
    if (points.columns[j].empty() != values.contains(name))
      throw Error(fmt::format(
          "the model needs {0} just once: give --param {0}=V, or a column of --points", name));
    if (points.columns[j].empty()) points.columns[j].assign(points.size(), values.at(name));
  }
  return points;
}

std::vector<double> invert(Evaluator& evaluator, const Points& points, Reply& reply) {
  std::vector<double> results;
  for (std::size_t first = 0, end = 0; first < points.size(); first = end) {
    const std::vector<double> p = points.parameters_at(first);
    while (end < points.size() && points.parameters_at(end) == p) ++end;
    const internal::Quantiles quantiles(evaluator.member(p));
    for (const double value : std::span(points.columns[0]).subspan(first, end - first)) {
      results.push_back(quantiles.at(value));
      if (reply.shortfall.empty()) reply.shortfall = quantiles.doubt(value, results.back());
    }
  }
  return results;
}

void write_rows(const std::filesystem::path& path, const Points& points,
                const std::vector<double>& results, bool inverse) {
  internal::write_file(path, [&](std::ostream& stream) {
    std::vector<std::string> names = points.names;
    names.emplace_back(std::ranges::count(names, "value") == 0 ? "value" : "result");
    if (inverse) std::swap(names.front(), names.back());
    stream << fmt::format("{}\n", fmt::join(names, ","));
    for (std::size_t row = 0; row < results.size(); ++row) {
      for (const auto& column : points.columns) stream << fmt::format("{},", column[row]);
      stream << fmt::format("{}\n", results[row]);
    }
  });
}

/// Returns whether every parameter has a value, so that there are numbers to give as well.
bool draw_model(const Arguments& arguments, Evaluator& evaluator, const Parameters& values,
                const std::filesystem::path& path, Reply& reply) {
  const std::vector<std::string> names = evaluator.names();
  std::vector<double> p;
  std::vector<std::size_t> swept;
  for (std::size_t j = 1; j < names.size(); ++j) {
    p.push_back(values.contains(names[j]) ? values.at(names[j]) : 0);
    if (!values.contains(names[j])) swept.push_back(j - 1);
  }
  const std::vector<double> x = read_points(arguments, "at", {values});
  if (swept.size() > 2 || (!swept.empty() && x.size() > 1))
    throw Error("--plot shows one x over one or two parameters; give the others with --param");
  if (report::draw(swept.empty()
                       ? report::model_plot(evaluator.member(p))
                       : report::family_plot(*evaluator.family(),
                                             x.empty() ? evaluator.domain().hi : x[0], p, swept),
                   path, reply.warnings) &&
      !swept.empty())
    reply.text = fmt::format("wrote {}\n", path.string());
  return swept.empty();
}

}  // namespace

void eval_command(const Arguments& arguments, Reply& reply) {
  arguments.allow_one_of({"at", "points"});
  arguments.allow_one_of({"inverse", "derivative"});
  if (!arguments.has("points")) arguments.forbid({"columns"}, "goes with --points");
  const auto out = arguments.output("out", {".csv"});
  const internal::AnyModel stored = internal::load_any_model(arguments.path(file_key).value_or(""));
  if (const auto* on_box = std::get_if<BoxModel>(&stored))
    return eval_box(arguments, *on_box, reply);
  Evaluator evaluator(internal::on_an_interval(stored));
  const std::vector<std::string> names = evaluator.names();
  const auto index_of = [&](const std::string& name) {
    const auto found = std::ranges::find(names, name);
    if (found == names.end())
      throw Error(fmt::format("the model has no {}, only {}", internal::quote(name),
                              fmt::join(names, ", ")));
    return static_cast<std::size_t>(found - names.begin());
  };
  const Parameters values = read_named(arguments, {}).scope.values;
  for (const auto& entry : values) index_of(entry.first);
  const std::optional<std::size_t> by = arguments.get("derivative", index_of);
  reply.shortfall = inherited_shortfall(stored);
  reply.data["values"] = Json::array();

  if (const auto plot = plot_path(arguments);
      plot && !draw_model(arguments, evaluator, values, *plot, reply) && !arguments.has("points"))
    return;
  const Points points = read_rows(arguments, evaluator, values, reply);
  std::vector<double> results;
  if (arguments.flag("inverse")) results = invert(evaluator, points, reply);
  for (std::size_t row = results.size(); row < points.size(); ++row)
    results.push_back(evaluator.value(points.columns[0][row], points.parameters_at(row), by));

  if (std::ranges::any_of(results, [](double value) { return std::isnan(value); }))
    reply.shortfall =
        "f oscillates without end at one of the points, and the model holds only its integral "
        "there";

  if (out) write_rows(*out, points, results, arguments.flag("inverse"));
  if (arguments.flag("json"))
    reply.data["values"] = results;
  else
    reply.text = out ? fmt::format("wrote {}\n", out->string())
                     : fmt::format("{}\n", fmt::join(results, "\n"));
}

}  // namespace primitiva::cli
