#pragma once

#include <deal.II/lac/vector.h>
#include <primitiva/dealii/ranks.h>
#include <primitiva/dealii/snapshot.h>

namespace primitiva {

/// A source where it is placed. Its integrator must outlive it.
struct BoxSource {
  std::reference_wrapper<const BoxIntegrator> integrator;
  Placement placement = {};
  /// Which component of the element it loads. Only that of a scalar element may be left out.
  std::optional<unsigned> component = std::nullopt;
  /// If set, the source is a flux or a beam on these faces, and not in the cells.
  std::optional<BoundaryIds> faces = std::nullopt;
};

/// Sources that add up.
using BoxSources = std::vector<BoxSource>;

/// The mean over a time step of a source that is carried along a path.
inline BoxSources along(const ScanPath& path, Interval step, const BoxSource& source) {
  BoxSources sources;
  for (const Placement& placement : path.placements(step, source.placement))
    sources.emplace_back(source).placement = placement;
  return sources;
}

/// Fills right-hand sides on one mesh, in two or three dimensions. What it gathers from the mesh is
/// kept for the next fill, unless the mesh or its numbering has changed by then. The arguments must
/// outlive it.
template <int Dim>
class LoadAssembler {
public:
  static_assert(Dim == 2 || Dim == 3, "in one dimension, call create_right_hand_side");

  /// With straight edges between the vertices.
  explicit LoadAssembler(const dealii::DoFHandler<Dim>& dof_handler,
                         Geometry geometry = Geometry::cartesian)
      : dof_handler_(&dof_handler), geometry_(geometry) {}
  /// A mapping that curves or moves the cells may change unseen, so they are gathered for each
  /// fill.
  LoadAssembler(const dealii::Mapping<Dim>& mapping, const dealii::DoFHandler<Dim>& dof_handler,
                Geometry geometry = Geometry::cartesian)
      : dof_handler_(&dof_handler), mapping_(&mapping), geometry_(geometry) {}
  LoadAssembler(const LoadAssembler&) = delete;
  LoadAssembler& operator=(const LoadAssembler&) = delete;

  /// Sets rhs_i = ∫ f φ_i dx, as `dealii::VectorTools::create_right_hand_side` does. All ranks call
  /// it; each visits its own cells, and gets the report of all. `rhs` is compressed.
  template <class VectorType>
  LoadReport fill(
      const BoxSources& sources, VectorType& rhs,
      const internal::Constraints<VectorType>& constraints = internal::Constraints<VectorType>()) {
    return internal::fill_on_all_ranks(*dof_handler_, rhs,
                                       [&] { return add(sources, rhs, constraints); });
  }

  template <class VectorType>
  LoadReport fill(
      const BoxIntegrator& source, VectorType& rhs,
      const internal::Constraints<VectorType>& constraints = internal::Constraints<VectorType>()) {
    return fill(BoxSources{{source}}, rhs, constraints);
  }

private:
  using Index = dealii::types::global_dof_index;

  using Faces = std::optional<BoundaryIds>;
  struct Region {
    Region(const LoadAssembler& owner, const Faces& faces)
        : mesh(*owner.dof_handler_, owner.mapping_, owner.geometry_, faces),
          snapshot(*owner.dof_handler_, mesh, faces.has_value()) {}

    internal::Gathered<Dim> mesh;
    internal::Snapshot<Dim> snapshot;
  };

  /// Gathers each region that the sources load, unless it is there and still holds.
  void gather(const BoxSources& sources) {
    const auto& triangulation = dof_handler_->get_triangulation();
    if (&triangulation != std::exchange(triangulation_, &triangulation)) {
      regions_.clear();
      on_change_ = triangulation.signals.any_change.connect([this] { regions_.clear(); });
    }
    if (!internal::MapSampler<Dim>::is_straight(mapping_)) regions_.clear();
    const unsigned n_components = dof_handler_->get_fe_collection().n_components();
    std::map<Faces, std::vector<std::pair<const BoxIntegrator*, Placement>>> by_region;
    for (const BoxSource& source : sources) {
      if (source.component ? *source.component >= n_components : n_components > 1)
        throw Error("the element has " + std::to_string(n_components) +
                    " components, and each source must name one of them, from 0");
      by_region[source.faces].emplace_back(&source.integrator.get(), source.placement);
    }
    for (const auto& [faces, own] : by_region) {
      if (const auto known = regions_.find(faces);
          known != regions_.end() && !known->second.snapshot.holds(own))
        regions_.erase(known);
      regions_.try_emplace(faces, *this, faces);
    }
  }

