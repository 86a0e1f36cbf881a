#include "problems/formula/parser.h"

#include <fmt/format.h>
#include <primitiva/status.h>

#include <numbers>

#include "core/doubles.h"
#include "core/text.h"
#include "integrators/integrand/box_structure.h"
#include "problems/formula/calls.h"
#include "problems/formula/complex_parts.h"
#include "problems/formula/scanner.h"

namespace primitiva::internal {
namespace {

using Id = TapeBuilder::Id;

std::optional<double> named_constant(std::string_view name) {
  if (name == "pi") return std::numbers::pi;
  if (name == "e") return std::numbers::e;
  if (name == "inf") return infinity;
  return std::nullopt;
}

/// Only a user's names tell letter case. E and Re are more likely ones that were left out than
/// Euler's number and the real part.
std::string plain_name(std::string_view word) {
  return word == "E" || word == "Re" ? std::string(word) : word == "δ" ? "delta" : lower_case(word);
}

/// Recursive descent; each method reads one level of precedence, from the loosest down.
class Parser {
public:
  Parser(std::string_view text, const Scope& scope, Deltas deltas, TapeBuilder& builder,
         Vocabulary* vocabulary = nullptr)
      : text_(text), scope_(scope), deltas_(deltas), builder_(builder), vocabulary_(vocabulary) {}

  std::vector<Id> parse() {
    std::vector<Id> sides{conditional()};
    if (vocabulary_ != nullptr && accept("=")) sides.push_back(conditional());
    if (!text_.at_end()) fail_on_leftover();
    return sides;
  }

private:
  bool accept(std::string_view symbol) { return text_.accept(symbol); }
  bool accept_power() { return accept("^") || accept("**"); }
  [[noreturn]] void fail(const std::string& cause) { text_.fail(text_.position(), cause); }

  [[noreturn]] void fail_on_leftover() {
    const char c = text_.peek();
    if (c == ',' && vocabulary_ != nullptr)
      fail(
          "unexpected ',' (each equation or condition takes an option of its own, and a decimal "
          "point is written '.')");
    if (c == ',') fail("unexpected ',' (a decimal point is written '.')");
    if (c == ')') fail("')' has no matching '('");
    if (c == '=' && vocabulary_ != nullptr) fail("unexpected '=' (each equation has just one)");
    if (c == '=') fail("unexpected '=' (a formula is only the right-hand side; '==' compares)");
    if (c == '+' || c == '-') fail("a value is missing after this sign");
    if (is_digit(c)) fail("an operator is missing (a number stands first in a product, as in 2x)");
    fail("unexpected character");
  }

  void close_bracket(std::size_t opened_at) {
    if (accept(")")) return;
    if (text_.at_end()) text_.fail(opened_at, "'(' is never closed; a ')' is missing for it");
    fail_on_leftover();
  }

  template <class Rule>
  Id nested(Rule rule) {
    if (++depth_ > max_formula_nesting)
      fail(fmt::format("the formula is nested more than {} deep", max_formula_nesting));
    const Id result = (this->*rule)();
    --depth_;
    return result;
  }

  Id conditional() {
    const Id condition = either();
    if (!accept("?")) return condition;
    const Id yes = nested(&Parser::conditional);
    if (!accept(":")) fail("a ':' is missing after '?'");
    return builder_.select(condition, yes, nested(&Parser::conditional));
  }

  Id truth(Id value) { return builder_.select(value, builder_.constant(1), builder_.constant(0)); }

  Id either() {
    Id left = both();
    while (accept("||")) left = builder_.select(left, builder_.constant(1), truth(both()));
    return left;
  }

  Id both() {
    Id left = comparison();
    while (accept("&&")) left = builder_.select(left, truth(comparison()), builder_.constant(0));
    return left;
  }

  std::optional<Id> compare_with(Id left) {
    if (accept("<=")) return builder_.binary(Op::less_equal, left, sum());
    if (accept(">=")) return builder_.binary(Op::less_equal, sum(), left);
    if (accept("<")) return builder_.binary(Op::less, left, sum());
    if (accept(">")) return builder_.binary(Op::less, sum(), left);
    if (accept("==")) return builder_.binary(Op::equal, left, sum());
    if (!accept("!=")) return std::nullopt;
    const Id equal = builder_.binary(Op::equal, left, sum());
    return builder_.binary(Op::subtract, builder_.constant(1), equal);
  }

  Id comparison() {
    const Id left = sum();
    const auto result = compare_with(left);
    if (!result) return left;
    const std::size_t second = text_.position();
    if (compare_with(*result))
      text_.fail(second, "comparisons do not chain (write a < x && x < b)");
    return *result;
  }

  Id sum() {
    Id left = product();
    while (true) {
      if (vocabulary_ != nullptr && text_.is_side_next()) return left;
      const bool adds = accept("+");
      if (!adds && !accept("-")) return left;
      left = builder_.binary(adds ? Op::add : Op::subtract, left, product());
    }
  }

