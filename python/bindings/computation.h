#pragma once

#include <primitiva/fit.h>

#include "python/bindings/arrays.h"

namespace primitiva::python {

/// Does the work without the GIL, and lets Ctrl-C stop it. `progress` is a function of a task and
/// the share of it that is done, or False, or None to show long work on a terminal or in a
/// notebook.
void compute(const std::function<void(const Progress& progress)>& work,
             const py::handle& progress = py::none());

/// For Python's exit: ends the work of all other threads, which would outlive the libraries'
/// tables.
void stop_other_threads();

/// A Python object that may be copied and destroyed without the GIL.
using Shared = std::shared_ptr<const py::object>;
Shared share(py::object object);

}  // namespace primitiva::python
