#include "problems/formula/parser.h"

#include <fmt/format.h>
#include <primitiva/status.h>

#include <charconv>
#include <numbers>

#include "integrators/core/doubles.h"
#include "integrators/core/text.h"
#include "problems/formula/builder.h"

namespace primitiva::internal {
namespace {

using Id = TapeBuilder::Id;

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_'; }

std::optional<double> named_constant(std::string_view name) {
  if (name == "pi") return std::numbers::pi;
  if (name == "e") return std::numbers::e;
  if (name == "inf") return infinity;
  return std::nullopt;
}

/// Recursive descent; each method reads one level of precedence, from the loosest down.
class Parser {
public:
  Parser(std::string_view text, const Parameters& parameters)
      : text_(text), parameters_(parameters) {}

  Tape parse() {
    const Id root = conditional();
    if (peek() != '\0' || at_ < text_.size()) fail_on_leftover();
    return builder_.finish(root);
  }

private:
  char peek() {
    while (at_ < text_.size() && is_space(text_[at_])) ++at_;
    return at_ < text_.size() ? text_[at_] : '\0';
  }

  bool accept(std::string_view symbol) {
    peek();
    if (!text_.substr(at_).starts_with(symbol)) return false;
    at_ += symbol.size();
    return true;
  }

  /// Shows the formula around `position`, with a mark under it.
  [[noreturn]] void fail(std::size_t position, const std::string& cause) const {
    constexpr std::size_t context = 40;
    const std::size_t first = position > context ? position - context : 0;
    std::string shown(text_.substr(first, 2 * context));
    for (char& c : shown)
      if (c < ' ' || c > '~') c = is_space(c) ? ' ' : '?';
    throw Error(fmt::format("{} at character {}\n  {}\n  {:>{}}", cause, position + 1, shown, '^',
                            position - first + 1));
  }

  [[noreturn]] void fail_on_leftover() {
    const char c = peek();
    if (c == ',') fail(at_, "unexpected ',' (a decimal point is written '.')");
    if (c == ')') fail(at_, "')' has no matching '('");
    if (c == '=')
      fail(at_, "unexpected '=' (a formula is only the right-hand side; '==' compares)");
    if (is_letter(c) || is_digit(c) || c == '(')
      fail(at_, "an operator is missing (a product is written 2*x)");
    fail(at_, "unexpected character");
  }

  void close_bracket(std::size_t opened_at) {
    if (accept(")")) return;
    if (at_ >= text_.size()) fail(opened_at, "'(' is never closed; a ')' is missing for it");
    fail_on_leftover();
  }

  template <class Rule>
  Id nested(Rule rule) {
    if (++depth_ > max_formula_nesting)
      fail(at_, fmt::format("the formula is nested more than {} deep", max_formula_nesting));
    const Id result = (this->*rule)();
    --depth_;
    return result;
  }

  Id conditional() {
    const Id condition = either();
    if (!accept("?")) return condition;
    const Id yes = nested(&Parser::conditional);
    if (!accept(":")) fail(at_, "a ':' is missing after '?'");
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
    const std::size_t second = at_;
    if (compare_with(*result)) fail(second, "comparisons do not chain (write a < x && x < b)");
    return *result;
  }

  Id sum() {
    Id left = product();
    for (char c = peek(); c == '+' || c == '-'; c = peek()) {
      ++at_;
      left = builder_.binary(c == '+' ? Op::add : Op::subtract, left, product());
    }
    return left;
  }

  Id product() {
    Id left = signed_power();
    for (char c = peek(); c == '*' || c == '/'; c = peek()) {
      ++at_;
      left = builder_.binary(c == '*' ? Op::multiply : Op::divide, left, signed_power());
    }
    return left;
  }

  Id signed_power() {
    if (accept("-")) return builder_.negate(nested(&Parser::signed_power));
    if (accept("+")) return nested(&Parser::signed_power);
    const Id base = atom();
    if (!accept("^") && !accept("**")) return base;
    return builder_.binary(Op::power, base, nested(&Parser::signed_power));
  }

