#pragma once

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <span>
#include <string>

/// Arrays cross by the buffer protocol, so that one binary serves every release of NumPy.
namespace primitiva::python {

namespace py = pybind11;

/// The numbers of a C-contiguous array of exactly this type, which cannot be resized meanwhile.
/// Make and destroy it with the GIL held.
template <class Number>
class View {
public:
  explicit View(const py::handle& array) {
    constexpr int writable = std::is_const_v<Number> ? 0 : PyBUF_WRITABLE;
    if (PyObject_GetBuffer(array.ptr(), &buffer_, PyBUF_C_CONTIGUOUS | PyBUF_FORMAT | writable) !=
        0)
      throw py::error_already_set();
    const std::string_view format = buffer_.format;
    if (buffer_.itemsize == sizeof(Number) &&
        (std::is_integral_v<Number> ? format == "l" || format == "q" : format == "d"))
      return;
    PyBuffer_Release(&buffer_);
    throw py::type_error("an array has the wrong type of number");
  }
  View(const View&) = delete;
  View& operator=(const View&) = delete;
  ~View() { PyBuffer_Release(&buffer_); }

  std::span<Number> span() const {
    return {static_cast<Number*>(buffer_.buf),
            static_cast<std::size_t>(buffer_.len) / sizeof(Number)};
  }

private:
  Py_buffer buffer_{};
};

using Doubles = View<const double>;

/// Must come before the next two.
void import_numpy();
/// A new NumPy array of zeros, or of these values.
py::object new_array(std::size_t size);
py::object array_of(std::span<const double> values);
std::vector<double> vector_of(const py::handle& array);

/// Bytes that are not UTF-8, as a file or its name may hold, survive the one and are replaced by
/// the other.
std::string bytes_of(const py::handle& text);
py::str text_of(std::string_view bytes);

}  // namespace primitiva::python
