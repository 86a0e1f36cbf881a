#include <fmt/format.h>
#include <primitiva/formula_scope.h>

#include "integrators/simd/kernels.h"
#include "problems/formula/parser.h"
#include "problems/formula/point_loads.h"

namespace primitiva {

void FormulaScope::add_table(const std::string& name, std::vector<double> x,
                             std::vector<double> f) {
  check_parameter_name(name);
  if (x.size() < 2 || x.size() != f.size() || !simd::ascends(x) || !simd::all_finite(x) ||
      !simd::all_finite(f))
    throw Error(
        fmt::format("the table {} needs two or more finite rows, whose x strictly ascends", name));
  tables[name] = std::make_shared<const internal::Tabulated>(std::move(x), std::move(f));
}

Integrand FormulaScope::formula(std::string_view text) const {
  return internal::integrand_of(internal::parse_tape(text, {values, tables}));
}

BoxIntegrand FormulaScope::box_formula(std::string_view text, unsigned dimension) const {
  return internal::box_integrand_of(
      internal::parse_tape(text, {values, tables, std::min(dimension, 3U)}), dimension);
}

LoadedSource FormulaScope::source(std::string_view text) const {
  auto [spread, point_loads] =
      split_point_loads(internal::parse_tape(text, {values, tables}, internal::Deltas::allowed));
  return {integrand_of(std::move(spread)), std::move(point_loads)};
}

double FormulaScope::number(std::string_view text) const {
  return internal::parse_constant(text, {values, tables});
}

std::string FormulaScope::explain(std::string message) const {
  if (message.find("NaN") == std::string::npos && message.find("not finite") == std::string::npos)
    return message;
  for (const auto& [name, table] : tables)
    message += fmt::format("; the table {} covers only [{}, {}]", name, table->x().front(),
                           table->x().back());
  return message;
}

}  // namespace primitiva
