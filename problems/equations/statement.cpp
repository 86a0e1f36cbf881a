#include "problems/equations/statement.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <primitiva/status.h>

#include "core/text.h"
#include "problems/formula/calls.h"
#include "problems/formula/scanner.h"

namespace primitiva::internal::typed {
namespace {

using Id = Algebra::Id;

constexpr std::string_view rate_suffix = "_t";

template <class Work>
auto about(const Line& line, const Work& work) {
  try {
    return work();
  } catch (const Error& error) {
    throw Error(line.origin + ": " + error.what());
  }
}

/// Adds the names that bear a prime or `_t` in the equation.
void find_functions(const Line& line, const Statement& statement, const Scope& scope,
                    std::vector<std::string>& names) {
  if (line.text.size() > max_formula_length) return;  // The parser says so.
  for (Scanner text(line.text); !text.at_end();) {
    const std::size_t start = text.position();
    const char first = text.peek();
    std::string_view word = text.peek_name();
    if (is_digit(first)) text.take_number();
    if (word.empty()) {
      if (!is_digit(first)) text.accept({&first, 1});
      continue;
    }
    text.accept(word);
    const bool has_prime = text.take_primes() > 0;
    if (scope.values.contains(word) || scope.tables.contains(word)) continue;
    const bool is_rate = word.size() > rate_suffix.size() && word.ends_with(rate_suffix);
    if (!is_rate && !has_prime) continue;
    if (is_rate && !statement.has_time)
      text.fail(start, fmt::format("{} makes this a problem in time, which needs --initial and "
                                   "--until",
                                   quote(word)));
    if (is_rate) word.remove_suffix(rate_suffix.size());
    if (word == "x" || word == "pi" || (word == "t" && statement.has_time))
      text.fail(start, fmt::format("{} cannot be an unknown; a prime differentiates by x", word));
    if (scope.values.contains(word) || scope.tables.contains(word))
      text.fail(start, fmt::format("{} is given, so it cannot be an unknown", word));
    if (std::ranges::count(names, word) == 0) names.emplace_back(word);
  }
}

class Names final : public Vocabulary {
public:
  /// `end` is where a condition holds.
  Names(const Formulas& formulas, const Scope& scope, bool has_time, std::optional<double> end,
        Algebra& algebra)
      : formulas_(formulas), scope_(scope), has_time_(has_time), end_(end), algebra_(algebra) {}

  std::optional<Id> read(std::string_view word, std::size_t start, Scanner& text,
                         const std::function<Id()>& bracket) override {
    if (word == "t" && has_time_) return algebra_.x(t_axis);
    if (const auto table = scope_.tables.find(word); table != scope_.tables.end())
      return read_table_slope(table->second, start, text, bracket);
    const bool is_rate = has_time_ && !index_of(word) && word.ends_with(rate_suffix);
    const auto index = index_of(is_rate ? word.substr(0, word.size() - rate_suffix.size()) : word);
    if (!index || (text.peek() == '(' && is_function(word))) return std::nullopt;
    const Jet jet{*index, text.take_primes(), is_rate};
    if (jet.order > max_derivative)
      text.fail(start, fmt::format("derivatives are limited to the order {}", max_derivative));
    if (*index < formulas_.n_functions && text.peek() == '(')
      read_argument(word, start, text, bracket);
    return node_of(algebra_, jet);
  }

  std::string hint(std::string_view word) const override {
    if (word.ends_with("_tt"))
      return " (write a second derivative by t as two equations, u_t = v and v_t = ...)";
    if (word.ends_with("_x") || word.ends_with("xx") || word.starts_with("dx") ||
        word.starts_with("d2") || (word.starts_with('d') && index_of(word.substr(1))))
      return " (a derivative by x is written with primes, as in u'')";
    if (word == "t") return " (the variable is x; t is the time, with --initial and --until)";
    if (word == "sgn") return " (it is written sign)";
    return " (the variable is x; an unknown bears a prime or _t in some equation; a constant takes "
           "--param or --unknown)";
  }

private:
  std::optional<unsigned> index_of(std::string_view name) const {
    const auto found = std::ranges::find(formulas_.names, name);
    if (found == formulas_.names.end()) return std::nullopt;
    return static_cast<unsigned>(found - formulas_.names.begin());
  }

