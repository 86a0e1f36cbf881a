#include "problems/equations/notation.h"

#include <fmt/format.h>

#include "core/doubles.h"
#include "core/text.h"
#include "problems/formula/calls.h"
#include "problems/formula/scanner.h"

namespace primitiva::internal::typed {
namespace {

/// Whether the rest of the bracket does, outside further brackets.
bool holds_a_sum(Scanner text) {
  for (int depth = 0, count = 0; depth >= 0 && !text.at_end(); ++count) {
    const char next = text.peek();
    if (depth == 0 && count > 0 && (next == '+' || next == '-')) return true;
    depth += next == '(' ? 1 : next == ')' ? -1 : 0;
    const std::string_view name = text.peek_name();
    if (is_digit(next))
      text.take_number();
    else
      text.accept(name.empty() ? std::string_view(&next, 1) : name);
  }
  return false;
}

void close_argument(Scanner& text) {
  if (!text.accept(")")) text.fail(text.position(), "a ')' is missing");
}

}  // namespace

std::vector<Notation::Id> Notation::sides(std::string_view text, std::optional<double> end) {
  end_ = end;
  return parse_sides(text, scope_, *this, algebra_);
}

std::optional<Notation::Id> Notation::meaning_of(std::string_view name) {
  if (const auto index = glossary_.index_of(name)) return node_of(algebra_, {*index});
  const auto found = definitions.find(name);
  return found != definitions.end() ? std::optional(found->second) : std::nullopt;
}

std::optional<Notation::Id> Notation::read(std::string_view word, std::size_t start, Scanner& text,
                                           const std::function<Id()>& formula) {
  if ((word == "t" && statement_.has_time) || word == statement_.eigenvalue)
    return algebra_.x(t_axis);
  if (scope_.tables.contains(word)) {
    const unsigned n_primes = text.take_primes();
    if (n_primes == 0) return std::nullopt;
    if (n_primes > 1 || !text.accept("("))
      text.fail(start, "a table has only one derivative, as in k'(x)");
    const Id argument = formula();
    close_argument(text);
    return call_table(algebra_, scope_, word, argument, true);
  }
  const bool has_bracket = text.peek() == '(';
  if (word == "integral" && has_bracket && !glossary_.index_of(word))
    return integral(start, text, formula);
  Glossary::Word parts = glossary_.split(word);
  const std::optional<Id> named = meaning_of(parts.name);
  if (!named || (has_bracket && is_function(word) && !gives_way(word))) return std::nullopt;
  parts.by_x += text.take_primes();
  const Id value = derived(*named, parts, start, text);
  if (text.peek() != '(' || !algebra_.uses(*named, Uses::x | Uses::t | Uses::unknown)) return value;

  const std::string& x = statement_.variable;
  for (const char* rest : {")", ",t)", ", t)"})
    if (text.accept("(" + x + rest)) return value;
  const bool is_definition = !glossary_.index_of(parts.name);
  if (!varies_in_space(*named)) {
    if (statement_.has_time && text.accept("(t)")) return value;
    if (!is_definition) return value;
  } else if (!holds_a_function(text)) {
    return at_argument(value, word, start, text, formula);
  }
  if (is_definition)
    text.fail(start, fmt::format("{0}(...) is ambiguous (write {0} without its arguments, and a "
                                 "product as {0}*(...))",
                                 word));
  return value;
}

bool Notation::varies_in_space(Id value) {
  return algebra_.uses(value, Uses::x) ||
         std::ranges::any_of(jets_in(algebra_, value), [&](Jet jet) {
           return jet.unknown < first_number &&
                  jet.unknown % first_velocity < glossary_.functions.size();
         });
}

/// Whether the bracket that comes next does, which makes it a factor.
bool Notation::holds_a_function(Scanner text) {
  int depth = 0;
  do {
    const std::string_view word = text.peek_name();
    if (const auto value = word.empty() ? std::nullopt : meaning_of(glossary_.split(word).name);
        value && algebra_.uses(*value, Uses::unknown) && varies_in_space(*value))
      return true;
    const char next = text.peek();
    depth += next == '(' ? 1 : next == ')' ? -1 : 0;
    text.accept(word.empty() ? std::string_view(&next, 1) : word);
  } while (depth > 0 && !text.at_end());
  return false;
}

Notation::Id Notation::at_argument(Id value, std::string_view word, std::size_t start,
                                   Scanner& text, const std::function<Id()>& formula) {
  text.accept("(");
  const bool may_be_a_factor =
      holds_a_sum(text) && (is_jet(algebra_[value]) ? jet_of(algebra_[value]).order == 0 : true);
  const Node argument = algebra_[algebra_.replace(formula(), {})];
  const int side = text.accept("+") ? 1 : text.accept("-") ? -1 : 0;
  if (text.accept(",") && !(statement_.has_time && argument.op == Op::constant &&
                            text.accept("t") && text.peek() == ')'))
    text.fail(start, fmt::format("write {0} without its arguments, or as {0}(1) for its value at "
                                 "a point; the option says when it holds",
                                 word));
  close_argument(text);
  if (argument.op != Op::constant)
    text.fail(start, fmt::format("{0}(...) is ambiguous (a product is written {0}*(...), and {0} "
                                 "can be taken only at a fixed point)",
                                 word));
  const Interval domain = statement_.domain;
  double position = argument.value;
  for (const double end : {domain.lo, domain.hi})
    if (position == end || is_same_point(position, end)) position = end;
  if (!domain.contains(position))
    text.fail(start, fmt::format("{} is taken at {}, outside the domain [{}, {}]", word, position,
                                 domain.lo, domain.hi));
  if (position == end_) return value;
  for (const Number& known : numbers)
    if (known.position && is_same_point(position, *known.position)) position = *known.position;
  const Id number =
      node_for({value, position, position == domain.lo || position == domain.hi ? 0 : side});
  if (may_be_a_factor && side == 0) doubtful_numbers.insert(number);
  return number;
}

Notation::Id Notation::integral(std::size_t start, Scanner& text,
                                const std::function<Id()>& formula) {
  text.accept("(");
  // Inside it, a value at the end of a condition is a number as any other.
  const std::optional<double> end = std::exchange(end_, std::nullopt);
  const Id integrand = formula();
  end_ = end;
  if (text.peek() == ',')
    text.fail(start,
              "integral takes one formula, over the whole domain; for a part, write "
              "integral((x < 0.5)*u)");
  close_argument(text);
  return node_for({integrand});
}

Notation::Id Notation::node_for(Number number) {
  if (algebra_.uses(number.formula, Uses::delta))
    throw Error("a value at a point or an integral cannot hold a delta");
  const auto index = static_cast<unsigned>(std::ranges::find(numbers, number) - numbers.begin());
  if (index == max_numbers)
    throw Error(fmt::format("the limit is {} values at points and integrals", max_numbers));
  if (index == numbers.size()) numbers.push_back(number);
  return node_of(algebra_, {first_number + index});
}

Notation::Id Notation::differentiated(Id value, Scanner& text) {
  while (true) {
    const std::size_t start = text.position();
    Glossary::Word word{{}, text.take_primes()};
    if (const std::string_view name = text.peek_name();
        name.starts_with('_') && !scope_.values.contains(name))
      if (const auto own = glossary_.subscripts(name.substr(1))) {
        word = {{}, word.by_x + own->by_x, own->by_t};
        text.accept(name);
      }
    if (word.by_x + word.by_t == 0) return value;
    if (algebra_.is_constant(value))
      text.fail(start, word.by_t == 0 ? "a prime follows a constant" : "_t follows a constant");
    value = derived(value, word, start, text);
  }
}

Notation::Id Notation::derived(Id value, Glossary::Word word, std::size_t start, Scanner& text) {
  if (word.by_t > 0 && !statement_.has_time)
    text.fail(start, "_t makes this a problem in time, which needs --initial and --until");
  for (unsigned n = 0; n < word.by_t; ++n) {
    const Id content = value;
    value = rate_of(content);
    if (is_jet(algebra_[content]) || algebra_.uses(content, Uses::prime | Uses::t) ||
        algebra_.is_linear(content) || std::ranges::any_of(jets_in(algebra_, content), [](Jet jet) {
          return jet.is_rate || jet.unknown >= first_velocity;
        }))
      continue;
    value = algebra_.plus(value,
                          node_of(algebra_, {first_mark + static_cast<unsigned>(contents.size())}));
    contents.push_back(content);
  }
  const bool is_plain = is_jet(algebra_[value]) && varies_in_space(value);
  Jet jet = is_plain ? jet_of(algebra_[value]) : Jet();
  jet.order += word.by_x;
  if (jet.order > max_derivative)
    text.fail(start, fmt::format("derivatives are limited to the order {}", max_derivative));
  if (is_plain) return node_of(algebra_, jet);
  for (unsigned n = 0; n < word.by_x; ++n) value = algebra_.prime(value);
  return value;
}

Notation::Id Notation::rate_of(Id root) {
  check_is_continuous(root);
  return algebra_.derivative(root, [&](Id id) {
    const Node node = algebra_[id];
    if (node.op == Op::delta) throw Error("a delta cannot stand under _t");
    if (node.op == Op::prime) {
      const Id inside = rate_of(node.a);
      return algebra_.redo(node, inside, inside, inside);
    }
    if (!is_jet(node)) return algebra_.constant(axis_of(node) == t_axis ? 1 : 0);
    Jet jet = jet_of(node);
    if (jet.unknown >= first_mark) return algebra_.constant(0);
    if (jet.unknown >= first_number) {
      Number number = numbers[jet.unknown - first_number];
      number.formula = rate_of(number.formula);
      return node_for(number);
    }
    if (jet.unknown >= first_velocity) throw Error("derivatives by t are limited to the order 2");
    if (std::exchange(jet.is_rate, true)) {
      with_velocities.insert(jet.unknown);
      jet.unknown += first_velocity;
    }
    return node_of(algebra_, jet);
  });
}

/// The chain rule would miss a jump. A switch may stand under `_t` if it lies at a fixed value of
/// one variable, and the change across it shrinks with the distance.
void Notation::check_is_continuous(Id root) {
  constexpr double any_value = 0.7;
  const auto is_variable = [&](Id id) { return algebra_[id].op == Op::x; };
  for (const Id id :
       algebra_.nodes_of(root, [&](Id own) { return algebra_[own].op == Op::prime; })) {
    const Node node = algebra_[id];
    const bool compares = node.op >= Op::less && node.op <= Op::equal;
    if (!(compares || (node.op == Op::call && node.function->shape == Shape::steps)) ||
        !algebra_.uses(id, Uses::t | Uses::unknown))
      continue;
    const Id level = compares ? algebra_.minus(node.a, node.b) : node.a;
    const std::vector<Id> variables = algebra_.outermost(level, is_variable);
    const auto at = [&](Id formula, double value) {
      std::map<Id, Id> values;
      for (const Id own : algebra_.outermost(formula, is_variable))
        values[own] = algebra_.constant(own == variables[0] ? value : any_value);
      return algebra_[algebra_.replace(formula, values)].value;
    };
    if (variables.size() == 1 && !is_staircase(node) &&
        algebra_.is_constant(algebra_.slope(level, variables[0]))) {
      const double place = at(level, 0) / (at(level, 0) - at(level, 1));
      const auto change = [&](double share) {
        const double distance = share * std::max(std::abs(place), 1e-20);
        return std::abs(at(root, place + distance) - at(root, place - distance));
      };
      if (change(1e-10) <= std::max(0.1 * change(1e-4), 1e-9 * std::abs(at(root, place)))) continue;
    }
    throw Error(
        "something that may jump stands under _t; write the jump as a steep tanh, and a "
        "corner with min or max");
  }
}

std::string Notation::hint(std::string_view word) const {
  const std::string& x = statement_.variable;
  if (const std::size_t mark = word.rfind('_');
      mark != std::string_view::npos && mark + 1 < word.size())
    if (const std::string_view last = word.substr(mark + 1);
        last.find_first_not_of(last[0]) == std::string_view::npos && is_letter(last[0]) &&
        (last.size() > 1 || glossary_.index_of(word.substr(0, mark)) ||
         glossary_.functions.empty()))
      return fmt::format(" (the variable is {}; --domain {}=A:B makes it {})", x, last[0], last[0]);
  if (word == "t")
    return fmt::format(" (the variable is {}; t is the time, with --initial and --until)", x);
  if (word == "and" || word == "or") return " (conditions are joined by && and ||)";
  if (word == "sgn") return " (it is written sign)";
  return fmt::format(
      " (the variable is {}, unless --domain NAME=A:B names another; an unknown bears a derivative "
      "in some equation; a constant takes --param or --unknown, and a formula --let; a product of "
      "two names needs a *)",
      x);
}

}  // namespace primitiva::internal::typed
