#include "problems/equations/glossary.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/text.h"
#include "problems/formula/calls.h"
#include "problems/formula/scanner.h"

namespace primitiva::internal::typed {
namespace {

bool is_built_in_call(std::string_view word) {
  return is_function(lower_case(word)) || word == "integral" || word == "delta" || word == "δ";
}

}  // namespace

Glossary::Glossary(const Statement& statement, const Scope& scope)
    : statement_(statement), scope_(scope) {
  if (statement.variable != "x") check_parameter_name(statement.variable);
  if (scope.values.contains(statement.variable) || scope.tables.contains(statement.variable) ||
      (statement.has_time && statement.variable == "t"))
    throw Error(fmt::format("the variable {} already has another meaning", statement.variable));
  const auto& constants = statement.constants;
  for (const auto& [name, start] : constants) {
    check_is_free(name);
    if (!std::isfinite(std::abs(start)))
      throw Error(fmt::format("the starting value of {} is not finite", name));
  }
  if (!statement.eigenvalue.empty()) {
    check_is_free(statement.eigenvalue);
    if (index_of(statement.eigenvalue))
      throw Error(
          fmt::format("{} is the eigenvalue, which takes no --unknown", statement.eigenvalue));
  }
  for (const Line& line : statement.definitions) add_definition(line, false);
  for (const Line& line : statement.reports) add_definition(line, true);

  std::vector<Use> uses;
  for (const Line& line : statement.equations) visit(line, &uses);
  find_functions(uses);
  if (functions.size() > max_functions)
    throw Error(fmt::format("the limit is {} unknown functions", max_functions));
  if (all_definitions_.empty()) return;
  for (const auto* lines :
       {&statement.left, &statement.right, &statement.initial, &statement.guesses})
    for (const Line& line : *lines) visit(line, nullptr);
  if (statement.stop) visit(*statement.stop, nullptr);
  for (std::size_t k = 0; k < all_definitions_.size(); ++k)
    if (all_definitions_[k].is_report) visit(k, nullptr);
  // Those that nothing uses are still searched for a circle.
  const std::size_t n_used = definitions.size();
  for (std::size_t k = 0; k < all_definitions_.size(); ++k) visit(k, nullptr);
  for (const Definition& unused : std::span(definitions).subspan(n_used))
    warnings.push_back(fmt::format("{} is defined, but nothing uses it", unused.name));
  definitions.resize(n_used);
}

void Glossary::check_is_free(const std::string& name) const {
  if (name != "x") check_parameter_name(name);
  if (scope_.values.contains(name) || scope_.tables.contains(name) || name == statement_.variable ||
      (statement_.has_time && name == "t"))
    throw Error(fmt::format("{} already has another meaning", name));
}

void Glossary::add_definition(const Line& line, bool is_report) try {
  const std::size_t equals = line.text.find('=');
  const std::string name(trim(std::string_view(line.text).substr(0, equals)));
  if (equals == std::string::npos || name.find('(') != std::string::npos)
    throw Error(fmt::format("expected a name without arguments, '=' and a formula, as in \"{}\"",
                            is_report ? "outlet = u(1)" : "K = exp(u)"));
  check_is_free(name);
  if (is_given(name)) throw Error(fmt::format("{} already has another meaning", name));
  all_definitions_.push_back(
      {name,
       {std::string(trim(std::string_view(line.text).substr(equals + 1))), line.origin},
       is_report});
  if (is_report) report_names.push_back(name);
} catch (const Error& error) {
  throw Error(line.origin + ": " + error.what());
}

std::optional<unsigned> Glossary::index_of(std::string_view name) const {
  if (const auto found = std::ranges::find(functions, name); found != functions.end())
    return static_cast<unsigned>(found - functions.begin());
  for (std::size_t k = 0; k < statement_.constants.size(); ++k)
    if (statement_.constants[k].first == name) return static_cast<unsigned>(functions.size() + k);
  return std::nullopt;
}

bool Glossary::is_given(std::string_view name) const {
  return scope_.values.contains(name) || scope_.tables.contains(name) ||
         scope_.formulas.contains(name) || name == statement_.eigenvalue || index_of(name) ||
         std::ranges::count(all_definitions_, name, &Definition::name) > 0;
}

std::optional<Glossary::Word> Glossary::subscripts(std::string_view text) const {
  Word word;
  if (text.empty()) return std::nullopt;
  while (!text.empty()) {
    const bool is_x = text.starts_with(statement_.variable);
    if (!is_x && text[0] != 't') return std::nullopt;
    ++(is_x ? word.by_x : word.by_t);
    text.remove_prefix(is_x ? statement_.variable.size() : 1);
  }
  return word;
}

Glossary::Word Glossary::split(std::string_view word) const {
  Word found{word};
  for (std::size_t mark = 0; (mark = found.name.rfind('_')) != std::string_view::npos && mark > 0 &&
                             !is_given(found.name);) {
    const auto own = subscripts(found.name.substr(mark + 1));
    if (!own) break;
    found = {found.name.substr(0, mark), found.by_x + own->by_x, found.by_t + own->by_t};
  }
  return found;
}

void Glossary::visit(const Line& line, std::vector<Use>* uses) {
  if (line.text.size() > max_formula_length) return;  // The parser says so.
  for (const char* mark : {")_", ")'", ")′", ")\""})
    has_derived_formula_ |= line.text.find(mark) != std::string::npos;
  Scanner text(line.text);
  for (std::string_view word; !(word = text.take_next_name()).empty();) {
    const std::size_t position = text.position() - 1;
    const Use use{std::string(word), text.take_primes() > 0, text.peek() == '(', &line, position};
    const Word parts = split(word);
    const auto found = std::ranges::find(all_definitions_, parts.name, &Definition::name);
    if (found != all_definitions_.end() &&
        !(use.has_bracket && is_built_in_call(word) && !gives_way(word))) {
      has_derived_formula_ |= use.has_prime || parts.name != word;
      visit(static_cast<std::size_t>(found - all_definitions_.begin()), uses);
    } else if (uses != nullptr && !(word[0] == '_' && subscripts(word.substr(1)))) {
      uses->push_back(use);
    }
  }
}

void Glossary::visit(std::size_t definition, std::vector<Use>* uses) {
  const Definition& own = all_definitions_[definition];
  if (std::ranges::count(definitions, own.name, &Definition::name) > 0) return;
  if (const auto first = std::ranges::find(path_, definition); first != path_.end()) {
    std::string circle;
    for (const std::size_t k : std::span(first, path_.end()))
      circle += all_definitions_[k].name + (circle.empty() ? " needs " : ", which needs ");
    throw Error(fmt::format("{}: the definition is circular: {}{}{}", own.formula.origin, circle,
                            own.name, own.is_report ? "; give the report a name of its own" : ""));
  }
  path_.push_back(definition);
  visit(own.formula, uses);
  path_.pop_back();
  definitions.push_back(own);
}

void Glossary::find_functions(const std::vector<Use>& uses) {
  // In v_x' and v_x_t, the unknown is v_x, unless that would make too many.
  for (const bool keeps_stems : {true, false}) {
    functions.clear();
    for (const Use& use : uses) {
      const std::string_view stem = std::string_view(use.word).substr(
          0, use.word.size() - (use.word.ends_with("_t") ? 2 : 0));
      if (keeps_stems && (use.has_prime || stem != use.word) && !is_given(use.word) &&
          !is_given(stem) && split(stem).name != stem && std::ranges::count(functions, stem) == 0)
        functions.emplace_back(stem);
    }
    std::vector<std::string> found;
    for (const Use& use : uses) {
      const auto [name, by_x, by_t] = split(use.word);
      const auto fail = [&](const std::string& cause) {
        try {
          Scanner(use.line->text).fail(use.position, cause);
        } catch (const Error& error) {
          throw Error(use.line->origin + ": " + error.what());
        }
      };
      if (by_t > 0 && !statement_.has_time)
        fail(fmt::format("{} makes this a problem in time, which needs --initial and --until",
                         quote(use.word)));
      if (by_x + by_t == 0 &&
          (!use.has_prime || scope_.values.contains(name) || scope_.tables.contains(name)))
        continue;
      if (name == statement_.variable || name == "pi" || (name == "t" && statement_.has_time))
        fail(fmt::format("{} cannot be an unknown; a prime differentiates by {}", name,
                         statement_.variable));
      const auto index = index_of(name);
      if (index >= functions.size() && (by_x > 0 || use.has_prime))
        fail(fmt::format("{0} is an unknown constant, so it cannot also be a function{1}", name,
                         statement_.has_time ? fmt::format("; its rate is {}_t", name) : ""));
      if (!index && is_given(name))
        fail(fmt::format("{} is given, so it cannot be an unknown", name));
      if (index < functions.size() && std::ranges::count(found, name) == 0)
        found.emplace_back(name);
    }
    functions = std::move(found);
    if (functions.size() <= statement_.equations.size()) break;
  }
  if (!functions.empty() || has_derived_formula_) add_bare_functions(uses);
}

/// Such as u in (u^2)_t = (u^3)_xx. They are taken only if there are equations for all of them.
void Glossary::add_bare_functions(const std::vector<Use>& uses) {
  std::vector<std::string> all = functions;
  constexpr std::array<std::string_view, 6> reserved{"x", "t", "pi", "e", "inf", "i"};
  for (const Use& use : uses)
    if (!use.has_bracket && !is_given(split(use.word).name) && use.word != statement_.variable &&
        std::ranges::count(reserved, use.word) == 0 && !is_built_in_call(use.word) &&
        std::ranges::count(all, use.word) == 0)
      all.push_back(use.word);
  if (all.size() <= statement_.equations.size()) functions = std::move(all);
}

}  // namespace primitiva::internal::typed
