#include "problems/formula/calls.h"

#include <fmt/format.h>
#include <primitiva/status.h>

#include "core/text.h"
#include "problems/formula/boost_math.h"

namespace primitiva::internal {
namespace {

using Id = TapeBuilder::Id;
using Arguments = std::span<const Id>;

/// A function that is one primitive over another; an empty numerator is 1.
struct Quotient {
  std::string_view name;
  std::string_view numerator;
  std::string_view denominator;
};

constexpr auto quotients = std::to_array<Quotient>({{"tan", "sin", "cos"},
                                                    {"cot", "cos", "sin"},
                                                    {"sec", "", "cos"},
                                                    {"csc", "", "sin"},
                                                    {"sech", "", "cosh"},
                                                    {"csch", "", "sinh"},
                                                    {"coth", "", "tanh"}});

constexpr auto aliases = std::to_array<std::pair<std::string_view, std::string_view>>(
    {{"ln", "log"},
     {"arcsin", "asin"},
     {"arccos", "acos"},
     {"arctan", "atan"},
     {"arctan2", "atan2"},
     {"arcsinh", "asinh"},
     {"arccosh", "acosh"},
     {"arctanh", "atanh"},
     {"fabs", "abs"},
     {"real", "re"},
     {"imag", "im"},
     {"tgamma", "gamma"},
     {"ai", "airyai"},
     {"bi", "airybi"},
     {"airy_ai", "airyai"},
     {"airy_bi", "airybi"},
     {"airy_ai_prime", "airyaiprime"},
     {"airy_bi_prime", "airybiprime"}});

std::string_view canonical(std::string_view name) {
  for (const auto& [alias, meaning] : aliases)
    if (name == alias) return meaning;
  return name;
}

Id pi(TapeBuilder& b, double factor) {
  return b.binary(Op::multiply, b.constant(4 * factor), b.call("atan", b.constant(1)));
}

Id modulo(TapeBuilder& b, Arguments a) {
  const Id whole = b.call("floor", b.binary(Op::divide, a[0], a[1]));
  return b.binary(Op::subtract, a[0], b.binary(Op::multiply, a[1], whole));
}

Id hypotenuse(TapeBuilder& b, Arguments a) {
  return b.call("sqrt", b.binary(Op::add, b.binary(Op::multiply, a[0], a[0]),
                                 b.binary(Op::multiply, a[1], a[1])));
}

/// It divides by the larger of the two, so that no branch has a pole.
Id angle(TapeBuilder& b, Arguments a) {
  const Id y = a[0];
  const Id x = a[1];
  const Id zero = b.constant(0);
  const Id is_below = b.binary(Op::less, y, zero);
  const Id turn =
      b.select(b.binary(Op::less, x, zero), b.select(is_below, pi(b, -1), pi(b, 1)), zero);
  const Id flat = b.binary(Op::add, turn, b.call("atan", b.binary(Op::divide, y, x)));
  const Id steep = b.binary(Op::subtract, b.select(is_below, pi(b, -0.5), pi(b, 0.5)),
                            b.call("atan", b.binary(Op::divide, x, y)));
  return b.select(b.binary(Op::less, b.call("abs", y), b.call("abs", x)), flat,
                  b.select(y, steep, zero));
}

template <Part Which>
Id part(TapeBuilder& b, Arguments a) {
  return b.part(Which, a[0]);
}

Id argument(TapeBuilder& b, Arguments a) {
  return angle(b, std::array{b.part(Part::imaginary, a[0]), b.part(Part::real, a[0])});
}

template <Op Which>
Id fold(TapeBuilder& b, Arguments a) {
  Id result = a[0];
  for (const Id next : a.subspan(1)) result = b.binary(Which, result, next);
  return result;
}

struct Composite {
  std::string_view name;
  std::size_t least;  ///< Arguments.
  std::size_t most;
  Id (*build)(TapeBuilder&, Arguments);
};

constexpr auto composites = std::to_array<Composite>({{"pow", 2, 2, fold<Op::power>},
                                                      {"min", 2, SIZE_MAX, fold<Op::min>},
                                                      {"max", 2, SIZE_MAX, fold<Op::max>},
                                                      {"mod", 2, 2, modulo},
                                                      {"hypot", 2, 2, hypotenuse},
                                                      {"atan2", 2, 2, angle},
                                                      {"re", 1, 1, part<Part::real>},
                                                      {"im", 1, 1, part<Part::imaginary>},
                                                      {"conj", 1, 1, part<Part::conjugate>},
                                                      {"arg", 1, 1, argument}});

template <class Table>
const typename Table::value_type* row_named(const Table& table, std::string_view name) {
  const auto* found = std::ranges::find(table, name, &Table::value_type::name);
  return found != table.end() ? found : nullptr;
}

/// A negative order is a sum of the two kinds at the positive one.
Id bessel(TapeBuilder& b, std::string_view name, double order, Id x) {
  const auto term = [&](Quad factor, std::string_view kind) {
    const Id value = b.special(find_special(kind), std::abs(order), x);
    if (factor == 0) return b.constant(0);
    return factor == 1 ? value : b.binary(Op::multiply, b.constant(factor), value);
  };
  if (order >= 0 || name == "besselk") return term(1, name);
  const Quad sine = boost_math().in_quad(Boosted::sin_pi, 0, -order);
  const Quad cosine = boost_math().in_quad(Boosted::cos_pi, 0, -order);
  if (name == "besseli")
    return b.binary(Op::add, term(1, name), term(sine / b[pi(b, 0.5)].precise, "besselk"));
  return b.binary(Op::add, term(cosine, name),
                  name == "besselj" ? term(-sine, "bessely") : term(sine, "besselj"));
}

Id with_order(TapeBuilder& builder, std::string_view name, Arguments a) {
  const double order = builder[a[0]].value;
  if (builder[a[0]].op != Op::constant)
    throw Error(fmt::format("the order of {} comes first, and cannot depend on x", name));
  if (!(std::abs(order) <= max_order))
    throw Error(fmt::format("the order of {} is limited to {}", name, max_order));
  if (name.starts_with("bessel")) return bessel(builder, name, order, a[1]);
  if (order < 0 || order != std::floor(order))
    throw Error(fmt::format("the order of {} is a whole number from 0 on", name));
  return builder.special(find_special("expn"), order, a[1]);
}

}  // namespace

bool is_function(std::string_view name) {
  name = canonical(name);
  return row_named(composites, name) != nullptr || row_named(quotients, name) != nullptr ||
         find_function(name) != nullptr || find_special(name) != nullptr;
}

bool gives_way(std::string_view name) {
  constexpr std::array<std::string_view, 7> names{"re", "im", "conj", "arg", "real", "imag", "δ"};
  return std::ranges::count(names, lower_case(name)) > 0;
}

Id build_call(TapeBuilder& builder, std::string_view name, Arguments arguments) {
  const std::string_view own = canonical(name);
  const std::size_t count = arguments.size();
  const bool needs_order = own.starts_with("bessel") || own == "expn";
  if (const Composite* composite = row_named(composites, own)) {
    if (composite->least <= count && count <= composite->most)
      return composite->build(builder, arguments);
  } else if (count == 2 && (needs_order || own == "expint")) {
    return with_order(builder, own, arguments);
  } else if (count == 1 && !needs_order) {
    if (auto special = find_special(own))
      return builder.special(std::move(special), 0, arguments[0]);
    const Quotient* quotient = row_named(quotients, own);
    if (quotient == nullptr) return builder.call(own, arguments[0]);
    const Id top = quotient->numerator.empty() ? builder.constant(1)
                                               : builder.call(quotient->numerator, arguments[0]);
    return builder.binary(Op::divide, top, builder.call(quotient->denominator, arguments[0]));
  }
  throw Error(fmt::format("{} does not take {} argument{}{}", name, count, count == 1 ? "" : "s",
                          needs_order ? " (give the order, then x)" : ""));
}

}  // namespace primitiva::internal