  /// Whether a factor comes next, with no sign before it.
  bool at_factor() {
    const char c = text_.peek();
    return !text_.peek_name().empty() || c == '(' || c == Scanner::root_sign[0];
  }
  bool at_function() {
    const std::string_view name = text_.peek_name();
    return scope_.tables.contains(name) ||
           (!scope_.values.contains(name) && is_function(lower_case(name)));
  }

  Id product() {
    Id left = signed_power();
    for (bool divides = false;;) {
      if (at_factor() && divides) fail("a product after '/' is ambiguous (write 1/(2x), or 1/2*x)");
      divides = accept("/");
      if (!divides && !accept("*") && !at_factor()) return left;
      left = builder_.binary(divides ? Op::divide : Op::multiply, left, signed_power());
    }
  }

  Id signed_power() {
    if (accept("-")) return builder_.negate(nested(&Parser::signed_power));
    if (accept("+")) return nested(&Parser::signed_power);
    const Id base = atom();
    if (!accept_power()) return base;
    const char first = text_.peek();
    const Id exponent = nested(&Parser::signed_power);
    // x^2 sin(x) and x^2(1 - x) have one reading; e^2x and x^2a have two.
    if (first != '(' && at_factor()) {
      const bool is_apart = text_.follows_a_blank();
      const bool is_plain_power = builder_[base].op != Op::constant && is_digit(first);
      if (!(is_plain_power && (is_apart || text_.peek() == '(' || at_function())) &&
          !(is_apart && at_function()))
        fail("a product after '^' is ambiguous (write e^(2x), or e^2*x)");
    }
    return builder_.binary(Op::power, base, exponent);
  }

  Id atom() {
    const char c = text_.peek();
    const std::size_t start = text_.position();
    if (is_digit(c) || c == '.') return builder_.constant(text_.take_number());
    if (!text_.peek_name().empty()) return primed(name());
    if (accept(Scanner::root_sign)) return root();
    if (!accept("("))
      fail(text_.at_end() ? "the formula ends where a value is expected"
                          : "expected a number, a name or '('");
    const Id inside = nested(&Parser::conditional);
    close_bracket(start);
    return primed(inside);
  }

  Id primed(Id value) {
    return vocabulary_ != nullptr ? vocabulary_->differentiated(value, text_) : value;
  }

  Id root() {
    const bool has_bracket = text_.peek() == '(';
    const Id inside = nested(&Parser::atom);
    if (!has_bracket && ((at_factor() && !text_.follows_a_blank()) || accept_power()))
      fail("it is ambiguous where the root ends; put its argument in brackets");
    return builder_.call("sqrt", inside);
  }

  Id name() {
    const std::size_t start = text_.position();
    const std::string_view word = text_.peek_name();
    accept(word);

    const std::string plain = plain_name(word);
    const bool has_bracket = text_.peek() == '(';
    const bool is_known = is_function(plain) || plain == "delta";
    if (const auto found = scope_.values.find(word); found != scope_.values.end()) {
      if (has_bracket && ((is_known && !gives_way(word)) || text_.is_next("(x)")))
        text_.fail(start, fmt::format("{0} is a parameter, so {0}(...) is ambiguous (a product is "
                                      "written {0}*(...), and a function needs another name)",
                                      word));
      return builder_.constant(found->second);
    }
    if (const auto found = scope_.formulas.find(word); found != scope_.formulas.end())
      return builder_.insert(found->second);
    if (word == scope_.variable) return builder_.x();
    if (vocabulary_ != nullptr)
      if (const auto meaning = vocabulary_->read(word, start, text_,
                                                 [this] { return nested(&Parser::conditional); }))
        return *meaning;
    if (is_known || scope_.tables.contains(word)) return raised_call(word, start);
    for (unsigned axis = scope_.variable.empty() ? 0 : 1; axis < scope_.n_variables; ++axis)
      if (plain == scope_.variables.at(axis)) return builder_.x(axis);
    if (const auto value = named_constant(plain)) return builder_.constant(*value);
    if (word == "i") return builder_.imaginary_unit();
    if (plain == "nan") text_.fail(start, "NaN is not a number");
    text_.fail(start, fmt::format("unknown {} {}{}", has_bracket ? "function" : "name", quote(word),
                                  word == "j"              ? " (the imaginary unit is i)"
                                  : vocabulary_ != nullptr ? vocabulary_->hint(word)
                                                           : ""));
  }

  /// As in sin(x) and sin^2(x).
  Id raised_call(std::string_view word, std::size_t start) {
    if (!accept_power()) return call(word, start);
    const char first = text_.peek();
    const Node exponent =
        is_digit(first) || first == '(' ? builder_[nested(&Parser::atom)] : Node{.op = Op::x};
    if (exponent.op != Op::constant || exponent.value < 1 ||
        exponent.value != std::floor(exponent.value))
      text_.fail(start, fmt::format("a power of {0} is ambiguous unless it is a positive whole "
                                    "number (write {0}(x)^p, or the inverse by its name)",
                                    word));
    return builder_.binary(Op::power, call(word, start), builder_.constant(exponent.value));
  }

