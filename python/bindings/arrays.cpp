#include "python/bindings/arrays.h"

#include <algorithm>

namespace primitiva::python {
namespace {

/// Set as the module is imported, and never released.
py::handle numpy_zeros;

}  // namespace

void import_numpy() {
  numpy_zeros = py::object(py::module_::import("numpy").attr("zeros")).release();
}

py::object new_array(std::size_t size) { return numpy_zeros(size); }

py::object array_of(std::span<const double> values) {
  py::object array = new_array(values.size());
  if (!values.empty()) std::ranges::copy(values, View<double>(array).span().begin());
  return array;
}

std::vector<double> vector_of(const py::handle& array) {
  const Doubles view(array);
  return {view.span().begin(), view.span().end()};
}

std::string bytes_of(const py::handle& text) {
  PyObject* const bytes = PyUnicode_AsEncodedString(text.ptr(), "utf-8", "surrogateescape");
  if (bytes == nullptr) throw py::error_already_set();
  return py::reinterpret_steal<py::bytes>(bytes);
}

py::str text_of(std::string_view bytes) {
  PyObject* const text =
      PyUnicode_DecodeUTF8(bytes.data(), static_cast<Py_ssize_t>(bytes.size()), "replace");
  if (text == nullptr) throw py::error_already_set();
  return py::reinterpret_steal<py::str>(text);
}

}  // namespace primitiva::python
