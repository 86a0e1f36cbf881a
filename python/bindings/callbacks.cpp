// Functions and integrators that are written in Python, as the libraries call them.

#include <primitiva/driver.h>
#include <primitiva/quadrature_integrators.h>

#include <numeric>

#include "commands/options/callable.h"
#include "python/bindings/bindings.h"

namespace primitiva::python {
namespace {

/// Enough that the cost of a call to NumPy vanishes, and few enough for its arrays to stay in
/// cache.
constexpr std::size_t cells_per_call = 16'384;
/// Halving the cells removes at least half of a convergent rule's error.
constexpr double halving_margin = 2;

void copy_result(const py::handle& array, std::span<double> to) {
  const Doubles values(array);
  if (values.span().size() != to.size()) throw py::value_error("a result has the wrong size");
  std::ranges::copy(values.span(), to.begin());
}

commands::Callable callable_of(py::object bind, std::optional<std::pair<double, double>> range) {
  const auto batch_for = [bind = share(std::move(bind))](const Parameters& values) {
    const py::gil_scoped_acquire binding;
    return [sample = share((*bind)(values))](std::span<const std::span<const double>> variables,
                                             std::span<double> f) {
      if (f.empty()) return;
      const py::gil_scoped_acquire with_gil;
      py::list arrays;
      for (const std::span<const double> variable : variables)
        arrays.append(array_of(variable.first(f.size())));
      copy_result((*sample)(arrays), f);
    };
  };
  return {batch_for, range ? std::optional(Interval{range->first, range->second}) : std::nullopt};
}

void take_moments(const Shared& rule, std::span<const double> nodes, Moments moments) {
  std::vector<double> storage(moments.n_cells() * (moments.degree() + 1));
  {
    const py::gil_scoped_acquire with_gil;
    copy_result(rule->attr("moments")(array_of(nodes), moments.degree()), storage);
  }
  for (unsigned k = 0; k <= moments.degree(); ++k)
    std::copy_n(&storage[k * moments.n_cells()], moments.n_cells(), &moments(0, k));
}

/// A rule for a source that the library knows too, and measures it against.
class MeasuredRule final : public QuadratureIntegrator {
public:
  MeasuredRule(Shared rule, const Integrand& source)
      : QuadratureIntegrator(source, 1, cells_per_call), rule_(std::move(rule)) {}

private:
  void integrate_block(const Integrand& /*source*/, std::span<const double> nodes,
                       Moments moments) const override {
    take_moments(rule_, nodes, moments);
  }

  Shared rule_;
};

/// A rule that alone knows its source. A cell's error is how far M0 and M1 differ from those that
/// its two halves give.
class SelfCheckedRule final : public LoadIntegrator {
public:
  explicit SelfCheckedRule(Shared rule) : rule_(std::move(rule)) {}

  void integrate(std::span<const double> nodes, Moments moments,
                 std::span<double> errors) const override {
    for (std::size_t first = 0; first < moments.n_cells(); first += cells_per_call) {
      const std::size_t count = std::min(cells_per_call, moments.n_cells() - first);
      take_moments(rule_, nodes.subspan(first, count + 1), moments.cells(first, count));
      if (!errors.empty())
        measure(nodes.subspan(first, count + 1), moments.cells(first, count),
                errors.subspan(first, count));
    }
  }

  std::vector<double> landmarks(Interval range) const override {
    const py::gil_scoped_acquire with_gil;
    return vector_of(rule_->attr("landmarks")(range.lo, range.hi));
  }

private:
  void measure(std::span<const double> nodes, Moments whole, std::span<double> errors) const {
    std::vector<double> halved{nodes[0]};
    for (const double node : nodes.subspan(1)) {
      if (const double middle = std::midpoint(halved.back(), node);
          halved.back() < middle && middle < node)
        halved.push_back(middle);
      halved.push_back(node);
    }
    std::vector<double> storage((halved.size() - 1) * (whole.degree() + 1));
    const Moments parts(storage, whole.degree());
    take_moments(rule_, halved, parts);
    for (std::size_t i = 0, j = 0; i < errors.size(); ++i) {
      double mass = 0;
      double first = 0;
      for (; halved[j] < nodes[i + 1]; ++j) {
        const double width = nodes[i + 1] - nodes[i];
        mass += parts(j, 0);
        if (whole.degree() > 0)
          first += ((halved[j + 1] - halved[j]) * parts(j, 1) +
                    ((halved[j] - nodes[i]) - (nodes[i + 1] - halved[j + 1])) * parts(j, 0)) /
                   width;
      }
      errors[i] = halving_margin * std::max(std::abs(mass - whole(i, 0)),
                                            whole.degree() > 0 ? std::abs(first - whole(i, 1)) : 0);
    }
  }

  Shared rule_;
};

}  // namespace

std::unique_ptr<LoadIntegrator> own_integrator(py::object rule, const Integrand& source) {
  if (source.constant() == 0) return std::make_unique<SelfCheckedRule>(share(std::move(rule)));
  return std::make_unique<MeasuredRule>(share(std::move(rule)), source);
}

void bind_callbacks(py::module_& module) {
  py::class_<commands::Callable>(module, "Function").def(py::init(&callable_of));
  py::class_<Integrand>(module, "Source")
      .def("is_zero", [](const Integrand& f) { return f.constant() == 0; })
      .def("values", [](const Integrand& f, const py::handle& x) {
        const Doubles points(x);
        py::object array = new_array(points.span().size());
        const View<double> values(array);
        compute([&](const Progress&) { f(points.span(), values.span()); });
        return array;
      });
  py::class_<OwnIntegrator>(module, "OwnIntegrator")
      .def(py::init([](std::string name, py::object make) {
        return OwnIntegrator{
            std::move(name),
            [make = share(std::move(make))](const Integrand& source, Interval domain) {
              const py::gil_scoped_acquire with_gil;
              return own_integrator((*make)(Integrand(source), domain.lo, domain.hi), source);
            }};
      }));
}

}  // namespace primitiva::python