  Id atom() {
    const char c = peek();
    const std::size_t start = at_;
    if (is_digit(c) || c == '.') return number();
    if (is_letter(c)) return name();
    if (!accept("("))
      fail(at_, at_ < text_.size() ? "expected a number, a name or '('"
                                   : "the formula ends where a value is expected");
    const Id inside = nested(&Parser::conditional);
    close_bracket(start);
    return inside;
  }

  Id number() {
    double value = 0;
    const auto [end, error] = std::from_chars(&text_[at_], text_.data() + text_.size(), value);
    if (error == std::errc::result_out_of_range) fail(at_, "the number is out of range");
    if (error != std::errc()) fail(at_, "expected a number");
    at_ = static_cast<std::size_t>(end - text_.data());
    return builder_.constant(value);
  }

  Id name() {
    const std::size_t start = at_;
    while (at_ < text_.size() && (is_letter(text_[at_]) || is_digit(text_[at_]))) ++at_;
    const std::string_view word = text_.substr(start, at_ - start);
    // Only parameters tell letter case. E is more likely one that was left out than Euler's number.
    const std::string plain = word == "E" ? "E" : lower_case(word);
    const bool is_function = TapeBuilder::is_function(plain);
    if (is_function && peek() == '(') return call(plain, start);
    if (const auto found = parameters_.find(word); found != parameters_.end())
      return builder_.constant(found->second);
    if (plain == "x") return builder_.x();
    if (const auto value = named_constant(plain)) return builder_.constant(*value);
    if (is_function) fail(start, fmt::format("{} needs its argument in brackets", word));
    if (plain == "nan") fail(start, "NaN is not a number");
    fail(start, fmt::format("unknown {} {}", peek() == '(' ? "function" : "name", quote(word)));
  }

  Id call(std::string_view function, std::size_t start) {
    const std::size_t bracket = at_++;
    std::vector<Id> arguments;
    do {
      arguments.push_back(nested(&Parser::conditional));
    } while (accept(","));
    close_bracket(bracket);
    const auto result = builder_.call(function, arguments);
    if (!result)
      fail(start, fmt::format("{} does not take {} argument{}", function, arguments.size(),
                              arguments.size() == 1 ? "" : "s"));
    return *result;
  }

  std::string_view text_;
  const Parameters& parameters_;
  TapeBuilder builder_;
  std::size_t at_ = 0;
  unsigned depth_ = 0;
};

}  // namespace

Tape parse_tape(std::string_view text, const Parameters& parameters) {
  if (text.size() > max_formula_length)
    throw Error(fmt::format("the formula has {} characters; the limit is {}", text.size(),
                            max_formula_length));
  for (const auto& parameter : parameters) check_parameter_name(parameter.first);
  return Parser(text, parameters).parse();
}

double parse_constant(std::string_view text, const Parameters& parameters) {
  const Node value = parse_tape(text, parameters).back();
  if (value.op != Op::constant)
    throw Error(fmt::format("{} must be a constant, without x", quote(text)));
  if (std::isnan(value.value)) throw Error(fmt::format("{} is not a number (NaN)", quote(text)));
  return value.value;
}

void check_parameter_name(std::string_view name) {
  constexpr std::size_t max_length = 64;
  if (name.empty() || name.size() > max_length || !is_letter(name[0]) ||
      !std::ranges::all_of(name, [](char c) { return is_letter(c) || is_digit(c); }))
    throw Error(fmt::format(
        "{} is not a parameter name: use up to {} letters, digits and '_', starting with a letter",
        quote(name), max_length));
  if (name == "x" || named_constant(name))
    throw Error(fmt::format("{} already has a meaning and cannot be a parameter", quote(name)));
}

}  // namespace primitiva::internal
