// A statement is read in two passes. The first parses each line, with the unknowns numbered as
// `Notation` has them. Only then is it known which have velocities and whether they are complex, so
// the second gives them their final numbers, and splits each formula into real parts.

#include "problems/equations/statement.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/text.h"
#include "problems/equations/foreign_notation.h"
#include "problems/equations/notation.h"
#include "problems/equations/velocities.h"
#include "problems/formula/complex_parts.h"

namespace primitiva::internal::typed {
namespace {

using Id = Algebra::Id;

class Reader {
public:
  Reader(const Statement& statement, const Scope& scope, Algebra& algebra)
      : statement_(statement),
        algebra_(algebra),
        glossary_(statement, scope),
        notation_(statement, scope, glossary_, algebra),
        n_functions_(static_cast<unsigned>(glossary_.functions.size())),
        parts_(algebra, [this](Id id) { return final_variable(id); }) {}

  Formulas read() {
    for (const Glossary::Definition& own : glossary_.definitions)
      about(own.formula, [&] { notation_.definitions[own.name] = one_side(own.formula.text); });
    for (const Line& line : statement_.equations)
      about(line, [&] { equations_.push_back({equality(line.text, std::nullopt), &line}); });
    const std::array conditions{read_conditions(statement_.left, 0),
                                read_conditions(statement_.right, 1)};
    for (unsigned j = n_functions_; const auto& [name, start] : statement_.constants)
      starts_[j++] = start.imag() == 0
                         ? algebra_.constant(start.real())
                         : algebra_.plus(algebra_.constant(start.real()),
                                         algebra_.times(algebra_.imaginary_unit(),
                                                        algebra_.constant(start.imag())));
    for (const auto* lines : {&statement_.initial, &statement_.guesses})
      for (const Line& line : *lines) about(line, [&] { read_start(line.text); });
    std::vector<Id> stop;
    if (const auto& line = statement_.stop)
      about(*line, [&] { stop = notation_.sides(line->text); });
    add_velocities();

    formulas_.is_complex = algebra_.is_complex();
    n_parts_ = formulas_.is_complex && statement_.eigenvalue.empty() ? 2 : 1;
    name_unknowns();
    for (const Number& number : notation_.numbers)
      for (const Id part : all_parts(number.formula))
        formulas_.numbers.push_back({part, number.position, number.side});
    for (const Parsed& own : equations_) about(*own.line, [&] { add_equation(own); });
    check_counts();
    for (std::size_t end = 0; end < 2; ++end)
      for (const Parsed& own : conditions.at(end))
        about(*own.line, [&] {
          for (const auto& [left, right] : real_equalities(own))
            (end == 0 ? formulas_.left : formulas_.right).push_back(algebra_.minus(left, right));
        });
    for (const Glossary::Definition& own : ordered_reports())
      about(own.formula, [&] { add_report(own.name); });
    if (const auto& line = statement_.stop) about(*line, [&] { add_stop(stop); });
    formulas_.warnings = glossary_.warnings;
    return std::move(formulas_);
  }

private:
  struct Parsed {
    std::array<Id, 2> sides;
    const Line* line;
  };

  template <class Work>
  void about(const Line& line, const Work& work) const {
    try {
      work();
    } catch (const Error& error) {
      const auto ours = in_our_notation(line.text, statement_.variable);
      throw Error(fmt::format("{}: {}{}", line.origin, error.what(),
                              ours ? "\nin our notation, it is: " + *ours : ""));
    }
  }

  Id one_side(std::string_view text, std::optional<double> end = std::nullopt) {
    const std::vector<Id> found = notation_.sides(text, end);
    if (found.size() != 1) throw Error(fmt::format("{} has an '=' too many", quote(text)));
    return found[0];
  }

  std::array<Id, 2> equality(std::string_view text, std::optional<double> end) {
    const std::vector<Id> found = notation_.sides(text, end);
    if (found.size() != 2)
      throw Error(fmt::format("{} needs one '=' between two sides", quote(text)));
    return {found[0], found[1]};
  }

