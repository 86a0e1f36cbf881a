#include <primitiva/cells.h>
#include <primitiva/dnni_integrator.h>

#include "python/bindings/bindings.h"

namespace primitiva::python {
namespace {

/// An integrator for cells of any dimension. Just one of the two is set.
struct CellSource {
  std::shared_ptr<const BoxIntegrator> on_box;
  std::shared_ptr<const LoadIntegrator> on_lines;
};

CellSource source_of(const Model& model, std::optional<double> tolerance) {
  const auto on_box = [&](const auto& own) -> CellSource {
    return {tolerance ? std::make_shared<DnniBoxIntegrator>(own, *tolerance)
                      : std::make_shared<DnniBoxIntegrator>(own)};
  };
  if (const auto* radial = std::get_if<RadialModel>(&model.any)) return on_box(*radial);
  if (const auto* box = std::get_if<BoxModel>(&model.any)) return on_box(*box);
  if (std::holds_alternative<ComplexModel>(model.any))
    throw Error("loads are real; take those of the model's `real` and `imag`");
  return {nullptr, std::make_shared<DnniIntegrator>(std::get<Antiderivative>(model.any))};
}

Cells cells_of(const py::handle& points, unsigned space_dimension, const py::handle& connectivity,
               const std::string& type, bool is_axisymmetric) {
  const Doubles coordinates(points);
  const View<const std::int64_t> indices(connectivity);
  std::optional<Cells> cells;
  compute([&](const Progress&) {
    cells.emplace(coordinates.span(), space_dimension, indices.span(), type,
                  is_axisymmetric ? Geometry::axisymmetric : Geometry::cartesian);
  });
  return std::move(*cells);  // NOLINT(bugprone-unchecked-optional-access): or `compute` throws.
}

/// The loads of all placements together, and their report.
py::tuple fill(const Cells& cells, const CellSource& source,
               const std::vector<Placement>& placements) {
  const py::object array = new_array(cells.n_points());
  const View<double> loads(array);
  LoadReport report;
  compute([&](const Progress& progress) {
    for (double done = 0; const Placement& placement : placements) {
      if (placements.size() > 1)
        progress("filling", done++ / static_cast<double>(placements.size()));
      report += source.on_box ? cells.add_loads(*source.on_box, placement, loads.span())
                              : cells.add_loads(*source.on_lines, placement, loads.span());
    }
  });
  return py::make_tuple(array, report.message, report.error_estimate, report.deposited,
                        report.source_total, report.exact_cells, report.quadrature_cells,
                        report.quadrature_points);
}

ScanPath path_of(const std::vector<std::tuple<double, Coordinates, double>>& rows,
                 std::optional<Coordinates> up) {
  std::vector<Waypoint> waypoints;
  waypoints.reserve(rows.size());
  for (const auto& [time, point, power] : rows) waypoints.push_back({time, point, power});
  return up ? ScanPath(std::move(waypoints), *up) : ScanPath(std::move(waypoints));
}

}  // namespace

void bind_cells(py::module_& module) {
  py::class_<Placement>(module, "Placement")
      .def(py::init())
      .def_readwrite("shift", &Placement::shift)
      .def_readwrite("stretch", &Placement::stretch)
      .def_readwrite("factor", &Placement::factor)
      .def_readwrite("rotation", &Placement::rotation)
      .def_readwrite("travel", &Placement::travel);
  module.def("rotation_about_z", rotation_about_z);
  py::class_<ScanPath>(module, "ScanPath")
      .def(py::init(&path_of))
      .def("placements",
           [](const ScanPath& path, double from, double to, const Placement& carried) {
             return path.placements({from, to}, carried);
           });
  py::class_<CellSource>(module, "CellSource")
      .def_static("of_model", source_of)
      .def_static("of_rule",
                  [](py::object rule) {
                    return CellSource{nullptr, own_integrator(std::move(rule), 0)};
                  })
      .def_static("of_point", [] { return CellSource{std::make_shared<PointIntegrator>()}; });
  py::class_<Cells>(module, "Cells")
      .def(py::init(&cells_of))
      .def_static("points_per_cell", &Cells::points_per_cell)
      .def("fill", fill);
}

}  // namespace primitiva::python
