// Multiplies a formula out into products of one factor for each variable, by the rules for sums,
// products, exponentials, waves and choices. A term of the outermost sum that no rule takes apart
// is left whole.

#include "problems/formula/separation.h"

#include <bit>
#include <utility>

#include "problems/formula/builder.h"

namespace primitiva::internal {
namespace {

using Id = TapeBuilder::Id;
using Product = std::array<Id, 3>;
using Sum = std::vector<Product>;

/// Each costs three fits, and its share of every load.
constexpr std::size_t max_products = 32;

/// For each node, a bit for each variable that it depends on.
std::vector<unsigned> dependencies(const Tape& tape) {
  std::vector<unsigned> masks;
  masks.reserve(tape.size());
  for (const Node& node : tape)
    masks.push_back(node.op == Op::constant ? 0
                    : node.op == Op::x      ? 1U << axis_of(node)
                                            : masks[node.a] | masks[node.b] | masks[node.c]);
  return masks;
}

Tape in_x(Tape tape) {
  for (Node& node : tape)
    if (node.op == Op::x) node.value = 0;
  return tape;
}

class Separator {
public:
  explicit Separator(const Tape& tape) : tape_(tape), masks_(dependencies(tape)), builder_(tape) {
    for (Id id = 0; id < tape.size(); ++id) {
      std::optional<Sum> sum = split(id);
      sums_.push_back(sum && sum->size() <= max_products ? std::move(sum) : std::nullopt);
    }
  }

  SeparatedTape result() {
    // Each term of the outermost sum, with its factor. A tape may share a sum many times over.
    std::map<Id, Id> terms{{static_cast<Id>(tape_.size() - 1), one_}};
    SeparatedTape separated;
    std::optional<Id> rest;
    while (!terms.empty()) {
      const auto [id, factor] = *terms.rbegin();
      terms.erase(id);
      const Node& node = tape_[id];
      const auto pass_on = [&](Id operand, Id own) {
        if (const auto [place, is_new] = terms.emplace(operand, own); !is_new)
          place->second = builder_.binary(Op::add, place->second, own);
      };
      if (const auto& sum = sums_[id];
          sum && separated.products.size() + sum->size() <= 2 * max_products) {
        for (const Product& product : *sum)
          separated.products.push_back({in_x(builder_.finish(times(factor, product[0]))),
                                        in_x(builder_.finish(product[1])),
                                        in_x(builder_.finish(product[2]))});
      } else if (node.op == Op::add || node.op == Op::subtract) {
        pass_on(node.a, factor);
        pass_on(node.b, node.op == Op::add ? factor : builder_.negate(factor));
      } else if (node.op == Op::multiply && (masks_[node.a] == 0 || masks_[node.b] == 0)) {
        pass_on(masks_[node.a] == 0 ? node.b : node.a,
                times(factor, masks_[node.a] == 0 ? node.a : node.b));
      } else {
        rest = rest ? builder_.binary(Op::add, *rest, times(factor, id)) : times(factor, id);
      }
    }
    if (rest) separated.rest = builder_.finish(*rest);
    return separated;
  }

private:
  Id times(Id a, Id b) {
    return a == one_ ? b : b == one_ ? a : builder_.binary(Op::multiply, a, b);
  }
  bool is_constant(Id id) const { return builder_[id].op == Op::constant; }

  /// A constant goes with the first factor that varies.
  Product tidy(Product product) {
    Id* host = std::ranges::find_if_not(product, [&](Id id) { return is_constant(id); });
    if (host == product.end()) host = product.begin();
    for (Id& factor : product)
      if (&factor != host && is_constant(factor)) *host = times(std::exchange(factor, one_), *host);
    return product;
  }

  /// Products that differ in one factor become one.
  void add(Sum& sum, Product product) {
    product = tidy(product);
    if (std::ranges::count(product, zero_) > 0) return;
    for (Product& other : sum)
      for (unsigned axis = 0; axis < 3; ++axis)
        if (other[(axis + 1) % 3] == product[(axis + 1) % 3] &&
            other[(axis + 2) % 3] == product[(axis + 2) % 3]) {
          other[axis] = builder_.binary(Op::add, other[axis], product[axis]);
          return;
        }
    sum.push_back(product);
  }

  Sum plus(Sum a, const Sum& b, double sign = 1) {
    for (Product product : b) {
      product[0] = times(builder_.constant(sign), product[0]);
      add(a, product);
    }
    return a;
  }

  std::optional<Sum> multiply(const Sum& a, const Sum& b) {
    Sum sum;
    for (const Product& left : a)
      for (const Product& right : b) {
        add(sum, {times(left[0], right[0]), times(left[1], right[1]), times(left[2], right[2])});
        if (sum.size() > max_products) return std::nullopt;
      }
    return sum;
  }

  Sum along(unsigned axis, Id factor) const {
    Product product{one_, one_, one_};
    product.at(axis) = factor;
    return {product};
  }