  Id call(std::string_view word, std::size_t start) {
    const std::size_t bracket = text_.position();
    const std::string plain = plain_name(word);
    if (!accept("("))
      text_.fail(start,
                 fmt::format("unknown name {} (as a function, it needs its argument in brackets)",
                             quote(word)));
    std::vector<Id> arguments;
    do {
      arguments.push_back(nested(&Parser::conditional));
    } while (accept(","));
    close_bracket(bracket);

    const auto table = scope_.tables.find(word);
    if (table != scope_.tables.end() || plain == "delta") {
      if (arguments.size() != 1) text_.fail(start, fmt::format("{} takes one argument", word));
      if (table != scope_.tables.end())
        return call_table(builder_, scope_, word, arguments[0], false);
      if (deltas_ == Deltas::refused)
        text_.fail(start,
                   "delta is a point load, which only the --f or the --equation of solve may hold");
      return builder_.delta(arguments[0]);
    }
    try {
      return build_call(builder_, plain, arguments);
    } catch (const Error& error) {
      text_.fail(start, error.what());
    }
  }

  Scanner text_;
  const Scope& scope_;
  Deltas deltas_;
  TapeBuilder& builder_;
  Vocabulary* vocabulary_;
  unsigned depth_ = 0;
};

void check_input(std::string_view text, const Scope& scope) {
  if (text.size() > max_formula_length)
    throw Error(fmt::format("the formula has {} characters; the limit is {}", text.size(),
                            max_formula_length));
  for (const auto& parameter : scope.values) check_parameter_name(parameter.first);
}

Tape parse_whole(std::string_view text, const Scope& scope, Deltas deltas) {
  check_input(text, scope);
  TapeBuilder builder;
  return builder.finish(Parser(text, scope, deltas, builder).parse().front());
}

}  // namespace

Id call_table(TapeBuilder& builder, const Scope& scope, std::string_view name, Id argument,
              bool is_slope) {
  const auto call = [&](const std::shared_ptr<const Tabulated>& table) {
    return is_slope ? builder.special(table->slope(), 0, argument)
                    : builder.special(table, 0, argument);
  };
  const Id real = call(scope.tables.find(name)->second);
  const auto imaginary = scope.tables.find(imaginary_table(name));
  if (imaginary == scope.tables.end()) return real;
  return builder.binary(
      Op::add, real,
      builder.binary(Op::multiply, builder.imaginary_unit(), call(imaginary->second)));
}

Scope scope_of(const FormulaScope& scope) {
  Scope own{.values = scope.values, .tables = scope.tables, .variable = scope.variable};
  for (const auto& [name, text] : scope.definitions) try {
      own.formulas[name] = parse_whole(text, own, Deltas::refused);
    } catch (const Error& error) {
      throw Error(fmt::format("the parameter {}: {}", name, error.what()));
    }
  return own;
}

std::vector<Tape> parse_parts(std::string_view text, const Scope& scope, Deltas deltas) {
  std::vector<Tape> parts;
  parts.push_back(parse_whole(text, scope, deltas));
  if (!has_complex_steps(parts[0])) return parts;
  Algebra algebra(parts[0]);
  const auto [re, im] = ComplexParts(algebra).of(static_cast<Id>(parts[0].size() - 1));
  parts[0] = algebra.finish(re);
  if (im) parts.push_back(algebra.finish(*im));
  return parts;
}

Tape parse_tape(std::string_view text, const Scope& scope, Deltas deltas) {
  std::vector<Tape> parts = parse_parts(text, scope, deltas);
  if (parts.size() > 1)
    throw Error(fmt::format(
        "{} is complex, as i is the imaginary unit, and must be real here. Complex values go with "
        "--equation, and with one integral or model on an interval",
        quote(text)));
  return std::move(parts[0]);
}

std::vector<Id> parse_sides(std::string_view text, const Scope& scope, Vocabulary& vocabulary,
                            TapeBuilder& builder) {
  check_input(text, scope);
  return Parser(text, scope, Deltas::allowed, builder, &vocabulary).parse();
}

double parse_constant(std::string_view text, const Scope& scope) {
  const Node value = parse_tape(text, scope).back();
  if (value.op != Op::constant)
    throw Error(fmt::format("{} must be a constant, without x", quote(text)));
  if (std::isnan(value.value)) throw Error(fmt::format("{} is not a number (NaN)", quote(text)));
  return value.value;
}

}  // namespace primitiva::internal

void primitiva::check_parameter_name(std::string_view name) {
  using namespace internal;
  constexpr std::size_t max_length = 64;
  if (name.size() > max_length || name.empty() ||
      (!is_identifier(name) && Scanner(name).peek_name() != name))
    throw Error(fmt::format(
        "{} is not a parameter name: use up to {} letters, digits and '_', starting with a letter",
        quote(name), max_length));
  if (name == "x" || named_constant(name))
    throw Error(
        fmt::format("{} already has a meaning{} and cannot be a parameter or any other name",
                    quote(name), name == "e" ? ", as Euler's number," : ""));
}