  static bool is_point(const BoxSource& source) {
    return dynamic_cast<const PointIntegrator*>(&source.integrator.get()) != nullptr;
  }

  /// For each point load, how many cells of any element and on any rank hold it. Throws if a source
  /// names ids that no face has.
  std::vector<double> count_holders(const BoxSources& sources) {
    // Those of the faces follow.
    std::vector<double> counts(2 * sources.size());
    // Every rank must reach the sum, whatever fails.
    std::exception_ptr failure;
    try {
      gather(sources);
      for (std::size_t i = 0; i < sources.size(); ++i)
        for (const auto& group : regions_.at(sources[i].faces).mesh.groups()) {
          counts[sources.size() + i] += static_cast<double>(group.cells.size());
          if (is_point(sources[i]) && group.component == sources[i].component.value_or(0))
            counts[i] +=
                static_cast<double>(internal::count_holders(group.cells, sources[i].placement));
        }
    } catch (...) {
      failure = std::current_exception();
    }
    const auto has_ids = [](const BoxSource& source) {
      return source.faces && !source.faces->empty();
    };
    if (std::ranges::any_of(sources, is_point) || std::ranges::any_of(sources, has_ids))
      dealii::Utilities::MPI::sum(std::vector(counts), internal::communicator_of(*dof_handler_),
                                  counts);
    if (failure) std::rethrow_exception(failure);
    for (std::size_t i = 0; i < sources.size(); ++i)
      if (const Faces& ids = sources[i].faces;
          ids && !ids->empty() && counts[sources.size() + i] == 0)
        throw Error("no face on the boundary has the id " + std::to_string(*ids->begin()) +
                    (ids->size() > 1 ? ", or another one that the source names" : ""));
    return counts;
  }

  static LoadReport integrate(const BoxSource& source, double n_holders,
                              const internal::Gathered<Dim>& mesh, std::span<double> slots) {
    LoadReport report;
    std::optional<double> total;
    for (const auto& group : mesh.groups()) {
      if (group.component != source.component.value_or(0)) continue;
      Placement placement = source.placement;
      if (n_holders > 0)
        placement.factor *=
            static_cast<double>(internal::count_holders(group.cells, placement)) / n_holders;
      const LoadReport own = internal::add_loads(source.integrator, group.cells, placement, slots);
      if (n_holders == 0) total = own.source_total;
      report += own;
    }
    report.source_total =
        total ? *total
              : internal::add_loads(source.integrator, mesh.no_cells(), source.placement, {})
                    .source_total;
    if (!mesh.maps_fit())
      report += {Status::inaccurate,
                 "the mapping of a cell is too far from any polynomial; refine the mesh there",
                 std::numeric_limits<double>::quiet_NaN()};
    return report;
  }

  template <class VectorType>
  LoadReport add(const BoxSources& sources, VectorType& rhs,
                 const internal::Constraints<VectorType>& constraints) {
    const std::vector<double> n_holders = count_holders(sources);
    LoadReport report;
    for (const auto& [faces, region] : regions_) {
      if (std::ranges::find(sources, faces, &BoxSource::faces) == sources.end()) continue;
      std::span<double> slots;
      if constexpr (std::is_same_v<VectorType, dealii::Vector<double>>)
        if (region.mesh.is_plain()) slots = {rhs.data(), rhs.size()};
      const bool is_direct = !slots.empty();
      if (!is_direct) {
        slots_.assign(region.mesh.n_slots(), 0);
        slots = slots_;
      }
      for (std::size_t i = 0; i < sources.size(); ++i)
        if (sources[i].faces == faces)
          report += integrate(sources[i], n_holders[i], region.mesh, slots);
      if (!is_direct) add_slots(region.mesh, rhs, constraints);
    }
    if constexpr (std::is_same_v<VectorType, dealii::Vector<double>>)
      for (const auto& line : constraints.get_lines())
        for (const double load = std::exchange(rhs[line.index], 0);
             const auto& [index, weight] : line.entries)
          rhs[index] += weight * load;
    return report;
  }