  /// From dirichlet=V, neumann=V or robin=A,B,V.
  std::array<Id, 2> spelled_condition(const std::string& kind, std::string_view list, double end) {
    if (n_functions_ > 1)
      throw Error(
          fmt::format("{} does not say which unknown it is about; write an equation, such "
                      "as \"{} = 0\"",
                      kind, glossary_.functions[0]));
    std::vector<Id> values;
    for (const std::string_view item : split_list(list, ',')) values.push_back(one_side(item, end));
    if (values.size() != (kind == "robin" ? 3 : 1))
      throw Error("expected dirichlet=V, neumann=V or robin=A,B,V");
    const Id u = node_of(algebra_, {0, 0});
    const Id du = node_of(algebra_, {0, 1});
    const Id sum = kind == "robin"
                       ? algebra_.plus(algebra_.times(values[0], u), algebra_.times(values[1], du))
                   : kind == "neumann" ? du
                                       : u;
    if (algebra_.is(sum, 0)) throw Error("a Robin condition with A = B = 0 says nothing");
    return {sum, values.back()};
  }

  std::vector<Parsed> read_conditions(const std::vector<Line>& lines, std::size_t side) {
    const double end = side == 0 ? statement_.domain.lo : statement_.domain.hi;
    std::vector<Parsed> found;
    for (const Line& line : lines)
      about(line, [&] {
        const std::size_t equals = line.text.find('=');
        const std::string kind = lower_case(trim(std::string_view(line.text).substr(0, equals)));
        if (equals == std::string::npos && (kind == "none" || kind == "bounded")) {
          formulas_.is_bounded.at(side) |= kind == "bounded";
          return;
        }
        const bool is_spelled = equals != std::string::npos && n_functions_ > 0 &&
                                (kind == "dirichlet" || kind == "neumann" || kind == "robin");
        found.push_back({is_spelled ? spelled_condition(kind, line.text.substr(equals + 1), end)
                                    : equality(line.text, end),
                         &line});
        if (std::ranges::any_of(found.back().sides,
                                [&](Id id) { return algebra_.uses(id, Uses::delta); }))
          throw Error("a condition cannot hold a delta");
      });
    return found;
  }

  void read_start(std::string_view text) {
    const std::vector<Id> found = notation_.sides(text);
    const Node named = algebra_[found.front()];
    const Jet jet = found.size() == 2 && is_jet(named) ? jet_of(named) : Jet{};
    const Id value = with_jets(algebra_, found.back(), [&](Jet own) {
      const bool is_constant = own == Jet{own.unknown} && own.unknown >= n_functions_ &&
                               own.unknown < n_functions_ + statement_.constants.size();
      return is_constant ? std::optional(starts_.at(own.unknown)) : std::nullopt;
    });
    if (std::ranges::any_of(jets_in(algebra_, value),
                            [](Jet own) { return own.unknown >= first_number; }))
      throw Error(
          "this cannot hold an integral or a value at a point; give that number by --param");
    if (algebra_.uses(value, Uses::delta))
      throw Error("this cannot hold a delta; a narrow Gaussian may stand for it");
    if ((found.size() == 1 ? n_functions_ != 1 : !is_jet(named)) || jet.order > 0 ||
        jet.unknown >= Notation::first_velocity || algebra_.uses(value, Uses::unknown))
      throw Error(fmt::format(
          "expected an unknown function, '=' and a formula in {0}, as in \"{1} = 1 - {0}\"",
          statement_.variable, n_functions_ > 0 ? glossary_.functions[0] : "u"));
    const unsigned unknown = jet.unknown + (jet.is_rate ? Notation::first_velocity : 0);
    if (jet.is_rate && !notation_.with_velocities.contains(jet.unknown))
      throw Error(fmt::format("{0} takes an initial value only where an equation holds {0}t",
                              name_of(unknown)));
    if (jet.unknown >= n_functions_ && (!jet.is_rate || algebra_.uses(value, Uses::x)))
      throw Error(fmt::format("{} is a number, which starts at the value that --unknown gives it",
                              name_of(jet.unknown)));
    const Id at_start = algebra_.uses(value, Uses::t)
                            ? algebra_.replace(value, {{algebra_.x(t_axis), algebra_.constant(0)}})
                            : value;
    if (!starts_.emplace(unknown, at_start).second)
      throw Error(fmt::format("{} is given twice", name_of(unknown)));
  }

