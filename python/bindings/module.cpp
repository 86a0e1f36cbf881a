#include <primitiva/interruption.h>

#include "python/bindings/bindings.h"

namespace primitiva::python {
namespace {

void raise_refusal(std::exception_ptr failure) {  // NOLINT(performance-*): pybind11's signature.
  try {
    if (failure) std::rethrow_exception(failure);
  } catch (const Error& error) {
    const py::object refusal =
        py::module_::import("primitiva._errors").attr("refusal")(text_of(error.what()));
    PyErr_SetObject(py::type::of(refusal).ptr(), refusal.ptr());
  }
}

}  // namespace

py::object map_array(const py::handle& x, const std::function<double(double)>& function) {
  const Doubles points(x);
  py::object array = new_array(points.span().size());
  const View<double> values(array);
  compute([&](const Progress&) {
    for (std::size_t i = 0; const double point : points.span()) {
      InterruptionScope::poll();
      values.span()[i++] = function(point);
    }
  });
  return array;
}

py::list panels_of(const report::Plot& plot) {
  using namespace py::literals;
  constexpr std::array styles{"line", "dashes", "points", "line_and_points"};
  py::list panels;
  for (const report::Panel& panel : plot) {
    py::list curves;
    for (const auto& [label, x, y, style] : panel.series)
      curves.append(py::make_tuple(text_of(label), array_of(x), array_of(y),
                                   styles.at(static_cast<std::size_t>(style))));
    py::list markers;
    for (const auto& [x, y, label, to_the_left] : panel.markers)
      markers.append(py::make_tuple(x, y, text_of(label), to_the_left));
    py::object map = py::none();
    if (const auto& own = panel.map; own)
      map = py::make_tuple(array_of(own->x), array_of(own->y), array_of(own->z));
    panels.append(py::dict("title"_a = text_of(panel.title), "x_label"_a = text_of(panel.x_label),
                           "y_label"_a = text_of(panel.y_label), "log_x"_a = panel.log_x,
                           "log_y"_a = panel.log_y, "curves"_a = curves, "markers"_a = markers,
                           "map"_a = map, "height"_a = panel.height));
  }
  return panels;
}

}  // namespace primitiva::python

PYBIND11_MODULE(_core, module) {
  using namespace primitiva::python;
  import_numpy();
  py::register_local_exception_translator(raise_refusal);
  py::module_::import("atexit").attr("register")(py::cpp_function(stop_other_threads));
  module.attr("version") = PRIMITIVA_VERSION;
  bind_callbacks(module);
  bind_models(module);
  bind_solutions(module);
  bind_cells(module);
  bind_commands(module);
}
