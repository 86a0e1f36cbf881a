#include "integrators/loads/box/trained_source.h"

#include <fmt/format.h>

#include "core/arguments.h"
#include "core/intervals.h"
#include "integrators/loads/box/products.h"
#include "integrators/loads/rules/tree_walk.h"

namespace primitiva::internal {
namespace {

/// Rules aim at no tolerance outside this range.
constexpr Interval rule_tolerances{2e-13, 1e-4};
/// A cap with less than this share of the tolerance does not stand in the way of a sweep.
constexpr double cap_share = 1e-3;
/// A travel's length is rounded to this many bits, so that equal steps share their swept modes.
constexpr int distance_bits = 44;
constexpr std::size_t max_swept_layers = 8;
/// A travel across an axis by this many roundings of the mesh's coordinates is none.
constexpr double stray_roundings = 4;

/// ∫|f| over cells of this kind, if the support lay wholly on them. On faces, that is its least
/// cross-section.
double reference_mass(const TabledSource& source, const CellData& cells, const SourceFrame& frame) {
  std::vector<double> widths;
  widths.reserve(frame.n_axes());
  for (unsigned axis = 0; axis < frame.n_axes(); ++axis)
    widths.push_back(source.support()[axis].width() * std::abs(frame.placement().stretch[axis]));
  std::ranges::sort(widths);
  double mass = source.mean();
  for (unsigned k = 0; k < cells.dimension; ++k) mass *= widths[k];
  // A disc in its square, and a cone in its cylinder, have less.
  if (source.outline() != nullptr)
    mass *= source.table(0).support().width() / source.table(0).support().hi *
            (frame.n_axes() > 2 ? 0.5 : 0.75);
  if (!cells.is_axisymmetric) return mass;
  const Interval r = frame.in_mesh(source.support())[0];
  return mass * 2 * std::numbers::pi * std::max(centre(r), 0.1 * r.width());
}

}  // namespace

TrainedSource::TrainedSource(const BoxModel& model, double tolerance) : model_(model) {
  const BoxWeights& weights = BoxWeights::of(model);
  layers_.push_back({factors_of(weights)});
  n_axes_ = weights.dimension();
  total_ = model.integral(weights.box);
  std::tie(scale_, error_, shortfall_) = std::tie(weights.scale, weights.error, weights.shortfall);
  set_tolerance(tolerance);
}

TrainedSource::TrainedSource(const RadialModel& model, double tolerance) : model_(model) {
  const RadialWeights& weights = RadialWeights::of(model);
  for (const auto& [outline, own] : weights.layers) layers_.push_back({factors_of(own), &outline});
  n_axes_ = weights.dimension;
  std::tie(total_, scale_, error_, shortfall_) =
      std::tie(weights.total, weights.scale, weights.error, weights.shortfall);
  set_tolerance(tolerance);
}

void TrainedSource::set_tolerance(double tolerance) {
  check_tolerance(tolerance);
  // The pieces of a model join no better than it was fitted.
  tolerance_ = std::fmax(tolerance, std::fmin(error_ / scale_, rule_tolerances.hi));
  std::erase_if(layers_, [](const Layer& layer) { return !(layer.factors.scale > 0); });
}

TrainedSource::Cache TrainedSource::take_cache() const {
  const std::scoped_lock lock(mutex_);
  if (idle_caches_.empty()) return {layers_, {}};
  Cache cache = std::move(idle_caches_.back());
  idle_caches_.pop_back();
  return cache;
}

void TrainedSource::give_back(Cache cache) const {
  const std::scoped_lock lock(mutex_);
  idle_caches_.push_back(std::move(cache));
}

TabledSource& TrainedSource::tables_of(Layer& layer) const {
  if (layer.tables) return *layer.tables;
  return layer.tables.emplace(layer.factors, layer.outline,
                              std::clamp(tolerance_, rule_tolerances.lo, rule_tolerances.hi));
}

Ranges TrainedSource::support_of(std::span<Layer> layers) const {
  Ranges box = empty_box;
  for (Layer& layer : layers)
    std::ranges::transform(box, tables_of(layer).support(), box.begin(), hull);
  return box;
}

Ranges TrainedSource::support() const {
  Cache cache = take_cache();
  const Ranges box = support_of(cache.still);
  give_back(std::move(cache));
  return box;
}

/// A travel along one of the source's own axes goes into its modes, and out of the frame.
std::span<TrainedSource::Layer> TrainedSource::layers_for(SourceFrame& frame, Cache& cache) const {
  if (!frame.travels()) return cache.still;
  const Coordinates travel = frame.travel();
  const Coordinates rounding = frame.rounding(frame.in_mesh({}));
  std::vector<unsigned> axes;
  for (unsigned axis = 0; axis < n_axes_; ++axis)
    if (std::abs(travel[axis]) > stray_roundings * rounding[axis]) axes.push_back(axis);
  if (axes.empty()) frame = frame.at(0);
  if (axes.size() != 1 || layers_.size() != 1 || layers_[0].outline != nullptr) return cache.still;

  const int exponent = distance_bits - std::ilogb(travel[axes[0]]);
  const double distance = std::ldexp(std::round(std::ldexp(travel[axes[0]], exponent)), -exponent);
  const auto known = std::ranges::find_if(cache.swept, [&](const SweptLayer& own) {
    return own.axis == axes[0] && own.distance == distance;
  });
  if (known != cache.swept.end()) {
    cache.swept.splice(cache.swept.begin(), cache.swept, known);
  } else {
    std::optional<Factors> factors =
        swept(layers_[0].factors, axes[0], distance, cap_share * tolerance_);
    if (!factors) return cache.still;
    cache.swept.push_front({axes[0], distance, {std::move(*factors)}});
    if (cache.swept.size() > max_swept_layers) cache.swept.pop_back();
  }
  frame = frame.at(0);
  return {&cache.swept.front().layer, 1};
}

/// The report's error is that of the rules alone, and it has a message if that is too large.
LoadReport TrainedSource::add_layers(std::span<Layer> layers, const CellData& cells,
                                     const SourceFrame& frame, std::span<double> loads) const {
  const double factor = frame.placement().factor;
  const bool by_products = !frame.is_turned() && !frame.travels() && layers[0].outline == nullptr;
  LoadReport report =
      by_products ? add_products(layers[0].factors, cells, frame.placement(), loads) : LoadReport();
  double size = frame.is_flux() || cells.is_axisymmetric ? 0 : frame.volume() * scale_;
  double error = report.exact_cells > 0 ? cells.skew * size : 0;
  double rounding = 0;
  if (!by_products || !cells.mapped.empty()) {
    double sum = 0;
    for (Layer& layer : layers) {
      TabledSource& source = tables_of(layer);
      const double mass = reference_mass(source, cells, frame);
      Deposit deposit;
      for (const bool of_aligned : {true, false})
        if (!of_aligned || !by_products)
          add_tree_loads(cells, cells.tree(of_aligned), source, frame, mass, loads, deposit);
      const double own = std::max(mass, deposit.magnitude);
      sum += own;
      rounding += own * source.moved_by(deposit.blur);
      error += deposit.error + own * source.dropped();
      report += {.exact_cells = deposit.n_exact_cells,
                 .quadrature_cells = deposit.n_cells,
                 .quadrature_points = deposit.n_points,
                 .deposited = factor * deposit.total};
    }
    if (size == 0) size = sum;
  }
  if (!std::isfinite(report.deposited)) throw Error("the loads overflow");
  const double gain = std::abs(factor);
  if (!(error + rounding <= tolerance_ * size))
    report.message = fmt::format(
        "the error estimate {:.2g} is above the {:.2g} asked for; {}", gain * (error + rounding),
        gain * tolerance_ * size,
        rounding > error ? "the source is so narrow or singular that the rounding of the cells' "
                           "coordinates moves it, so try a looser tolerance or smaller cells"
                         : "try a looser tolerance, or smaller cells where the source is rough");
  report.error_estimate = gain * (error + rounding + size * error_ / scale_);
  return report;
}

/// The integral over r ≥ 0, as the load of one cell that holds all of the source.
double TrainedSource::axisymmetric_total(std::span<Layer> layers, const SourceFrame& frame) const {
  const Ranges box = frame.in_mesh(support_of(layers));
  const Interval r{std::max(box[0].lo, 0.0), box[0].hi};
  if (!(r.lo < r.hi)) return 0;
  CellCollector collector(
      {.dimension = 2, .space_dimension = 2, .is_axisymmetric = true, .nodes = {0.5}}, 1);
  collector.add(
      std::array<Coordinates, 4>{
          {{r.lo, box[1].lo}, {r.hi, box[1].lo}, {r.lo, box[1].hi}, {r.hi, box[1].hi}}},
      std::array{0U});
  std::array<double, 1> load{};
  const LoadReport report = add_layers(layers, CellData::of(collector.finish(1)), frame, load);
  return report.message.empty() ? load[0] : not_a_number;
}

LoadReport TrainedSource::integrate(const CellData& cells, const Placement& placement,
                                    std::span<double> loads) const {
  SourceFrame frame(cells, n_axes_, placement);
  cells.check_length(loads);
  LoadReport report;
  if (placement.factor != 0 && !layers_.empty()) {
    Cache cache = take_cache();
    const std::span<Layer> layers = layers_for(frame, cache);
    report = add_layers(layers, cells, frame, loads);
    report.source_total = frame.is_flux()         ? not_a_number
                          : cells.is_axisymmetric ? axisymmetric_total(layers, frame)
                                                  : placement.factor * frame.volume() * total_;
    give_back(std::move(cache));
  }
  if (!shortfall_.empty())
    report.message = "the model missed its tolerance when it was fitted: " + shortfall_;
  report.status = report.message.empty() ? Status::ok : Status::inaccurate;
  return report;
}

}  // namespace primitiva::internal
