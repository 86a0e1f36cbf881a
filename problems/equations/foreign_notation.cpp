#include "problems/equations/foreign_notation.h"

#include <regex>

#include <primitiva/status.h>

#include "core/text.h"
#include "problems/formula/calls.h"
#include "problems/formula/parser.h"
#include "problems/formula/scanner.h"

namespace primitiva::internal::typed {
namespace {

/// `std::regex` takes stack for each character.
constexpr std::size_t max_translated = 1000;

/// In a pattern, @ stands for a name, and # for the variable of space.
std::regex pattern_of(std::string_view pattern, const std::string& variable) {
  std::string text;
  for (const char c : pattern)
    text += c == '@'   ? R"re([^\s\d\-+*/^=(),\[\]'{}<>.~?:\\][^\s\-+*/^=(),\[\]'{}<>.~?:\\]*)re"
            : c == '#' ? variable
                       : std::string(1, c);
  return std::regex(text);
}

/// It takes any name for a variable.
class AnyNames final : public Vocabulary {
public:
  std::optional<Id> read(std::string_view word, std::size_t /*start*/, Scanner& /*text*/,
                         const std::function<Id()>& /*formula*/) override {
    if (word.ends_with('_')) throw Error("a subscript is missing");
    return is_function(lower_case(word)) ? std::nullopt : std::optional(builder.x());
  }
  Id differentiated(Id value, Scanner& text) override {
    if (text.take_primes() == 0 && text.peek() == '_' && builder[value].op == Op::constant)
      throw Error("it is a constant");
    return value;
  }
  std::string hint(std::string_view /*word*/) const override { return {}; }

  TapeBuilder builder;
};

bool is_readable(const std::string& text) try {
  AnyNames names;
  return !parse_sides(text, {}, names, names.builder).empty();
} catch (const Error&) {
  return false;
}

/// From the arguments after the first, as in diff(u, x, 2).
std::string subscripts_of(std::span<const std::string_view> arguments,
                          const std::string& variable) {
  std::string found;
  std::string last = variable;
  bool is_counted = true;
  for (const std::string_view argument : arguments) {
    const bool is_count = argument.size() == 1 && is_digit(argument[0]);
    if (!is_count) last = argument;
    for (int n = is_count ? argument[0] - '0' - (is_counted ? 0 : 1) : 1; n > 0; --n) found += last;
    is_counted = is_count;
  }
  return arguments.empty() ? variable : found;
}

/// Rewrites the last call of an operator such as diff or Dx. Returns whether there was one.
bool rewrite_call(std::string& text, const std::string& variable) {
  const std::regex call = pattern_of(
      R"re(\b(?:d/d(\w) ?|[Dd]_?((?:#|t)+)|(laplacian|laplace|lap)|diff|Derivative|D|grad|div)\()re",
      variable);
  std::smatch last;
  for (std::sregex_iterator match(text.begin(), text.end(), call), end; match != end; ++match)
    last = *match;
  if (last.empty()) return false;
  const auto start = static_cast<std::size_t>(last.position());
  const std::size_t first = start + last.str().size();
  std::size_t close = first;
  for (int depth = 0; close < text.size() && (depth > 0 || text[close] != ')'); ++close)
    depth += text[close] == '(' ? 1 : text[close] == ')' ? -1 : 0;
  const std::vector arguments =
      split_list(std::string_view(text).substr(first, close - first), ',');
  if (close == text.size() || arguments.empty()) return false;
  const std::string marks = last[1].matched   ? last[1].str()
                            : last[2].matched ? last[2].str()
                            : last[3].matched
                                ? variable + variable
                                : subscripts_of(std::span(arguments).subspan(1), variable);
  const std::string inside(arguments[0]);
  text.replace(start, close + 1 - start,
               (std::regex_match(inside, pattern_of("@", variable)) ? inside : "(" + inside + ")") +
                   "_" + marks);
  return true;
}

}  // namespace

std::optional<std::string> in_our_notation(std::string text, const std::string& variable) {
  if (text.size() > max_translated || !std::ranges::all_of(split_characters(text), is_printable))
    return std::nullopt;
  const std::string typed = text;
  const auto rewrite = [&](std::string_view pattern, const std::string& result) {
    text = std::regex_replace(text, pattern_of(pattern, variable), result);
  };
  rewrite(R"re(\.([*/^]))re", "$1");
  rewrite(R"re(\b(?:np|sp|math|numpy|sympy)\.)re", "");
  rewrite(R"re(\[)re", "(");
  rewrite(R"re(\])re", ")");
  rewrite(R"re(\\partial ?)re", "∂");
  rewrite(R"re(_\{(\w+)\})re", "_$1");
  rewrite(R"re(∂_?(#+|t+) (@)(?![^\s\-+*/=)]))re", "$2_$1");
  rewrite(R"re(∂_?(#+|t+) ?\()re", "D$1(");
  rewrite(R"re(∂ ?(?!_))re", "d");
  rewrite(R"re(^\s*Eq\(((?:[^(),]|\((?:[^()]|\([^()]*\))*\))*), ?(.*)\)\s*$)re", "$1 = $2");
  if (std::smatch found;
      std::regex_search(text, found, pattern_of(R"re(\b([a-zA-Z])##\b)re", variable)))
    rewrite(R"re(\b()re" + found[1].str() + R"re()((?:#|t)+)\b)re", "$1_$2");
  rewrite(R"re(\\frac\{(d[^{}]*)\}\{(d[^{}]*)\})re", "$1/$2");
  rewrite(R"re(\{(\w), ?(\d)\})re", "$1, $2");
  rewrite(R"re(\\frac\{([^{}]*)\}\{([^{}]*)\})re", "(($1)/($2))");
  rewrite(R"re(\^\{([^{}]*)\})re", "^($1)");
  rewrite(R"re(\\cdot)re", "*");
  rewrite(R"re(\\)re", "");
  rewrite(R"re((\w|'|[^ -~])\((?:[t0], ?#|#, ?[t0])\))re", "$1");
  rewrite(R"re((\w|'|[^ -~])\(t, ?([\d.]+)\))re", "$1($2)");
  rewrite(R"re(((?:diff|Derivative|D)\(@)\((?:#|t)\))re", "$1");
  rewrite(R"re((@)(?:\(#\))?\.diff\()re", "diff($1, ");
  rewrite(R"re(\bd(?:\^?2|²) ?(@) ?/ ?d ?(\w)(?:\^?2|²))re", "$1_$2$2");
  rewrite(R"re(\bd(?:\^?3|³) ?(@) ?/ ?d ?(\w)(?:\^?3|³))re", "$1_$2$2$2");
  rewrite(R"re(\bd(?:\^?4|⁴) ?(@) ?/ ?d ?(\w)(?:\^?4|⁴))re", "$1_$2$2$2$2");
  rewrite(R"re(\bd ?(@) ?/ ?d ?(\w)\b)re", "$1_$2");
  rewrite(R"re((?:∇²|∇\^2|Δ(?=[a-z]\b)) ?(@))re", "$1_" + variable + variable);
  while (rewrite_call(text, variable)) {
  }
  for (int n = 0; n < 2; ++n) rewrite(R"re((_(?:#|t)+)_((?:#|t)+)\b)re", "$1$2");
  if (!std::regex_search(text, std::regex("[^=<>!]=[^=]"))) rewrite("==|~", "=");
  return text != typed && is_readable(text) ? std::optional(text) : std::nullopt;
}

}  // namespace primitiva::internal::typed
