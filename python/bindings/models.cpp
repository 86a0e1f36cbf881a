#include <primitiva/formula.h>
#include <primitiva/interruption.h>

#include "commands/options/callable.h"
#include "python/bindings/bindings.h"
#include "report/figures.h"

namespace primitiva::python {
namespace {

using Ends = std::pair<double, double>;

Box box_of(const std::vector<Ends>& ranges) {
  Box box;
  for (const auto& [lo, hi] : ranges) box.push_back({lo, hi});
  return box;
}

/// What `work` returns, computed without the GIL.
template <class Work>
auto computed(const Work& work) {
  std::optional<decltype(work())> result;
  compute([&](const Progress&) { result.emplace(work()); });
  return std::move(*result);  // NOLINT(bugprone-unchecked-optional-access): or `compute` throws.
}

py::dict describe(const Model& model) {
  py::dict about;
  about["message"] = text_of(report_on(model.any).message);
  std::visit(
      [&]<class Kind>(const Kind& own) {
        if constexpr (!std::is_same_v<Kind, ComplexModel>)
          about["error_estimate"] = own.error_estimate();
        if constexpr (std::is_same_v<Kind, ComplexModel>) {
          about["complex"] = true;
        } else if constexpr (std::is_same_v<Kind, RadialModel>) {
          about["total"] = own.total();
          about["dimension"] = own.dimension();
        } else if constexpr (std::is_same_v<Kind, BoxModel>) {
          about["weights"] = own.n_weights();
          py::list ranges;
          for (const auto [lo, hi] : own.domain()) ranges.append(Ends(lo, hi));
          about["domain"] = ranges;
          about["dimension"] = own.domain().size();
        } else {
          about["weights"] = own.n_weights();
          about["domain"] = Ends(own.domain().lo, own.domain().hi);
        }
      },
      model.any);
  if (const auto* family = std::get_if<Family>(&model.any)) {
    py::dict ranges;
    for (const auto& [name, range] : family->parameters())
      ranges[text_of(name)] = Ends(range.lo, range.hi);
    about["parameters"] = ranges;
  }
  return about;
}

/// The values, and what fell short.
py::tuple evaluate(const Model& model, const py::handle& points, const py::dict& parameters,
                   const std::string& derivative, bool inverse) {
  EvalRequest request{.points = vector_of(points), .derivative = derivative, .inverse = inverse};
  for (const auto& [name, values] : parameters)
    request.parameters[bytes_of(name)] = vector_of(values);
  const Evaluation result = computed([&] { return evaluate_model(model.any, request); });
  return py::make_tuple(array_of(result.values), text_of(result.report.message));
}

/// The fitted f on a box, or g(r, z), at rows of three coordinates.
py::object source_values(const Model& model, const py::handle& rows) {
  const Doubles points(rows);
  return array_of(computed([&] {
    std::vector<double> values(points.span().size() / 3);
    const auto* radial = std::get_if<RadialModel>(&model.any);
    for (const double* p = points.span().data(); double& value : values) {
      InterruptionScope::poll();
      value = radial != nullptr ? (*radial)(p[0], p[1])
                                : std::get<BoxModel>(model.any)({p[0], p[1], p[2]});
      p += 3;
    }
    return values;
  }));
}

template <class Result>
py::tuple trained(const Result& result) {
  return py::make_tuple(Model{result.model}, result.report.evaluations, result.report.seconds);
}

/// `g` is a formula or a `Callable`.
py::tuple train_radial(const py::handle& g, double radius, std::optional<Ends> depth,
                       const Parameters& values, std::optional<double> tolerance) {
  BoxFitOptions options;
  options.tolerance = tolerance.value_or(options.tolerance);
  const auto* f = py::isinstance<py::str>(g) ? nullptr : &g.cast<const commands::Callable&>();
  const std::string text = f != nullptr ? "" : bytes_of(g);
  return trained(computed([&] {
    if (!depth)
      return fit_radial(f != nullptr ? f->on_interval(values) : parse_radial_formula(text, values),
                        radius, options);
    return fit_radial(
        f != nullptr ? f->on_box(values, 2) : parse_radial_depth_formula(text, values), radius,
        {depth->first, depth->second}, options);
  }));
}

}  // namespace

void bind_models(py::module_& module) {
  py::class_<Model>(module, "Model")
      .def("describe", describe)
      .def("evaluate", evaluate)
      .def("part",
           [](const Model& model, std::size_t k) { return Model{parts_of(model.any).at(k)}; })
      .def("source_values", source_values)
      .def("n2",
           [](const Model& model, const py::handle& x) {
             return map_array(
                 x, [&own = std::get<Antiderivative>(model.any)](double at) { return own.n2(at); });
           })
      .def("member",
           [](const Model& model, const std::vector<double>& p) {
             return Model{std::get<Family>(model.any).at(p)};
           })
      .def("integral",
           [](const Model& model, const std::vector<Ends>& box) {
             return std::get<BoxModel>(model.any).integral(box_of(box));
           })
      .def("plot",
           [](const Model& model, const Parameters& values, const std::vector<double>& x) {
             return panels_of(
                 computed([&] { return report::any_model_plot(model.any, values, x); }));
           })
      .def("text",
           [](const Model& model) {
             return py::bytes(computed([&] { return model_text(model.any); }));
           })
      .def("save", [](const Model& model, const py::str& path) {
        compute([&, file = bytes_of(path)](const Progress&) { save_model(model.any, file); });
      });
  module.def("parse_model", [](const std::string& text) {
    return Model{computed([&] { return parse_model(text); })};
  });
  module.def("load_model", [](const py::str& path) {
    return Model{computed([file = bytes_of(path)] { return load_model(file); })};
  });
  module.def("fit_radial", train_radial);
  module.def("fit_profile", [](const py::handle& r, const py::handle& g) {
    return trained(computed(
        [radii = vector_of(r), values = vector_of(g)] { return fit_radial(radii, values); }));
  });
  module.def("fit_image",
             [](const py::handle& pixels, std::size_t n_columns, const std::vector<Ends>& box) {
               return trained(computed([&, values = vector_of(pixels)] {
                 return fit_image(values, n_columns, box_of(box));
               }));
             });
}

}  // namespace primitiva::python
