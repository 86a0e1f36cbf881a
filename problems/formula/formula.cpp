#include <primitiva/formula.h>

#include "problems/formula/parser.h"

namespace primitiva {
namespace {

class Formula final : public internal::Structure {
public:
  explicit Formula(internal::Tape tape) : tape_(std::move(tape)) {}

  void evaluate(std::span<const double> x, std::span<double> f) const {
    internal::evaluate(tape_, x, f);
  }
  internal::Survey survey(Interval range) const override { return internal::survey(tape_, range); }
  double precise(double x) const override { return internal::evaluate_precisely(tape_, x); }
  double uncertainty(double x) const override { return internal::uncertainty(tape_, x); }

private:
  internal::Tape tape_;
};

}  // namespace

Integrand parse_formula(std::string_view text, const Parameters& parameters) {
  internal::Tape tape = internal::parse_tape(text, parameters);
  if (tape.back().op == internal::Op::constant) return tape.back().value;
  const auto formula = std::make_shared<const Formula>(std::move(tape));
  return Integrand(
      [formula](std::span<const double> x, std::span<double> f) { formula->evaluate(x, f); },
      formula);
}

}  // namespace primitiva