  template <class VectorType>
  void add_slots(const internal::Gathered<Dim>& mesh, VectorType& rhs,
                 const internal::Constraints<VectorType>& constraints) {
    using Number = typename VectorType::value_type;
    std::vector<Index> indices;
    std::vector<Number> values;
    const auto add_entry = [&](Index index, Number value) {
      if (!std::isfinite(std::abs(value))) throw Error("a load overflows the vector's numbers");
      indices.push_back(index);
      values.push_back(value);
    };
    mesh.visit_loads(slots_, [&](Index index, double load) {
      if (!constraints.is_constrained(index)) return add_entry(index, static_cast<Number>(load));
      for (const auto& [other, weight] : *constraints.get_constraint_entries(index))
        add_entry(other, weight * static_cast<Number>(load));
    });
    rhs.add(indices, values);
  }

  const dealii::DoFHandler<Dim>* dof_handler_;
  const dealii::Mapping<Dim>* mapping_ = nullptr;
  Geometry geometry_;
  const dealii::Triangulation<Dim>* triangulation_ = nullptr;
  std::map<Faces, Region> regions_;
  boost::signals2::scoped_connection on_change_;
  std::vector<double> slots_;
};

/// One fill of a new `LoadAssembler`. `Sources` is a `BoxIntegrator` or `BoxSources`.
template <int Dim, class VectorType, class Sources = BoxSources>
requires(Dim > 1 && (std::derived_from<Sources, BoxIntegrator> ||
                     std::same_as<Sources, BoxSources>)) LoadReport
    create_right_hand_side(const dealii::DoFHandler<Dim>& dof_handler, const Sources& sources,
                           VectorType& rhs,
                           const internal::Constraints<VectorType>& constraints =
                               internal::Constraints<VectorType>()) {
  return LoadAssembler<Dim>(dof_handler).fill(sources, rhs, constraints);
}

template <int Dim, class VectorType, class Sources = BoxSources>
LoadReport create_right_hand_side(
    const dealii::Mapping<Dim>& mapping, const dealii::DoFHandler<Dim>& dof_handler,
    const Sources& sources, VectorType& rhs,
    const internal::Constraints<VectorType>& constraints = internal::Constraints<VectorType>()) {
  return LoadAssembler<Dim>(mapping, dof_handler).fill(sources, rhs, constraints);
}

namespace internal {

inline BoxSources on_faces(BoxSources sources, const BoundaryIds& ids) {
  for (BoxSource& source : sources)
    if (!source.faces) source.faces = ids;
  return sources;
}
inline BoxSources on_faces(const BoxIntegrator& source, const BoundaryIds& ids) {
  return on_faces(BoxSources{{source}}, ids);
}

}  // namespace internal

/// The same on the boundary's faces, for each source that names none of its own.
template <int Dim, class VectorType, class Sources = BoxSources>
LoadReport create_boundary_right_hand_side(
    const dealii::DoFHandler<Dim>& dof_handler, const Sources& sources, VectorType& rhs,
    const BoundaryIds& ids = {},
    const internal::Constraints<VectorType>& constraints = internal::Constraints<VectorType>()) {
  return LoadAssembler<Dim>(dof_handler).fill(internal::on_faces(sources, ids), rhs, constraints);
}

template <int Dim, class VectorType, class Sources = BoxSources>
LoadReport create_boundary_right_hand_side(
    const dealii::Mapping<Dim>& mapping, const dealii::DoFHandler<Dim>& dof_handler,
    const Sources& sources, VectorType& rhs, const BoundaryIds& ids = {},
    const internal::Constraints<VectorType>& constraints = internal::Constraints<VectorType>()) {
  return LoadAssembler<Dim>(mapping, dof_handler)
      .fill(internal::on_faces(sources, ids), rhs, constraints);
}

}  // namespace primitiva
