#include <primitiva/formula.h>

#include "problems/formula/parser.h"

namespace primitiva {
namespace {

Integrand as_integrand(internal::Tape tape, bool is_a_wave);

class Formula final : public internal::Structure {
public:
  Formula(internal::Tape tape, bool is_a_wave) : tape_(std::move(tape)), is_a_wave_(is_a_wave) {}

  const internal::Tape& tape() const { return tape_; }
  void evaluate(std::span<const double> x, std::span<double> f) const {
    internal::evaluate(tape_, x, f);
  }
  internal::Survey survey(Interval range) const override { return internal::survey(tape_, range); }
  double precise(double x) const override {
    return static_cast<double>(internal::evaluate_precisely(tape_, x));
  }
  bool outranges_doubles(std::span<const double> x) const override {
    return internal::outranges_doubles(tape_, x);
  }
  double round_off(double x) const override { return shift_by(internal::Jitter::steps, tape_, x); }
  double uncertainty(double x) const override { return shift_by(internal::Jitter::all, tape_, x); }
  bool is_zero(double x) const override { return internal::evaluate_precisely(tape_, x) == 0; }
  internal::Power leading_power(double point, double side) const override {
    return internal::leading_power(tape_, point, side);
  }
  std::vector<double> weakest_points(Interval range) const override {
    return internal::weakest_points(tape_, range);
  }
  std::vector<Integrand> waves() const override {
    std::vector<Integrand> terms;
    if (is_a_wave_) return terms;
    for (internal::Tape& term : internal::split_waves(tape_))
      terms.push_back(as_integrand(std::move(term), true));
    return terms;
  }
  std::vector<double> phases(double x) const override { return internal::phases(tape_, x); }

private:
  internal::Tape tape_;
  bool is_a_wave_;  ///< It is one of the `waves` of another formula.
};

Integrand as_integrand(internal::Tape tape, bool is_a_wave) {
  if (tape.back().op == internal::Op::constant) return tape.back().value;
  const auto formula = std::make_shared<const Formula>(std::move(tape), is_a_wave);
  return Integrand(
      [formula](std::span<const double> x, std::span<double> f) { formula->evaluate(x, f); },
      formula);
}

}  // namespace

Integrand internal::integrand_of(Tape tape) {
  // The search would find a table's kinks too, but only by halving down to each.
  std::vector<double> kinks;
  for (const Node& node : tape)
    if (const auto* table = dynamic_cast<const Tabulated*>(node.special.get());
        table != nullptr && tape[node.a].op == Op::x)
      kinks.insert(kinks.end(), table->x().begin() + 1, table->x().end() - 1);
  const Integrand f = as_integrand(std::move(tape), false);
  return kinks.empty() ? f : f.with_breaks(kinks);
}

std::optional<internal::Tape> internal::tape_of(const Integrand& f) {
  if (const auto value = f.constant()) return Tape{{.value = *value, .precise = *value}};
  const auto* formula = dynamic_cast<const Formula*>(f.structure());
  return formula != nullptr ? std::optional(formula->tape()) : std::nullopt;
}

Integrand parse_formula(std::string_view text, const Parameters& parameters) {
  return FormulaScope{parameters}.formula(text);
}

}  // namespace primitiva