  std::string name_of(unsigned unknown) const {
    if (unknown >= Notation::first_velocity)
      return name_of(unknown - Notation::first_velocity) + "_t";
    return unknown < n_functions_ ? glossary_.functions[unknown]
                                  : statement_.constants[unknown - n_functions_].first;
  }

  void add_velocities() {
    for (const unsigned j : notation_.with_velocities) {
      const unsigned velocity = Notation::first_velocity + j;
      if (std::ranges::none_of(equations_,
                               [&](const Parsed& own) {
                                 return holds(algebra_, algebra_.minus(own.sides[0], own.sides[1]),
                                              velocity);
                               }) &&
          !starts_.contains(velocity))
        throw Error(fmt::format("{0}t stands in no equation; for it, give an initial value of {0}",
                                name_of(velocity)));
      if (!starts_.contains(velocity))
        throw Error(fmt::format("the initial value of {0} is missing, as in \"{0} = 0\"",
                                name_of(velocity)));
      std::vector<Id*> sides;
      for (Parsed& own : equations_) sides.insert(sides.end(), {own.sides.data(), &own.sides[1]});
      std::vector<Id*> others(notation_.numbers.size());
      std::ranges::transform(notation_.numbers, others.begin(),
                             [](Number& own) { return &own.formula; });
      const Id rate = introduce_velocity(algebra_, j, velocity, sides, others, starts_[velocity]);
      equations_.push_back({{rate, node_of(algebra_, {velocity})}, equations_[0].line});
    }
  }

  void name_unknowns() {
    std::vector<unsigned> order;
    const auto n_named = static_cast<unsigned>(n_functions_ + statement_.constants.size());
    for (const auto& [first, last] : {std::pair{0U, n_functions_}, {n_functions_, n_named}}) {
      formulas_.n_functions = n_parts_ * order.size();
      for (unsigned j = first; j < last; ++j) order.push_back(j);
      for (unsigned j = first; j < last; ++j)
        if (notation_.with_velocities.contains(j)) order.push_back(Notation::first_velocity + j);
    }
    for (const unsigned j : order) {
      final_numbers_[j] = static_cast<unsigned>(formulas_.names.size());
      const std::vector<Id> start = starts_.contains(j) ? all_parts(starts_[j]) : std::vector<Id>();
      for (unsigned part = 0; part < n_parts_; ++part)
        formulas_.names.push_back({part_name(name_of(j), part, n_parts_),
                                   j >= Notation::first_velocity,
                                   start.empty() ? std::nullopt : std::optional(start[part])});
    }
  }

  static std::string part_name(const std::string& name, std::size_t part, std::size_t n_parts) {
    return n_parts == 1 ? name : fmt::format("{}({})", part == 0 ? "re" : "im", name);
  }

  ComplexParts::Value final_variable(Id id) {
    if (!is_jet(algebra_[id])) return {id};
    Jet jet = jet_of(algebra_[id]);
    if (jet.unknown >= Notation::first_mark) return {algebra_.constant(0)};
    bool is_real = n_parts_ == 1;
    if (jet.unknown >= first_number) {
      const unsigned k = jet.unknown - first_number;
      is_real |= algebra_.is(formulas_.numbers[n_parts_ * (k + 1) - 1].formula, 0);
      jet.unknown = first_number + n_parts_ * k;
    } else {
      jet.unknown = final_numbers_.at(jet.unknown);
    }
    const Id re = node_of(algebra_, jet);
    ++jet.unknown;
    return {re, is_real ? std::nullopt : std::optional(node_of(algebra_, jet))};
  }

