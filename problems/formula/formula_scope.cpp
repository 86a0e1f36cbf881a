#include <fmt/format.h>
#include <primitiva/formula_scope.h>

#include <charconv>

#include "integrators/simd/kernels.h"
#include "problems/formula/algebra.h"
#include "problems/formula/interpolant.h"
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
  tables[name] = std::make_shared<const internal::BrokenLine>(std::move(x), std::move(f));
}

void FormulaScope::add_function(const std::string& name, const Integrand& f, Interval range) {
  check_parameter_name(name);
  tables[name] = internal::interpolant_of(f, range, name);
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
  // Most are plain, and need no tree.
  double plain = 0;
  const auto [end, failure] = std::from_chars(text.begin(), text.end(), plain);
  if (failure == std::errc() && end == text.end() && std::isfinite(plain)) return plain;
  return internal::parse_constant(text, {values, tables});
}

FamilySlices FormulaScope::slices(std::string text, std::vector<Parameter> parameters) const {
  using namespace internal;
  return [scope = Scope{values, tables}, text = std::move(text),
          parameters = std::move(parameters)](double x, std::span<const double> p, std::size_t j) {
    Scope along = scope;
    for (std::size_t k = 0; k < p.size(); ++k) along.values[parameters[k].name] = p[k];
    along.values.erase(parameters[j].name);
    along.n_variables = 2;
    along.variables[1] = parameters[j].name.c_str();
    Algebra algebra;
    Algebra::Id root = 0;
    try {
      root = algebra.insert(parse_tape(text, along));
    } catch (const Error&) {
      return std::vector<Integrand>();  // It stands where a number must, as a Bessel function's
                                        // order.
    }
    std::vector parts =
        algebra.outermost(root, [&](Algebra::Id id) { return !algebra.uses(id, Uses::x); });
    std::erase_if(parts, [&](Algebra::Id id) { return !algebra.uses(id, Uses::t); });
    parts.push_back(root);
    std::vector<Integrand> slices;
    slices.reserve(parts.size());
    for (const Algebra::Id part : parts)
      slices.push_back(integrand_of(algebra.finish(algebra.replace(
          part, {{algebra.x(0), algebra.constant(x)}, {algebra.x(1), algebra.x(0)}}))));
    return slices;
  };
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
