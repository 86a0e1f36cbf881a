#include <fmt/format.h>

#include "integrators/core/arguments.h"
#include "integrators/loads/box/products.h"
#include "integrators/loads/box/subdivision.h"

namespace primitiva {

DnniBoxIntegrator::DnniBoxIntegrator(BoxModel model, double tolerance)
    : model_(std::move(model)), tolerance_(tolerance) {
  internal::check_tolerance(tolerance);
}

LoadReport DnniBoxIntegrator::integrate(const CellSet& cells, const Placement& placement,
                                        std::span<double> loads) const {
  const internal::BoxWeights& model = internal::BoxWeights::of(model_);
  const internal::Cells& own = internal::Cells::of(cells);
  own.check(model.dimension(), placement, loads);
  double gain = std::abs(placement.factor);
  for (unsigned axis = 0; axis < model.dimension(); ++axis)
    gain *= std::abs(placement.stretch[axis]);
  const double allowed = tolerance_ * gain * model.scale;

  LoadReport report = add_subdivided(model, own, placement, allowed, loads);
  report.exact_cells = add_products(model, own, placement, loads);
  if (report.exact_cells > 0) report.error_estimate += own.skew * gain * model.scale;
  if (!model.shortfall.empty())
    report.message = "the model missed its tolerance when it was fitted: " + model.shortfall;
  else if (!(report.error_estimate <= allowed))
    report.message = fmt::format(
        "on cells whose sides are not quite along the axes, the error estimate {:.2g} is above the "
        "{:.2g} asked for; try a looser tolerance, smaller cells where the source is rough, or an "
        "origin near a narrow source",
        report.error_estimate, allowed);
  report.status = report.message.empty() ? Status::ok : Status::inaccurate;
  report.error_estimate += gain * model.error;
  return report;
}

}  // namespace primitiva
