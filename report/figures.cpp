#include "report/figures.h"

#include <fmt/format.h>

#include <set>

#include "core/intervals.h"
#include "integrators/models/box/radial_weights.h"
#include "integrators/models/tails.h"
#include "integrators/piecewise/chebyshev_fit.h"
#include "integrators/piecewise/expansion/primitive.h"

namespace primitiva::report {
namespace {

constexpr std::size_t curve_points = 1001;
constexpr std::size_t map_points = 81;

}  // namespace

std::vector<double> telling_points(const Antiderivative& model) {
  constexpr double hidden_share = 1e-3;
  const Interval range = internal::range_without_tails(model, hidden_share);
  std::vector<double> points = internal::even_steps(range, curve_points);
  const std::vector<Piece>& pieces = model.weights().pieces;
  for (std::size_t i = 0; i < pieces.size(); i += 1 + pieces.size() / curve_points)
    for (const double t : {-0.9, -0.45, 0.0, 0.45, 0.9})
      if (const double x = internal::from_local(pieces[i].range, t); range.contains(x))
        points.push_back(x);
  std::ranges::sort(points);
  return points;
}

Series thinned(std::span<const double> x, std::span<const double> y) {
  if (x.size() <= 2 * curve_points) return {"", {x.begin(), x.end()}, {y.begin(), y.end()}};
  Series series;
  const double stretch = (x.back() - x.front()) / curve_points;
  for (std::size_t first = 0, end = 1; first < x.size(); first = end++) {
    while (first > 0 && end + 1 < x.size() && x[end] < x[first] + stretch) ++end;
    const auto [least, most] = std::minmax_element(&y[first], &y[end - 1] + 1);
    for (const double* kept : std::set{&y[first], least, most}) {
      series.x.push_back(x[static_cast<std::size_t>(kept - y.data())]);
      series.y.push_back(*kept);
    }
  }
  return series;
}

Plot model_plot(const Antiderivative& model) {
  const std::vector<double> x = telling_points(model);
  Series f{"", x, {}};
  Series n1{"", x, {}};
  for (const double point : x) {
    f.y.push_back(model.derivative(point));
    n1.y.push_back(model(point));
  }
  // Beside a singular point, f would flatten the rest of its own curve.
  if (std::ranges::any_of(model.weights().caps,
                          [](const Cap& cap) { return std::isfinite(cap.range.width()); })) {
    double ceiling = 0;
    for (const double point : internal::even_steps({x.front(), x.back()}, curve_points))
      if (const double value = std::abs(model.derivative(point));
          std::isfinite(value) && point != x.front() && point != x.back())
        ceiling = std::max(ceiling, value);
    for (double& value : f.y)
      value = std::abs(value) <= 2 * ceiling ? value : internal::not_a_number;
  }
  const std::string& description = model.weights().description;
  return {{.title = description.empty() ? "f" : fmt::format("f = {}", description),
           .x_label = "x",
           .y_label = "f",
           .series = {f}},
          {.title = "Antiderivative", .x_label = "x", .y_label = "N1", .series = {n1}}};
}

Plot data_plot(const Antiderivative& model, std::span<const double> x, std::span<const double> f,
               const std::string& x_name, const std::string& f_name) {
  Series samples = thinned(x, f);
  samples.style = Series::Style::points;
  Series misfit = samples;
  samples.label = "samples";
  Series curve{"fit", telling_points(model), {}};
  curve.x.insert(curve.x.end(), samples.x.begin(), samples.x.end());
  std::ranges::sort(curve.x);
  for (const double point : curve.x) curve.y.push_back(model.derivative(point));
  for (std::size_t i = 0; i < misfit.x.size(); ++i) misfit.y[i] -= model.derivative(misfit.x[i]);

  Plot plot{
      {.title = model.weights().description,
       .y_label = f_name,
       .series = {samples, curve},
       .height = 1.2},
      model_plot(model).back(),
      {.title = "Samples minus the fit", .y_label = "residual", .series = {misfit}, .height = 0.8}};
  plot[1].y_label = "integral of " + f_name;
  for (Panel& panel : plot) panel.x_label = x_name;
  return plot;
}

Plot antiderivative_plot(const Antiderivative& model, const Integrand& truth,
                         const std::string& error_title) {
  Plot plot = model_plot(model);
  Series error = plot.back().series.front();
  error.style = Series::Style::points;
  const double start = truth(model.domain().lo);
  for (std::size_t i = 0; i < error.x.size(); ++i)
    error.y[i] = std::abs(error.y[i] - (truth(error.x[i]) - start));
  plot.push_back({.title = error_title,
                  .x_label = "x",
                  .y_label = "absolute error",
                  .log_y = true,
                  .series = {error}});
  return plot;
}

Plot checked_plot(const Antiderivative& model, const Integrand& f) {
  const internal::Primitive truth(internal::chebyshev_expansion(f, model.domain(), 1e-13));
  return antiderivative_plot(
      model, [&](double x) { return truth(x); }, "Distance from a Chebyshev fit of f");
}

Plot family_plot(const Family& family, double x, std::vector<double> p,
                 const std::vector<std::size_t>& swept) {
  const std::vector<Parameter>& parameters = family.parameters();
  Panel panel{.title = fmt::format("Integral from {:g} to {:g}", family.domain().lo, x),
              .x_label = parameters[swept[0]].name,
              .y_label = swept.size() > 1 ? parameters[swept[1]].name : "integral"};
  for (std::size_t j = 0; j < p.size(); ++j)
    if (std::ranges::count(swept, j) == 0)
      panel.title += fmt::format(", {} = {:g}", parameters[j].name, p[j]);

  const std::vector<double> across = internal::even_steps(
      parameters[swept[0]].range, swept.size() > 1 ? map_points : curve_points);
  const auto add_row = [&](std::vector<double>& values) {
    for (const double value : across) {
      p[swept[0]] = value;
      values.push_back(family(x, p));
    }
  };
  if (swept.size() == 1) {
    add_row(panel.series.emplace_back(Series{"", across, {}}).y);
    return {panel};
  }
  Map map{across, internal::even_steps(parameters[swept[1]].range, map_points), {}};
  for (const double value : map.y) {
    p[swept[1]] = value;
    add_row(map.z);
  }
  panel.map = std::move(map);
  return {panel};
}

Plot box_plot(const BoxModel& model) {
  constexpr double hidden_share = 1e-3;
  const internal::BoxWeights& weights = internal::BoxWeights::of(model);
  Map map;
  internal::BoxWeights::PerMode values;
  for (unsigned axis = 0; axis < 2; ++axis) {
    Interval shown{internal::infinity, -internal::infinity};
    for (const Antiderivative& mode : weights.modes[axis]) {
      const Interval own = internal::range_without_tails(mode, hidden_share);
      shown = {std::min(shown.lo, own.lo), std::max(shown.hi, own.hi)};
    }
    const std::vector<double>& points = (axis == 0 ? map.x : map.y) =
        internal::even_steps(shown, 2 * map_points);
    // The mean over each pixel shows a peak that is narrower.
    const double half = 0.5 * (points[1] - points[0]);
    for (const Antiderivative& mode : weights.modes[axis])
      for (const double x : points) {
        const Interval pixel{std::max(x - half, shown.lo), std::min(x + half, shown.hi)};
        values[axis].push_back(internal::mass_within(mode, pixel) / pixel.width());
      }
  }
  if (weights.dimension() > 2)
    for (const Antiderivative& mode : weights.modes[2]) values[2].push_back(mode(mode.domain().hi));
  map.z = weights.combine_on_grid(values);
  return {{.title = fmt::format("{}f = {}", weights.dimension() > 2 ? "Integral along z of " : "",
                                weights.description),
           .x_label = "x",
           .y_label = "y",
           .map = std::move(map),
           .height = 1.5}};
}

namespace {

Plot radial_plot(const RadialModel& model) {
  const auto& layers = internal::RadialWeights::of(model).layers;
  Interval depth{internal::infinity, -internal::infinity};
  double radius = 0;
  for (const auto& [outline, own] : layers) {
    depth = {std::min(depth.lo, own.box.back().lo), std::max(depth.hi, own.box.back().hi)};
    for (const double z : internal::even_steps(own.box.back(), map_points))
      radius = std::fmax(radius, std::sqrt(outline(z)));
  }
  if (!(radius > 0)) throw Error("the model is 0 everywhere, so there is nothing to draw");
  Map map{
      .x = internal::even_steps({0, radius}, 4 * map_points),
      .y = model.dimension() > 2 ? internal::even_steps(depth, 2 * map_points) : std::vector{0.0}};
  for (const double z : map.y)
    for (const double r : map.x) map.z.push_back(model(r, z));
  if (model.dimension() > 2)
    return {{.title = "g over r and z",
             .x_label = "r",
             .y_label = "z",
             .map = std::move(map),
             .height = 1.5}};
  return {{.title = "Profile", .x_label = "r", .y_label = "g", .series = {{"", map.x, map.z}}}};
}

}  // namespace

namespace {

/// Between its points, a curve is straight.
double height_of(const Series& curve, double x) {
  const auto next = std::ranges::lower_bound(curve.x, x);
  const auto k = static_cast<std::size_t>(std::min(next, curve.x.end() - 1) - curve.x.begin());
  if (k == 0 || next == curve.x.end()) return curve.y[k];
  return std::lerp(curve.y[k - 1], curve.y[k],
                   (x - curve.x[k - 1]) / (curve.x[k] - curve.x[k - 1]));
}

/// Each panel of one curve gets both parts and the modulus, and any other is drawn for each part.
Plot complex_plot(const Plot& real, const Plot& imaginary) {
  Plot plot;
  for (std::size_t k = 0; k < std::min(real.size(), imaginary.size()); ++k) {
    Panel& panel = plot.emplace_back(real[k]);
    if (panel.map || panel.series.size() != 1) {
      panel.title += ", real part";
      plot.emplace_back(imaginary[k]).title += ", imaginary part";
      continue;
    }
    const Series& re = real[k].series[0];
    const Series& im = imaginary[k].series[0];
    Series modulus{"modulus", re.x, {}, Series::Style::dashes};
    for (std::size_t i = 0; i < re.x.size(); ++i)
      modulus.y.push_back(std::hypot(re.y[i], height_of(im, re.x[i])));
    panel.series = {{"real part", re.x, re.y}, {"imaginary part", im.x, im.y}, modulus};
    panel.log_y = false;
  }
  return plot;
}

}  // namespace

Plot any_model_plot(const AnyModel& model, const std::map<std::string, double, std::less<>>& values,
                    std::span<const double> x) {
  if (std::holds_alternative<ComplexModel>(model))
    return complex_plot(any_model_plot(parts_of(model)[0], values, x),
                        any_model_plot(parts_of(model)[1], values, x));
  if (const auto* radial = std::get_if<RadialModel>(&model)) return radial_plot(*radial);
  if (const auto* on_box = std::get_if<BoxModel>(&model)) return box_plot(*on_box);
  if (const auto* plain = std::get_if<Antiderivative>(&model)) return model_plot(*plain);
  const auto& family = std::get<Family>(model);
  std::vector<double> p;
  std::vector<std::size_t> swept;
  for (const auto& [name, range] : family.parameters()) {
    if (!values.contains(name)) swept.push_back(p.size());
    p.push_back(values.contains(name) ? values.at(name) : 0);
  }
  if (swept.size() > 2 || (!swept.empty() && x.size() > 1))
    throw Error("a plot shows one x over one or two parameters; give the others with --param");
  return swept.empty() ? model_plot(family.at(p))
                       : family_plot(family, x.empty() ? family.domain().hi : x[0], p, swept);
}

}  // namespace primitiva::report