  /// What is a(x) + b(y) + c(z), as those three.
  std::optional<Product> as_addends(const Sum& sum) {
    Product addends{zero_, zero_, zero_};
    for (const Product& product : sum) {
      if (std::ranges::count(product, one_) < 2) return std::nullopt;
      const auto axis =
          static_cast<std::size_t>(
              std::ranges::find_if(product, [&](Id id) { return id != one_; }) - product.begin()) %
          3;
      addends[axis] = addends[axis] == zero_
                          ? product[axis]
                          : builder_.binary(Op::add, addends[axis], product[axis]);
    }
    return addends;
  }

  std::optional<Sum> call(std::string_view name, const Sum& argument) {
    // A factor that is negative makes its root fail, and f is then fitted as a whole.
    if ((name == "abs" || name == "sqrt" || name == "cbrt") && argument.size() == 1)
      return Sum{each(argument[0], [&](Id id) { return builder_.call(name, id); })};
    const auto addends = as_addends(argument);
    if (!addends) return std::nullopt;
    if (name == "exp") return Sum{each(*addends, [&](Id id) { return builder_.call(name, id); })};
    if (name != "sin" && name != "cos") return std::nullopt;
    Sum sine;
    Sum cosine = along(0, one_);
    const auto product = [&](const Sum& a, const Sum& b) { return multiply(a, b).value_or(Sum()); };
    for (unsigned axis = 0; axis < 3; ++axis) {
      const Sum s = along(axis, builder_.call("sin", (*addends)[axis]));
      const Sum c = along(axis, builder_.call("cos", (*addends)[axis]));
      const Sum next = plus(product(sine, c), product(cosine, s));
      cosine = plus(product(cosine, c), product(sine, s), -1);
      sine = next;
    }
    return name == "sin" ? sine : cosine;
  }

  template <class Change>
  Product each(Product product, const Change& change) {
    for (Id& factor : product) factor = change(factor);
    return tidy(product);
  }

  /// The sum where the factor of `condition` along the axis is not 0, or else where it is.
  Sum where(Sum sum, unsigned axis, Id condition, bool holds) {
    for (Product& product : sum)
      product[axis] = holds ? builder_.select(condition, product[axis], zero_)
                            : builder_.select(condition, zero_, product[axis]);
    return plus({}, sum);
  }

  /// A product is not 0 where none of its factors is.
  Sum choose(const Product& condition, Sum yes, Sum no) {
    // A branch that is 0 has no products.
    yes = plus({}, yes);
    no = plus({}, no);
    Sum sum;
    for (unsigned axis = 0; axis < 3; ++axis) {
      sum = plus(sum, where(no, axis, condition[axis], false));
      no = where(no, axis, condition[axis], true);
      yes = where(yes, axis, condition[axis], true);
    }
    return plus(sum, yes);
  }

  std::optional<Sum> split(Id id) {
    if (std::popcount(masks_[id]) <= 1)
      return along(masks_[id] == 0 ? 0 : static_cast<unsigned>(std::countr_zero(masks_[id])), id);
    const Node& node = tape_[id];
    const auto& a = sums_[node.a];
    const auto& b = sums_[node.b];
    const auto& c = sums_[node.c];
    if (!a || !b || !c) return std::nullopt;
    switch (node.op) {
      case Op::add:
      case Op::subtract:
        return plus(*a, *b, node.op == Op::add ? 1 : -1);
      case Op::multiply:
        return multiply(*a, *b);
      case Op::divide:
        if (b->size() != 1) return std::nullopt;
        return multiply(*a, {each(b->front(), [&](Id factor) {
          return builder_.binary(Op::divide, one_, factor);
        })});
      case Op::whole_power: {
        std::optional<Sum> power = a;
        for (int n = 1; n < static_cast<int>(node.value) && power; ++n)
          power = multiply(*power, *a);
        return power;
      }
      case Op::power:
        if (a->size() != 1 || masks_[node.b] != 0) return std::nullopt;
        return Sum{each(a->front(),
                        [&](Id factor) { return builder_.binary(Op::power, factor, node.b); })};
      case Op::call:
        return call(node.function->name, *a);
      case Op::select:
        return a->size() == 1 ? std::optional(choose(a->front(), *b, *c)) : std::nullopt;
      default:
        return std::nullopt;
    }
  }

  const Tape& tape_;
  std::vector<unsigned> masks_;
  TapeBuilder builder_;
  Id zero_ = builder_.constant(0);
  Id one_ = builder_.constant(1);
  std::vector<std::optional<Sum>> sums_;
};

}  // namespace

SeparatedTape separate(const Tape& tape) { return Separator(tape).result(); }

std::vector<Tape> parts_along(const Tape& tape, unsigned axis) {
  const std::vector<unsigned> masks = dependencies(tape);
  std::vector<bool> is_largest(tape.size());
  for (std::size_t i = 0; i < tape.size(); ++i)
    if (std::popcount(masks[i]) > 1)
      for (const Id operand : {tape[i].a, tape[i].b, tape[i].c}) is_largest[operand] = true;
  const TapeBuilder builder(tape);
  std::vector<Tape> parts;
  for (Id id = 0; id < tape.size(); ++id)
    if (is_largest[id] && masks[id] == 1U << axis) parts.push_back(in_x(builder.finish(id)));
  return parts;
}

}  // namespace primitiva::internal