  /// One part if it is real by its form. This drops a term whose factor is 0, and its order with
  /// it.
  std::vector<Id> parts_of(Id root) {
    if (!statement_.eigenvalue.empty() && formulas_.is_complex) return {algebra_.replace(root, {})};
    const auto [re, im] = parts_.of(root);
    return im ? std::vector{re, *im} : std::vector{re};
  }

  std::vector<Id> all_parts(Id root) {
    std::vector<Id> parts = parts_of(root);
    parts.resize(n_parts_, algebra_.constant(0));
    return parts;
  }

  std::vector<std::array<Id, 2>> real_equalities(const Parsed& own) {
    const std::vector<Id> left = all_parts(own.sides[0]);
    const std::vector<Id> right = all_parts(own.sides[1]);
    std::vector<std::array<Id, 2>> found;
    for (unsigned part = 0; part < n_parts_; ++part) {
      const Id difference = algebra_.minus(left[part], right[part]);
      if (algebra_.uses(difference, Uses::unknown))
        found.push_back({left[part], right[part]});
      else if (n_parts_ == 1 || !algebra_.is(difference, 0) || (part == 1 && found.empty()))
        throw Error(fmt::format("{}{} says nothing about any unknown",
                                n_parts_ == 1 ? "" : "a part of ", quote(own.line->text)));
    }
    return found;
  }

  bool holds_a_function(Id root) const {
    return std::ranges::any_of(jets_in(algebra_, root),
                               [&](Jet jet) { return jet.unknown < formulas_.n_functions; });
  }

  void check_is_a_number(Id root) {
    if (holds_a_function(root) || algebra_.uses(root, Uses::x | Uses::delta))
      throw Error(fmt::format(
          "this must be a number, and depends on {0}; take a function at a point, as in {1}(0), or "
          "as in integral({1})",
          statement_.variable, n_functions_ > 0 ? glossary_.functions[0] : "u"));
  }

  std::optional<Id> content_of(const Parsed& own) {
    if (notation_.contents.empty()) return std::nullopt;
    const Id difference = algebra_.minus(own.sides[0], own.sides[1]);
    Id content = algebra_.constant(0);
    for (const Jet jet : jets_in(algebra_, difference))
      if (jet.unknown >= Notation::first_mark)
        if (const Id weight = algebra_.slope(difference, node_of(algebra_, jet));
            !algebra_.uses(weight, Uses::t | Uses::unknown | Uses::prime | Uses::delta))
          content = algebra_.plus(
              content,
              algebra_.times(weight, notation_.contents[jet.unknown - Notation::first_mark]));
    return algebra_.is(content, 0) ? std::nullopt : std::optional(content);
  }

  void check_is_unambiguous(const Parsed& own) {
    for (const Jet jet : jets_in(algebra_, algebra_.minus(own.sides[0], own.sides[1])))
      if (notation_.doubtful_numbers.contains(node_of(algebra_, jet)))
        throw Error(
            "a name before a sum in brackets is ambiguous: write u*(a - b) for a product, and u((a "
            "- b)) for the value at that point");
  }

  std::vector<std::size_t> typed_numbers(const Parsed& own, std::size_t part) {
    std::vector<std::size_t> found;
    for (const Jet jet :
         jets_in(algebra_, algebra_.binary(Op::subtract, own.sides[0], own.sides[1])))
      if (jet.unknown >= first_number && jet.unknown < Notation::first_mark)
        found.push_back(std::size_t{n_parts_} * (jet.unknown - first_number) + part);
    return found;
  }

  void add_equation(const Parsed& own) {
    const std::vector equalities = real_equalities(own);
    const std::optional<Id> content =
        equalities.size() == n_parts_ ? content_of(own) : std::nullopt;
    for (std::size_t part = 0; const auto& [left, right] : equalities) {
      if (holds_a_function(left) || holds_a_function(right)) {
        check_is_unambiguous(own);
        formulas_.equations.push_back(
            {{left, right}, content ? std::optional(all_parts(*content)[part]) : std::nullopt});
      } else {
        formulas_.of_numbers.push_back({algebra_.minus(left, right), typed_numbers(own, part)});
        check_is_a_number(formulas_.of_numbers.back().formula);
      }
      ++part;
    }
  }

