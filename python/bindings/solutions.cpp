#include <primitiva/equations.h>

#include "python/bindings/bindings.h"

namespace primitiva::python {

void bind_solutions(py::module_& module) {
  using Self = const EquationSolution&;
  py::class_<EquationSolution>(module, "Snapshot")
      .def("time", &EquationSolution::time)
      .def("names", &EquationSolution::names)
      .def("variable", &EquationSolution::variable)
      .def("values",
           [](Self self, const std::string& name, const py::handle& x) {
             return map_array(x, std::cref(self.function(name)));
           })
      .def("derivatives",
           [](Self self, const std::string& name, const py::handle& x) {
             return map_array(x,
                              [&u = self.function(name)](double at) { return u.derivative(at); });
           })
      .def("nodes", [](Self self, const std::string& name) {
        return array_of(self.function(name).mesh().nodes());
      });
}

}  // namespace primitiva::python
