#include "python/bindings/computation.h"

#include <primitiva/interruption.h>

#include <thread>

#include "core/stopwatch.h"

namespace primitiva::python {
namespace {

/// Shorter work is not shown.
constexpr double seconds_before_showing = 1;
/// At the exit, a thread that is stuck in a user's function is waited for this long.
constexpr double seconds_to_stop = 5;

/// The GIL guards these.
int n_running = 0;
std::optional<std::thread::id> exiting_thread;

void check_signals() {
  if (exiting_thread.value_or(std::this_thread::get_id()) != std::this_thread::get_id())
    PyErr_SetNone(PyExc_SystemExit);
  else if (PyErr_CheckSignals() == 0)
    return;
  throw py::error_already_set();
}

py::object progress_line() { return py::module_::import("primitiva._progress"); }

}  // namespace

void compute(const std::function<void(const Progress& progress)>& work,
             const py::handle& progress) {
  check_signals();
  struct {
    internal::Stopwatch watch;
    std::string task = "working";
    std::optional<double> done;
    bool is_shown = false;
  } state;
  const bool is_users = PyCallable_Check(progress.ptr()) != 0;
  const Progress report = [&](const std::string& task, double done) {
    state.task = task;
    state.done = done;
    if (!is_users) return;
    const py::gil_scoped_acquire with_gil;
    progress(task, done);
  };
  const InterruptionScope scope([&] {
    const py::gil_scoped_acquire with_gil;
    check_signals();
    if (!progress.is_none() || state.watch.seconds() < seconds_before_showing) return;
    state.is_shown = true;
    progress_line().attr("show")(state.task, state.done, state.watch.seconds());
  });

  std::exception_ptr failure;
  ++n_running;
  try {
    const py::gil_scoped_release without_gil;
    work(report);
  } catch (const std::exception&) {
    failure = std::current_exception();
  }
  --n_running;
  if (state.is_shown) progress_line().attr("clear")();
  if (failure) std::rethrow_exception(failure);
}

void stop_other_threads() {
  exiting_thread = std::this_thread::get_id();
  for (const internal::Stopwatch watch; n_running > 0 && watch.seconds() < seconds_to_stop;) {
    const py::gil_scoped_release without_gil;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

Shared share(py::object object) {
  return {new py::object(std::move(object)), [](const py::object* held) {
            const py::gil_scoped_acquire with_gil;
            delete held;
          }};
}

}  // namespace primitiva::python
