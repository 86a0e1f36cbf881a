#include <fmt/format.h>
#include <primitiva/formula_scope.h>

#include <charconv>

#include "core/text.h"
#include "integrators/simd/kernels.h"
#include "problems/formula/algebra.h"
#include "problems/formula/interpolant.h"
#include "problems/formula/parser.h"
#include "problems/formula/point_loads.h"
#include "problems/formula/scanner.h"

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

void FormulaScope::join_tables(const std::string& name, const std::string& imaginary) {
  tables[internal::imaginary_table(name)] = tables.at(imaginary);
  tables.erase(imaginary);
}

Integrand FormulaScope::formula(std::string_view text) const {
  return internal::integrand_of(internal::parse_tape(text, internal::scope_of(*this)));
}

std::vector<Integrand> FormulaScope::parts(std::string_view text) const {
  std::vector<Integrand> found;
  for (internal::Tape& part : internal::parse_parts(text, internal::scope_of(*this)))
    found.push_back(internal::integrand_of(std::move(part)));
  return found;
}

std::complex<double> FormulaScope::complex_number(std::string_view text) const {
  std::vector<double> found;
  for (const Integrand& part : parts(text)) {
    const std::optional<double> value = part.constant();
    if (!value || !std::isfinite(*value))
      throw Error(fmt::format("{} must be a finite constant", internal::quote(text)));
    found.push_back(*value);
  }
  return {found[0], found.size() > 1 ? found[1] : 0};
}

bool FormulaScope::may_be_complex(std::string_view text) const {
  if (text.size() > internal::max_formula_length ||
      (definitions.empty() && text.find('i') == std::string_view::npos))
    return false;
  internal::Scanner scanner(text);
  for (std::string_view word; !(word = scanner.take_next_name()).empty();)
    if (word == "i" ? !values.contains(word) && !tables.contains(word) && variable != word
                    : std::ranges::count(definitions, word, &Definition::first) > 0)
      return true;
  return false;
}

BoxIntegrand FormulaScope::box_formula(std::string_view text, unsigned dimension) const {
  internal::Scope scope = internal::scope_of(*this);
  scope.n_variables = std::min(dimension, 3U);
  return internal::box_integrand_of(internal::parse_tape(text, scope), dimension);
}

LoadedSource FormulaScope::source(std::string_view text) const {
  auto [spread, point_loads] = split_point_loads(
      internal::parse_tape(text, internal::scope_of(*this), internal::Deltas::allowed));
  return {integrand_of(std::move(spread)), std::move(point_loads)};
}

double FormulaScope::number(std::string_view text) const {
  // Most are plain, and need no tree.
  double plain = 0;
  const auto [end, failure] = std::from_chars(text.begin(), text.end(), plain);
  if (failure == std::errc() && end == text.end() && std::isfinite(plain)) return plain;
  return internal::parse_constant(
      text, may_be_complex(text) ? internal::scope_of(*this) : internal::Scope{values, tables});
}

FamilySlices FormulaScope::slices(std::string text, std::vector<Parameter> parameters,
                                  std::size_t which) const {
  using namespace internal;
  return [scope = *this, which, text = std::move(text), parameters = std::move(parameters)](
             double x, std::span<const double> p, std::size_t j) {
    FormulaScope member = scope;
    for (std::size_t k = 0; k < p.size(); ++k) member.values[parameters[k].name] = p[k];
    Scope along = scope_of(member);
    along.values.erase(parameters[j].name);
    along.n_variables = 2;
    along.variables[1] = parameters[j].name.c_str();
    Algebra algebra;
    Algebra::Id root = 0;
    try {
      const std::vector<Tape> both = parse_parts(text, along);
      root = algebra.insert(both[std::min(which, both.size() - 1)]);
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