  /// As in k'(x).
  std::optional<Id> read_table_slope(const std::shared_ptr<const Tabulated>& table,
                                     std::size_t start, Scanner& text,
                                     const std::function<Id()>& bracket) {
    const unsigned n_primes = text.take_primes();
    if (n_primes == 0) return std::nullopt;
    if (n_primes > 1 || text.peek() != '(')
      text.fail(start, "a table has only one derivative, as in k'(x)");
    return algebra_.special(table->slope(), 0, bracket());
  }

  /// Takes what repeats where a function is looked at, as in u(x), or u(0) in a condition. A
  /// bracket that holds an unknown is left, as a factor.
  void read_argument(std::string_view word, std::size_t start, Scanner& text,
                     const std::function<Id()>& bracket) {
    if (text.accept("(x)") || text.accept("(x,t)") || text.accept("(x, t)")) return;
    if (holds_an_unknown(text)) return;
    if (has_time_ && has_comma(text))
      text.fail(start, fmt::format("write {0} without its arguments; the option says where and "
                                   "when it holds",
                                   word));
    const Node argument = algebra_[bracket()];
    if (end_ && argument.op == Op::constant && argument.value == *end_) return;
    text.fail(start,
              end_ && argument.op == Op::constant
                  ? fmt::format("this condition holds at x = {}, not at {}", *end_, argument.value)
                  : fmt::format("{0}(...) is ambiguous (a product is written {0}*(...), and "
                                "{0} cannot be taken at another point)",
                                word));
  }

  static bool has_comma(Scanner text) {
    for (char next = 0; !text.at_end() && next != ')'; text.accept({&next, 1}))
      if (next = text.peek(); next == ',') return true;
    return false;
  }

  /// Whether the bracket that comes next does.
  bool holds_an_unknown(Scanner text) const {
    int depth = 0;
    do {
      const std::string_view word = text.peek_name();
      if (const auto index = index_of(word); index && *index < formulas_.n_functions) return true;
      const char next = text.peek();
      depth += next == '(' ? 1 : next == ')' ? -1 : 0;
      text.accept(word.empty() ? std::string_view(&next, 1) : word);
    } while (depth > 0 && !text.at_end());
    return false;
  }

  const Formulas& formulas_;
  const Scope& scope_;
  bool has_time_;
  std::optional<double> end_;
  Algebra& algebra_;
};

class Reader {
public:
  Reader(const Statement& statement, const Scope& scope, Algebra& algebra)
      : statement_(statement), scope_(scope), algebra_(algebra) {}

  Formulas read() {
    name_unknowns();
    for (const Line& line : statement_.equations)
      formulas_.equations.push_back(about(line, [&] { return equality(line.text, std::nullopt); }));
    if (formulas_.n_functions != statement_.equations.size())
      throw Error(fmt::format(
          "there {} for {} unknown function{} ({})",
          statement_.equations.size() == 1
              ? "is 1 equation"
              : fmt::format("are {} equations", statement_.equations.size()),
          formulas_.n_functions, formulas_.n_functions == 1 ? "" : "s",
          formulas_.n_functions == 0
              ? "an unknown bears a prime or _t"
              : fmt::format("{}", fmt::join(std::span(formulas_.names).first(formulas_.n_functions),
                                            ", "))));
    formulas_.left = conditions(statement_.left, statement_.domain.lo);
    formulas_.right = conditions(statement_.right, statement_.domain.hi);
    formulas_.starts.resize(formulas_.n_functions);
    for (const auto* lines : {&statement_.initial, &statement_.guesses})
      for (const Line& line : *lines) about(line, [&] { read_start(line.text); });
    return formulas_;
  }

private:
  void name_unknowns() {
    if (statement_.equations.empty()) throw Error("there is no equation");
    if (statement_.equations.size() > max_equations || statement_.constants.size() > max_constants)
      throw Error(fmt::format("the limits are {} equations and {} unknown constants", max_equations,
                              max_constants));
    for (const Line& line : statement_.equations)
      about(line, [&] { find_functions(line, statement_, scope_, formulas_.names); });
    formulas_.n_functions = formulas_.names.size();
    for (const auto& [name, start] : statement_.constants) {
      check_parameter_name(name);
      if (std::ranges::count(formulas_.names, name) > 0 || scope_.values.contains(name) ||
          scope_.tables.contains(name))
        throw Error(fmt::format("the unknown constant {} already has another meaning", name));
      if (!std::isfinite(start))
        throw Error(fmt::format("the starting value of {} is not finite", name));
      formulas_.names.push_back(name);
    }
  }

