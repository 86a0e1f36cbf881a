#include "integrators/loads/box/trained_source.h"

namespace primitiva {

using internal::TrainedSource;

DnniBoxIntegrator::DnniBoxIntegrator(const BoxModel& model, double tolerance)
    : source_(std::make_shared<const TrainedSource>(model, tolerance)) {}

DnniBoxIntegrator::DnniBoxIntegrator(const RadialModel& model, double tolerance)
    : source_(std::make_shared<const TrainedSource>(model, tolerance)) {}

LoadReport DnniBoxIntegrator::integrate(const CellSet& cells, const Placement& placement,
                                        std::span<double> loads) const {
  return source_->integrate(internal::CellData::of(cells), placement, loads);
}

}  // namespace primitiva
