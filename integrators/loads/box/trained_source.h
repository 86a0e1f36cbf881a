#pragma once

#include <list>
#include <mutex>
#include <variant>

#include "integrators/loads/cells/frame.h"
#include "integrators/loads/rules/cell_rule.h"

namespace primitiva::internal {

/// The inside of a `DnniBoxIntegrator`: a model, and the tables that its fills have made so far.
class TrainedSource {
public:
  TrainedSource(const BoxModel& model, double tolerance);
  TrainedSource(const RadialModel& model, double tolerance);

  static const TrainedSource& of(const DnniBoxIntegrator& integrator) {
    return *integrator.source_;
  }

  unsigned n_axes() const { return n_axes_; }
  /// In its own coordinates. Rules leave out what lies beyond it.
  Ranges support() const;
  LoadReport integrate(const CellData& cells, const Placement& placement,
                       std::span<double> loads) const;

private:
  /// A sum of products. A radial source may have several, and any other has one.
  struct Layer {
    Factors factors;
    const Outline* outline = nullptr;
    std::optional<TabledSource> tables = std::nullopt;
  };
  struct SweptLayer {
    unsigned axis = 0;
    double distance = 0;
    Layer layer;
  };
  /// What one fill at a time may change.
  struct Cache {
    std::vector<Layer> still;
    std::list<SweptLayer> swept;  ///< The latest first.
  };

  void set_tolerance(double tolerance);
  Cache take_cache() const;
  void give_back(Cache cache) const;
  TabledSource& tables_of(Layer& layer) const;
  Ranges support_of(std::span<Layer> layers) const;
  std::span<Layer> layers_for(SourceFrame& frame, Cache& cache) const;
  LoadReport add_layers(std::span<Layer> layers, const CellData& cells, const SourceFrame& frame,
                        std::span<double> loads) const;
  double axisymmetric_total(std::span<Layer> layers, const SourceFrame& frame) const;

  std::variant<BoxModel, RadialModel> model_;
  std::vector<Layer> layers_;
  unsigned n_axes_ = 0;
  double total_ = 0;
  double scale_ = 0;  ///< ∫|f|.
  double error_ = 0;  ///< Of the model.
  std::string shortfall_;
  double tolerance_ = 0;

  mutable std::mutex mutex_;
  mutable std::vector<Cache> idle_caches_;
};

}  // namespace primitiva::internal
