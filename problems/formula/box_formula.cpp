#include "integrators/integrand/box_structure.h"
#include "problems/formula/parser.h"
#include "problems/formula/separation.h"

namespace primitiva {
namespace internal {
namespace {

class BoxFormula final : public BoxStructure {
public:
  BoxFormula(Tape tape, unsigned dimension) : tape_(std::move(tape)), dimension_(dimension) {}

  const Tape& tape() const { return tape_; }

  Survey survey(std::span<const Interval> box) const override {
    return internal::survey(tape_, box);
  }

  Separated separate() const override {
    auto [products, rest] = internal::separate(tape_);
    Separated separated;
    for (auto& [x, y, z] : products)
      separated.products.push_back(
          {integrand_of(std::move(x)), integrand_of(std::move(y)), integrand_of(std::move(z))});
    if (!rest.empty()) separated.rest = box_integrand_of(std::move(rest), dimension_);
    return separated;
  }

  std::vector<Integrand> parts_along(unsigned axis) const override {
    std::vector<Integrand> parts;
    for (Tape& part : internal::parts_along(tape_, axis))
      parts.push_back(integrand_of(std::move(part)));
    return parts;
  }

private:
  Tape tape_;
  unsigned dimension_;
};

Tape radial_tape(std::string_view text, const Parameters& parameters, unsigned n_variables) {
  const Scope scope{parameters, {}, n_variables, {"r", "z"}};
  for (const char* name : std::span(scope.variables).first(n_variables))
    if (parameters.contains(name))
      throw Error(std::string(name) +
                  " is a variable of a radial source, so it cannot be a parameter");
  return parse_tape(text, scope);
}

}  // namespace

BoxIntegrand box_integrand_of(Tape tape, unsigned dimension) {
  const auto formula = std::make_shared<const BoxFormula>(std::move(tape), dimension);
  return {dimension,
          [formula](const BoxIntegrand::Points& points, std::span<double> f) {
            evaluate(formula->tape(), points, f);
          },
          formula};
}

}  // namespace internal

BoxIntegrand parse_box_formula(std::string_view text, unsigned dimension,
                               const Parameters& parameters) {
  return FormulaScope{parameters}.box_formula(text, dimension);
}

Integrand parse_radial_formula(std::string_view text, const Parameters& parameters) {
  return internal::integrand_of(internal::radial_tape(text, parameters, 1));
}

BoxIntegrand parse_radial_depth_formula(std::string_view text, const Parameters& parameters) {
  return internal::box_integrand_of(internal::radial_tape(text, parameters, 2), 2);
}

}  // namespace primitiva
