// Multiplies a formula out into one term for each frequency, by the rules for products of sines and
// cosines. A slow beat, or a part that does not oscillate, then has a term of its own.

#include "core/doubles.h"
#include "problems/formula/builder.h"

namespace primitiva::internal {
namespace {

using Id = TapeBuilder::Id;

/// Each frequency becomes an integral of its own.
constexpr std::size_t max_frequencies = 64;
/// Frequencies that agree to this share are the same, as those of 0.3*x and 0.1*3*x are meant to
/// be.
constexpr double same_share = 4 * epsilon;

/// A sum of nodes, each with its factor.
using Phase = std::map<Id, Quad>;
/// cosine · cos(phase) + sine · sin(phase). With an empty phase, it is only the first.
struct Term {
  Phase phase;
  Id cosine = 0;
  Id sine = 0;
  bool is_wavy =
      false;  ///< The amplitudes oscillate in a way that no rule takes apart, as j0(x) does.
};
using Series = std::vector<Term>;

Quad size_of(Quad value) { return value < 0 ? -value : value; }

Phase combine(Phase sum, const Phase& other, Quad factor) {
  for (const auto& [id, share] : other) {
    sum[id] += factor * share;
    if (size_of(sum[id]) <= same_share * size_of(factor * share)) sum.erase(id);
  }
  return sum;
}

class Expander {
public:
  explicit Expander(const Tape& tape) : tape_(tape), builder_(tape) {
    for (Id id = 0; id < tape.size() && fits_; ++id) {
      linear_.push_back(linear_form(id));
      series_.push_back(expand(id));
    }
  }

  std::vector<Tape> terms() {
    if (!fits_ || series_.back().size() < 2) return {};
    std::vector<Tape> tapes;
    for (const Term& term : series_.back()) {
      Id argument = zero_;
      for (const auto& [id, factor] : term.phase)
        argument = plus(argument, times(builder_.constant(factor), id));
      tapes.push_back(builder_.finish(plus(times(term.cosine, call("cos", argument)),
                                           times(term.sine, call("sin", argument)))));
    }
    return tapes;
  }

private:
  Id plus(Id a, Id b) { return a == zero_ ? b : b == zero_ ? a : builder_.binary(Op::add, a, b); }
  Id times(Id a, Id b) {
    if (a == zero_ || b == zero_) return zero_;
    return a == one_ ? b : b == one_ ? a : builder_.binary(Op::multiply, a, b);
  }
  Id scaled(double factor, Id a) { return times(builder_.constant(factor), a); }
  Id call(std::string_view name, Id a) { return builder_.call(name, a); }

  /// A constant is a multiple of `one_`.
  Phase linear_form(Id id) {
    const Node& node = tape_[id];
    const auto is_constant = [&](Id operand) { return tape_[operand].op == Op::constant; };
    if (node.op == Op::constant) return {{one_, node.precise}};
    if (node.op == Op::add || node.op == Op::subtract)
      return combine(linear_[node.a], linear_[node.b], node.op == Op::add ? 1 : -1);
    if (node.op == Op::multiply && is_constant(node.a))
      return combine({}, linear_[node.b], tape_[node.a].precise);
    if (node.op == Op::multiply && is_constant(node.b))
      return combine({}, linear_[node.a], tape_[node.b].precise);
    if (node.op == Op::divide && is_constant(node.b))
      return combine({}, linear_[node.a], 1 / tape_[node.b].precise);
    if (node.op == Op::divide && is_constant(node.a))
      return {{builder_.binary(Op::divide, one_, node.b), tape_[node.a].precise}};
    return {{id, 1}};
  }

  void add(Series& series, Term term) {
    if (!term.phase.empty() && term.phase.begin()->second < 0)
      term = {combine({}, term.phase, -1), term.cosine, scaled(-1, term.sine), term.is_wavy};
    if (term.phase.empty()) term.sine = zero_;
    if (term.cosine == zero_ && term.sine == zero_) return;
    const auto like = std::ranges::find_if(series, [&](const Term& other) {
      return other.is_wavy == term.is_wavy && combine(other.phase, term.phase, -1).empty();
    });
    if (like == series.end())
      series.push_back(std::move(term));
    else
      *like = {like->phase, plus(like->cosine, term.cosine), plus(like->sine, term.sine),
               term.is_wavy};
    fits_ &= series.size() <= max_frequencies;
  }

