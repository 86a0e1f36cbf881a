// Every name of primitiva::integrators. Structs are filled by position, which holds their order
// too.

#include <primitiva/antiderivative.h>
#include <primitiva/chebyshev_integrator.h>
#include <primitiva/dnni_integrator.h>
#include <primitiva/family.h>
#include <primitiva/fit.h>
#include <primitiva/fit_family.h>
#include <primitiva/integrand.h>
#include <primitiva/interval.h>
#include <primitiva/load_integrator.h>
#include <primitiva/model_file.h>
#include <primitiva/quadrature_integrators.h>
#include <primitiva/status.h>
#include <primitiva/weights.h>

#include <array>

#include "expect.h"

using namespace primitiva;

namespace {

double twice(double x) { return 2 * x; }

void use_integrands() {
  const Interval range{1, 3};
  expect(range.width() == 2 && range.contains(range.lo) && range == Interval{.lo = 1, .hi = 3});
  expect(Integrand().constant() == 0 && Integrand(2.5)(7) == 2.5 && !Integrand(twice).constant());
  const Integrand::Batch batch = [](std::span<const double> x, std::span<double> f) {
    for (std::size_t i = 0; i < x.size(); ++i) f[i] = twice(x[i]);
  };
  const Integrand f = Integrand(batch).with_breaks({2, 1});
  std::array<double, 2> values{};
  f(std::array{1.0, 4.0}, values);
  expect(values[1] == 8 && f.breaks() == std::vector<double>{1, 2} && f.structure() == nullptr);
}

void use_fits() {
  const Progress quiet = [](const std::string&, double) {};
  const Fit result = fit(twice, {0, 2}, {1e-10, Recipe::fast, {}, 1000, 10, quiet, "2x"});
  const FitReport& report = result.report;
  expect(report.status == Status::ok && report.message.empty() && report.evaluations > 0 &&
         report.error_estimate < 1e-9 && report.seconds >= 0);
  const Antiderivative& n1 = result.model;
  expect(near(n1(1.5), 2.25) && near(n1.n2(1.5), 2.25) && near(n1.derivative(1), 2));
  expect(near(n1.inverse(std::array{1.0})[0], 1) && n1.domain() == Interval{0, 2});
  expect(n1.error_estimate() < 1e-9 && n1.n_weights() > 0 && n1.weights().description == "2x");

  const FitOptions named{.tolerance = 1e-12,
                         .recipe = Recipe::paper,
                         .paper = PaperRecipe{2, 5, Activation::sigmoid, 20, 10, 3},
                         .max_pieces = 100,
                         .scan_points = 0,
                         .progress = quiet,
                         .description = ""};
  expect(fit(twice, {0, 1}, named).report.status == Status::inaccurate);
  const PaperRecipe usual{.depth = 3,
                          .width = 10,
                          .activation = Activation::tanh,
                          .points = 100,
                          .epochs = 3000,
                          .seed = 1};
  expect(usual.epochs == PaperRecipe().epochs && !FitOptions().tolerance);

  expect(near(fit(std::array{0.0, 1.0, 2.0}, std::array{0.0, 2.0, 4.0}).model(2), 4));
  const Integral backwards = integrate(twice, 1, 0);
  expect(near(backwards.value, -1) && backwards.report.status == Status::ok);
  try {
    integrate([](double x) { return 1 / x; }, 0, 1);
    expect(false);
  } catch (const std::runtime_error& error) {
    expect(dynamic_cast<const Error*>(&error) != nullptr);
  }
}

void use_weights() {
  const Layer layer{{1}, {0}};
  const Piece piece{{-1, 1}, {3}, {0}, 0};
  const Cap cap{{1, 2}, false, 5, 1, 0};
  const Weights weights{Recipe::fast, {layer}, {layer}, {piece}, {cap}, "tanh", ""};
  const Antiderivative model(weights);
  expect(near(model(2), 6 * std::tanh(1) + 5) && model.weights() == weights);
  expect(weights.recipe == Recipe::fast && weights.n1_hidden[0] == weights.n2_hidden[0] &&
         weights.pieces[0] == piece && weights.caps[0] == cap && weights.shortfall.empty());
  expect(layer.weights != layer.biases && piece.n1 != piece.n2 && piece.range.hi == cap.range.lo);
  expect(piece.error == cap.error && !cap.singular_at_lo && cap.mass > cap.exponent);
  save(model, "promised-model.json");
  expect(load_antiderivative("promised-model.json").weights() == weights);
}

void use_families() {
  const FamilyFunction member = [](std::span<const double> p) {
    return Integrand([a = p[0]](double x) { return a * x; });
  };
  const Parameter a{"a", {1, 3}};
  const FamilyFit result =
      fit_family(member, {0, 2}, {a}, {1e-10, Recipe::fast, {}, 60, 1, {}, "ax"});
  const FamilyOptions named{.tolerance = {},
                            .recipe = {},
                            .paper = {},
                            .max_seconds = 60,
                            .seed = 1,
                            .progress = {},
                            .description = {}};
  expect(result.report.status == Status::ok && named.max_seconds == FamilyOptions().max_seconds);
  save(result.model, "promised-family.json");
  const Family family = load_family("promised-family.json");
  const std::array p{2.0};
  std::array<double, 2> totals{};
  family.totals(std::array{1.0, 3.0}, totals);
  expect(near(family(1, p), 1) && near(family.derivative(2, p, 0), 2, 1e-6) && near(totals[1], 6));
  expect(near(family.at(p)(2), 4) && family.domain().hi == 2 && family.parameters()[0] == a);
  expect(family.error_estimate() < 1e-9 && family.n_weights() > 0 && a.name == "a" &&
         a.range.lo == 1);
}

class Midpoint final : public QuadratureIntegrator {
public:
  Midpoint() : QuadratureIntegrator(twice, 1) {}

private:
  void integrate_block(const Integrand& source, std::span<const double> nodes,
                       Moments moments) const override {
    for (std::size_t i = 0; i < moments.n_cells(); ++i)
      moments(i, 0) = (nodes[i + 1] - nodes[i]) * source((nodes[i] + nodes[i + 1]) / 2);
  }
};

void use_loads(const LoadIntegrator& integrator) {
  std::array<double, 2> storage{};
  std::array<double, 2> errors{};
  const Moments moments(storage, 0);
  integrator.integrate(std::array{0.0, 1.0, 2.0}, moments, errors);
  expect(near(moments.cells(1, 1)(0, 0), 3) && moments.degree() == 0 && errors[0] < 1e-9);
  expect(integrator.landmarks({0, 2}).empty());
  static_assert(Moments::max_degree >= 15);
}

}  // namespace

int main() {
  use_integrands();
  use_fits();
  use_weights();
  use_families();
  const DnniIntegrator dnni(fit(twice, {0, 2}).model);
  use_loads(dnni);
  use_loads(DnniIntegrator(dnni.model(), DnniOptions{.direct = true, .threads = 0}));
  use_loads(ChebyshevIntegrator(twice, {0, 2}));
  use_loads(ChebyshevIntegrator(twice, {0, 2}, ChebyshevOptions{.tolerance = 1e-10, .threads = 2}));
  use_loads(GaussIntegrator(twice));
  use_loads(GaussIntegrator(twice, GaussOptions{.points = 3, .threads = 2}));
  use_loads(AdaptiveIntegrator(twice));
  use_loads(AdaptiveIntegrator(twice, 2));
  use_loads(Midpoint());
}
