// What the adapters need of any integrator on cells, ours or a user's.

#include <numeric>

#include "core/doubles.h"
#include "integrators/loads/box/trained_source.h"

namespace primitiva {

LoadReport& LoadReport::operator+=(const LoadReport& other) {
  if (status == Status::ok) {
    status = other.status;
    message = other.message;
  }
  error_estimate += other.error_estimate;
  exact_cells += other.exact_cells;
  quadrature_cells += other.quadrature_cells;
  quadrature_points += other.quadrature_points;
  deposited += other.deposited;
  source_total += other.source_total;
  return *this;
}

LoadReport internal::add_loads(const BoxIntegrator& integrator, const CellSet& cells,
                               const Placement& placement, std::span<double> loads) {
  if (dynamic_cast<const DnniBoxIntegrator*>(&integrator) != nullptr ||
      dynamic_cast<const PointIntegrator*>(&integrator) != nullptr)
    return integrator.integrate(cells, placement, loads);
  const double before = std::reduce(loads.begin(), loads.end());
  LoadReport report = integrator.integrate(cells, placement, loads);
  report.deposited = std::reduce(loads.begin(), loads.end()) - before;
  if (report.source_total == 0) report.source_total = not_a_number;
  return report;
}

std::optional<std::vector<std::uint32_t>> internal::cells_in_reach(const BoxIntegrator& integrator,
                                                                   const CellSet& cells,
                                                                   const Placement& placement,
                                                                   std::size_t most) {
  const auto* dnni = dynamic_cast<const DnniBoxIntegrator*>(&integrator);
  const CellData& own = CellData::of(cells);
  if (dnni == nullptr || !own.aligned.empty()) return std::nullopt;
  const TrainedSource& source = TrainedSource::of(*dnni);
  const SourceFrame frame(own, source.n_axes(), placement);
  const Ranges support = source.support();
  const auto is_reached = [&](const Ranges& bounds) {
    const Ranges box = frame.passed_by(frame.of_box(bounds), {0, 1});
    for (unsigned axis = 0; axis < source.n_axes(); ++axis)
      if (!meet(padded(box[axis], 8 * frame.rounding(bounds)[axis]), support[axis])) return false;
    return true;
  };
  std::vector<std::uint32_t> reached;
  own.tree(false).visit(
      [&](const Ranges& bounds) { return reached.size() <= most && is_reached(bounds); },
      [&](std::uint32_t cell) {
        if (is_reached(own.map_of(cell).bounds())) reached.push_back(cell);
      });
  return reached.size() <= most ? std::optional(reached) : std::nullopt;
}

}  // namespace primitiva