  std::vector<Id> sides(std::string_view text, std::optional<double> end) {
    Names names(formulas_, scope_, statement_.has_time, end, algebra_);
    std::vector<Id> found = parse_sides(text, scope_, names, algebra_);
    // This drops a term whose factor is 0, and its order with it.
    for (Id& side : found) side = algebra_.replace(side, {});
    return found;
  }

  std::array<Id, 2> equality(std::string_view text, std::optional<double> end) {
    const std::vector<Id> found = sides(text, end);
    if (found.size() != 2)
      throw Error(fmt::format("{} needs one '=' between two sides", quote(text)));
    if (!algebra_.uses(algebra_.minus(found[0], found[1]), Uses::unknown))
      throw Error(fmt::format("{} says nothing about any unknown", quote(text)));
    return {found[0], found[1]};
  }

  /// From dirichlet=V, neumann=V or robin=A,B,V.
  Id spelled_condition(const std::string& kind, std::string_view list, double end) {
    if (formulas_.n_functions > 1)
      throw Error(
          fmt::format("{} does not say which unknown it is about; write an equation, such "
                      "as \"{} = 0\"",
                      kind, formulas_.names[0]));
    std::vector<Id> values;
    for (const std::string_view item : split_list(list, ','))
      std::ranges::copy(sides(item, end), std::back_inserter(values));
    if (values.size() != (kind == "robin" ? 3 : 1))
      throw Error("expected dirichlet=V, neumann=V or robin=A,B,V");
    const Id u = node_of(algebra_, {0, 0});
    const Id du = node_of(algebra_, {0, 1});
    const Id sum = kind == "robin"
                       ? algebra_.plus(algebra_.times(values[0], u), algebra_.times(values[1], du))
                   : kind == "neumann" ? du
                                       : u;
    if (algebra_.is(sum, 0)) throw Error("a Robin condition with A = B = 0 says nothing");
    return algebra_.minus(sum, values.back());
  }

  std::vector<Id> conditions(const std::vector<Line>& lines, double end) {
    std::vector<Id> found;
    for (const Line& line : lines)
      about(line, [&] {
        const std::size_t equals = line.text.find('=');
        const std::string kind = lower_case(trim(std::string_view(line.text).substr(0, equals)));
        if (kind == "none" && equals == std::string::npos) return;
        if (equals != std::string::npos &&
            (kind == "dirichlet" || kind == "neumann" || kind == "robin")) {
          found.push_back(spelled_condition(kind, line.text.substr(equals + 1), end));
        } else {
          const auto [left, right] = equality(line.text, end);
          found.push_back(algebra_.minus(left, right));
        }
        if (algebra_.uses(found.back(), Uses::delta))
          throw Error("a condition cannot hold a delta");
      });
    return found;
  }

  void read_start(std::string_view text) {
    const std::vector<Id> found = sides(text, std::nullopt);
    const Node& named = algebra_[found.front()];
    const Jet jet = found.size() == 2 && is_jet(named) ? jet_of(named) : Jet{};
    if (algebra_.uses(found.back(), Uses::delta))
      throw Error("this cannot hold a delta; a narrow Gaussian may stand for it");
    if ((found.size() == 1 ? formulas_.n_functions > 1 : !is_jet(named)) ||
        jet != Jet{jet.unknown} || jet.unknown >= formulas_.n_functions ||
        algebra_.uses(found.back(), Uses::unknown))
      throw Error(
          fmt::format("expected an unknown function, '=' and a formula in x, as in \"{} = 1 "
                      "- x\"",
                      formulas_.names[0]));
    if (formulas_.starts[jet.unknown])
      throw Error(fmt::format("{} is given twice", formulas_.names[jet.unknown]));
    formulas_.starts[jet.unknown] =
        algebra_.replace(found.back(), {{algebra_.x(t_axis), algebra_.constant(0)}});
  }

  const Statement& statement_;
  const Scope& scope_;
  Algebra& algebra_;
  Formulas formulas_;
};

}  // namespace

Formulas read_statement(const Statement& statement, const Scope& scope, Algebra& algebra) {
  return Reader(statement, scope, algebra).read();
}

}  // namespace primitiva::internal::typed
