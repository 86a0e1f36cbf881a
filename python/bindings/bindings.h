#pragma once

#include <primitiva/any_model.h>
#include <primitiva/load_integrator.h>

#include "python/bindings/computation.h"
#include "report/plot.h"

namespace primitiva::python {

/// pybind11 would take the variant itself apart.
struct Model {
  AnyModel any;
};

/// Each adds one part of `primitiva._core`, which `_core.pyi` describes.
void bind_callbacks(py::module_& module);
void bind_cells(py::module_& module);
void bind_commands(py::module_& module);
void bind_models(py::module_& module);
void bind_solutions(py::module_& module);

/// A list with a dict for each panel.
py::list panels_of(const report::Plot& plot);

/// `rule` has the methods `moments` and `landmarks`. Its errors are measured against `source`, or
/// on halved cells if that is 0.
std::unique_ptr<LoadIntegrator> own_integrator(py::object rule, const Integrand& source);

/// A new array of `function` at each of `x`, computed without the GIL.
py::object map_array(const py::handle& x, const std::function<double(double)>& function);

}  // namespace primitiva::python