  void check_counts() const {
    if (n_functions_ > 0 && formulas_.equations.size() == formulas_.n_functions) return;
    const std::size_t n_velocities = formulas_.n_functions / n_parts_ - n_functions_;
    const std::size_t count = formulas_.equations.size() / n_parts_ - n_velocities;
    throw Error(fmt::format(
        "there {} {} for {} ({}){}{}", count == 1 ? "is" : "are", counted(count, "equation"),
        counted(n_functions_, "unknown function"),
        n_functions_ == 0
            ? "an unknown bears a derivative; an equation in t alone takes --domain t=A:B"
            : fmt::format("{}", fmt::join(glossary_.functions, ", ")),
        formulas_.of_numbers.empty()
            ? ""
            : ", besides those of numbers alone; an unknown number takes --unknown",
        n_parts_ == 1 ? "" : "; in a complex problem, each unknown and each equation is complex"));
  }

  std::vector<Glossary::Definition> ordered_reports() const {
    std::vector<Glossary::Definition> reports;
    reports.reserve(glossary_.report_names.size());
    for (const std::string& name : glossary_.report_names)
      reports.push_back(
          *std::ranges::find(glossary_.definitions, name, &Glossary::Definition::name));
    return reports;
  }

  void add_report(const std::string& name) {
    const std::vector<Id> parts = parts_of(notation_.definitions.at(name));
    for (std::size_t part = 0; part < parts.size(); ++part) {
      check_is_a_number(parts[part]);
      formulas_.reports.push_back({part_name(name, part, parts.size()), parts[part]});
    }
  }

  /// A formula that is positive where the condition holds.
  Id margin_of(Id condition) {
    const Node node = algebra_[condition];
    if (node.op == Op::less || node.op == Op::less_equal) return algebra_.minus(node.b, node.a);
    if (node.op == Op::select && algebra_.is(node.b, 1))
      return algebra_.is(node.c, 0)
                 ? margin_of(node.a)
                 : algebra_.binary(Op::max, margin_of(node.a), margin_of(node.c));
    if (node.op == Op::select && algebra_.is(node.c, 0))
      return algebra_.binary(Op::min, margin_of(node.a), margin_of(node.b));
    throw Error("expected two sides with '=', '<' or '>' between them, as in \"u(1) = 0.5\"");
  }

  void add_stop(const std::vector<Id>& sides) {
    const bool is_equality = sides.size() == 2;
    const std::vector<Id> parts =
        parts_of(is_equality ? algebra_.minus(sides[0], sides[1]) : sides[0]);
    if (parts.size() > 1) throw Error("this is complex; compare its re, im or abs");
    check_is_a_number(parts[0]);
    if (algebra_.is_constant(parts[0])) throw Error("this does not change with time");
    formulas_.stop = {is_equality ? parts[0] : margin_of(parts[0]), is_equality};
  }

  const Statement& statement_;
  Algebra& algebra_;
  Glossary glossary_;
  Notation notation_;
  unsigned n_functions_;  ///< As they were typed.
  std::vector<Parsed> equations_;
  std::map<unsigned, Id> starts_;
  std::map<unsigned, unsigned> final_numbers_;
  unsigned n_parts_ = 1;
  ComplexParts parts_;
  Formulas formulas_;
};

}  // namespace

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

Formulas read_statement(const Statement& statement, const Scope& scope, Algebra& algebra) {
  if (statement.equations.empty()) throw Error("there is no equation");
  if (statement.equations.size() > max_equations || statement.constants.size() > max_constants ||
      statement.definitions.size() > max_definitions || statement.reports.size() > max_reports)
    throw Error(fmt::format(
        "the limits are {} equations, {} unknown constants, {} named formulas and {} reports",
        max_equations, max_constants, max_definitions, max_reports));
  if (statement.variable == "x") return Reader(statement, scope, algebra).read();
  Scope renamed = scope;
  renamed.variable = statement.variable;
  return Reader(statement, renamed, algebra).read();
}

}  // namespace primitiva::internal::typed
