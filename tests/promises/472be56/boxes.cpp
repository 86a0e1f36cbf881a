// The deep recipe, models on a box, and the adapter in two dimensions and for systems.

#include <deal.II/base/function_lib.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/grid/grid_generator.h>
#include <primitiva/dealii.h>
#include <primitiva/dnni_integrator.h>
#include <primitiva/formula.h>

#include "tests/promises/0.1.0/expect.h"

using namespace primitiva;

namespace {

/// f = 1, by the midpoint rule.
class Midpoints final : public BoxIntegrator {
public:
  LoadReport integrate(const CellSet& cells, const Placement& placement,
                       std::span<double> loads) const override {
    expect(cells.dimension() == 2 && cells.degree() == 1);
    const Coordinates middle{0.5, 0.5, 0};
    for (std::size_t cell = 0; cell < cells.size(); ++cell) {
      const CellSet::Location location = cells.locate(cell, middle);
      expect(location.point[0] > 0);
      cells.add(cell, middle, placement.factor * location.volume, loads);
    }
    return {.quadrature_cells = cells.size(), .quadrature_points = cells.size()};
  }
};

BoxModel trained() {
  const Box box{{0, 1}, {0, 1}};
  const BoxFit result =
      fit_box(parse_box_formula("k*x*y", 2, {{"k", 4}}), box,
              BoxFitOptions{.tolerance = 1e-11, .max_samples = 100'000, .description = "a saddle"});
  expect(result.report.status == Status::ok && result.report.reason == StopReason::reached);
  save(result.model, "promised_box.json");
  BoxModel model = load_box_model("promised_box.json");
  expect(near(model.integral(box), 1) && near(model({0.5, 0.5}), 1) && model.domain() == box);
  expect(model.error_estimate() < 1e-10 && model.n_weights() > 0);
  const BoxIntegrand cube = [](double x, double y, double z) { return x + y + z; };
  expect(cube.dimension() == 3 && cube({1, 2, 3}) == 6);
  return model;
}

void in_a_plane() {
  dealii::Triangulation<2> triangulation;
  dealii::GridGenerator::subdivided_hyper_cube(triangulation, 4);
  dealii::DoFHandler<2> dof_handler(triangulation);
  dof_handler.distribute_dofs(dealii::FE_Q<2>(1));
  dealii::Vector<double> rhs(dof_handler.n_dofs());
  dealii::AffineConstraints<double> constraints;
  constraints.close();

  const DnniBoxIntegrator saddle(trained(), 1e-10);
  LoadReport report = primitiva::create_right_hand_side(dof_handler, saddle, rhs);
  expect(report.status == Status::ok && report.message.empty() && report.error_estimate < 1e-9);
  expect(near(rhs.l1_norm(), 1) && report.exact_cells == 16);
  LoadAssembler<2> assembler(dof_handler);
  report += assembler.fill(
      {{saddle, {.shift = {0.5, 0, 0}, .stretch = {0.5, 1, 1}, .factor = 6}, 0}, {saddle}}, rhs,
      constraints);
  expect(near(rhs.l1_norm(), 4) && report.exact_cells > 32);

  const dealii::Functions::SquareFunction<2> square;
  const GaussBoxIntegrator gauss(as_integrand(square, 0), 3);
  report = primitiva::create_right_hand_side(dealii::MappingQ<2>(2), dof_handler, gauss, rhs,
                                             constraints);
  expect(near(rhs.l1_norm(), 2.0 / 3) && report.status == Status::inaccurate);
  report = assembler.fill(Midpoints(), rhs);
  expect(near(rhs.l1_norm(), 1) && report.quadrature_cells == 16);
}

void on_an_interval() {
  dealii::Triangulation<1> triangulation;
  dealii::GridGenerator::subdivided_hyper_cube(triangulation, 4);
  dealii::DoFHandler<1> dof_handler(triangulation);
  dof_handler.distribute_dofs(dealii::FESystem<1>(dealii::FE_Q<1>(1), 2));
  dealii::Vector<double> rhs(dof_handler.n_dofs());
  const dealii::Functions::SquareFunction<1> square;
  const DnniIntegrator fast(fit(as_integrand(square), {0, 1}).model);
  const DnniIntegrator deep(
      fit(parse_formula("2x"), {0, 1}, {.recipe = Recipe::deep, .seed = 7}).model);
  primitiva::create_right_hand_side(dof_handler, {fast, deep}, rhs);
  expect(near(rhs.l1_norm(), 4.0 / 3, 1e-7) && !fast.is_direct(1));
  expect(fast.running_error(std::array{0.0, 1.0}, 1) >= 0);
}

}  // namespace

int main() {
  in_a_plane();
  on_an_interval();
}