  Series product(const Series& left, const Series& right) {
    Series result;
    for (const Term& a : left)
      for (const Term& b : right) {
        if (!fits_) return result;
        const bool is_wavy = a.is_wavy || b.is_wavy;
        if (a.phase.empty() || b.phase.empty()) {
          const Term& wave = a.phase.empty() ? b : a;
          const Id factor = a.phase.empty() ? a.cosine : b.cosine;
          add(result, {wave.phase, times(factor, wave.cosine), times(factor, wave.sine), is_wavy});
          continue;
        }
        for (const double sign : {1.0, -1.0})
          add(result,
              {combine(a.phase, b.phase, sign),
               scaled(0.5, plus(times(a.cosine, b.cosine), scaled(-sign, times(a.sine, b.sine)))),
               scaled(0.5, plus(times(a.sine, b.cosine), scaled(sign, times(a.cosine, b.sine)))),
               is_wavy});
      }
    return result;
  }

  Series wave(const Node& node) {
    Phase phase = linear_[node.a];
    const Id offset = builder_.constant(phase[one_]);
    phase.erase(one_);
    const Id cosine = call("cos", offset);
    const Id sine = call("sin", offset);
    Series result;
    if (node.function->name == "cos")
      add(result, {phase, cosine, scaled(-1, sine)});
    else
      add(result, {phase, sine, cosine});
    return result;
  }

  bool has_waves(Id id) const {
    return std::ranges::any_of(
        series_[id], [](const Term& term) { return term.is_wavy || !term.phase.empty(); });
  }

  /// What holds no wave stays as it was typed, so that it cancels as it did.
  Series expand(Id id) {
    const Node& node = tape_[id];
    if (node.op == Op::call && node.function->shape == Shape::wave) return wave(node);
    if (node.op == Op::call && node.function->name == "sinc" && !has_waves(node.a))
      return product(wave(node), whole(builder_.binary(Op::divide, one_, node.a), false));
    if (phase_of(node, 0)) return whole(id, true);
    const bool is_leaf = node.op == Op::constant || node.op == Op::x;
    if (is_leaf || !(has_waves(node.a) || has_waves(node.b) || has_waves(node.c)))
      return whole(id, false);
    Series result = series_[node.a];
    switch (node.op) {
      case Op::add:
      case Op::subtract:
        for (const double sign = node.op == Op::add ? 1 : -1; const Term& term : series_[node.b])
          add(result,
              {term.phase, scaled(sign, term.cosine), scaled(sign, term.sine), term.is_wavy});
        return result;
      case Op::multiply:
        return product(result, series_[node.b]);
      case Op::divide:
        return product(result, whole(builder_.binary(Op::divide, one_, node.b), has_waves(node.b)));
      case Op::whole_power:
        for (int n = 1; n < static_cast<int>(node.value); ++n)
          result = product(result, series_[node.a]);
        return result;
      default:
        return whole(id, true);
    }
  }

  Series whole(Id id, bool is_wavy) const { return {{{}, id, zero_, is_wavy}}; }

  const Tape& tape_;
  TapeBuilder builder_;
  Id zero_ = builder_.constant(0);
  Id one_ = builder_.constant(1);
  std::vector<Phase> linear_;
  std::vector<Series> series_;
  bool fits_ = true;
};

}  // namespace

std::vector<Tape> split_waves(const Tape& tape) { return Expander(tape).terms(); }

std::vector<double> phases(const Tape& tape, double x) {
  std::vector<double> values;
  std::vector<double> arguments;
  values.reserve(tape.size());
  for (const Node& node : tape) {
    if (node.op == Op::constant || node.op == Op::x) {
      values.push_back(node.op == Op::x ? x : node.value);
      continue;
    }
    if (is_staircase(node)) arguments.push_back(values[node.a]);
    if (const auto phase = phase_of(node, values[node.a])) arguments.push_back(*phase);
    values.push_back(apply(node, values[node.a], values[node.b], values[node.c]));
  }
  return arguments;
}

}  // namespace primitiva::internal
