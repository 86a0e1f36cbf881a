#pragma once

#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/vector.h>
#include <primitiva/dealii/fingerprint.h>
#include <primitiva/dealii/gathered.h>
#include <primitiva/dealii/ranks.h>

namespace primitiva {

/// A source where it is placed. Its integrator must outlive it.
struct BoxSource {
  std::reference_wrapper<const BoxIntegrator> integrator;
  Placement placement = {};
  /// Which component of the element it loads. Only that of a scalar element may be left out.
  std::optional<unsigned> component = std::nullopt;
};

/// Sources that add up.
using BoxSources = std::vector<BoxSource>;

/// Fills right-hand sides on one mesh, in two or three dimensions. What it gathers from the mesh is
/// kept for the next fill, unless the mesh or its numbering has changed by then. The arguments must
/// outlive it.
template <int Dim>
class LoadAssembler {
public:
  static_assert(Dim == 2 || Dim == 3, "in one dimension, call create_right_hand_side");

  /// With straight edges between the vertices.
  explicit LoadAssembler(const dealii::DoFHandler<Dim>& dof_handler) : dof_handler_(&dof_handler) {}
  /// A mapping that curves or moves the cells may change unseen, so they are gathered for each
  /// fill.
  LoadAssembler(const dealii::Mapping<Dim>& mapping, const dealii::DoFHandler<Dim>& dof_handler)
      : dof_handler_(&dof_handler), mapping_(&mapping) {}
  LoadAssembler(const LoadAssembler&) = delete;
  LoadAssembler& operator=(const LoadAssembler&) = delete;

  /// Sets rhs_i = ∫ f φ_i dx, as `dealii::VectorTools::create_right_hand_side` does. All ranks call
  /// it; each visits its own cells, and gets the report of all. `rhs` is compressed.
  template <class VectorType>
  LoadReport fill(const BoxSources& sources, VectorType& rhs,
                  const dealii::AffineConstraints<typename VectorType::value_type>& constraints =
                      dealii::AffineConstraints<typename VectorType::value_type>()) {
    return internal::fill_on_all_ranks(*dof_handler_, rhs,
                                       [&] { return add(sources, rhs, constraints); });
  }

  template <class VectorType>
  LoadReport fill(const BoxIntegrator& source, VectorType& rhs,
                  const dealii::AffineConstraints<typename VectorType::value_type>& constraints =
                      dealii::AffineConstraints<typename VectorType::value_type>()) {
    return fill(BoxSources{{source}}, rhs, constraints);
  }

private:
  using Index = dealii::types::global_dof_index;

  const internal::Gathered<Dim>& gathered() {
    const auto print = internal::Nets<Dim>::is_straight(mapping_)
                           ? internal::Fingerprint::of(*dof_handler_)
                           : std::nullopt;
    const auto& triangulation = dof_handler_->get_triangulation();
    if (!gathered_ || !print || print != print_ || &triangulation != triangulation_) {
      gathered_.reset();
      gathered_ = std::make_unique<const internal::Gathered<Dim>>(*dof_handler_, mapping_);
      print_ = print;
      triangulation_ = &triangulation;
      on_change_ = triangulation.signals.any_change.connect([this] { gathered_.reset(); });
    }
    return *gathered_;
  }

  LoadReport integrate(const BoxSources& sources, const internal::Gathered<Dim>& mesh,
                       std::span<double> slots) const {
    const unsigned n_components = dof_handler_->get_fe_collection().n_components();
    LoadReport report;
    for (const BoxSource& source : sources) {
      if (source.component ? *source.component >= n_components : n_components > 1)
        throw Error("the element has " + std::to_string(n_components) +
                    " components, and each source must name one of them, from 0");
      for (const auto& [component, cells] : mesh.groups())
        if (component == source.component.value_or(0))
          report += source.integrator.get().integrate(cells, source.placement, slots);
    }
    if (!mesh.maps_fit())
      report += {Status::inaccurate,
                 "the mapping of a cell is too far from any polynomial; refine the mesh there",
                 std::numeric_limits<double>::quiet_NaN()};
    return report;
  }

  template <class VectorType>
  LoadReport add(const BoxSources& sources, VectorType& rhs,
                 const dealii::AffineConstraints<typename VectorType::value_type>& constraints) {
    using Number = typename VectorType::value_type;
    const internal::Gathered<Dim>& mesh = gathered();
    if constexpr (std::is_same_v<VectorType, dealii::Vector<double>>)
      if (mesh.is_plain()) {
        const LoadReport report = integrate(sources, mesh, {rhs.data(), rhs.size()});
        for (const auto& line : constraints.get_lines())
          for (const double load = std::exchange(rhs[line.index], 0);
               const auto& [index, weight] : line.entries)
            rhs[index] += weight * load;
        return report;
      }
    slots_.assign(mesh.n_slots(), 0);
    const LoadReport report = integrate(sources, mesh, slots_);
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
    return report;
  }

  const dealii::DoFHandler<Dim>* dof_handler_;
  const dealii::Mapping<Dim>* mapping_ = nullptr;
  const dealii::Triangulation<Dim>* triangulation_ = nullptr;
  std::unique_ptr<const internal::Gathered<Dim>> gathered_;
  std::optional<std::uint64_t> print_;
  boost::signals2::scoped_connection on_change_;
  std::vector<double> slots_;
};

/// One fill of a new `LoadAssembler`. `Sources` is a `BoxIntegrator` or `BoxSources`.
template <int Dim, class VectorType, class Sources = BoxSources>
requires(Dim > 1 && (std::derived_from<Sources, BoxIntegrator> ||
                     std::same_as<Sources, BoxSources>)) LoadReport
    create_right_hand_side(
        const dealii::DoFHandler<Dim>& dof_handler, const Sources& sources, VectorType& rhs,
        const dealii::AffineConstraints<typename VectorType::value_type>& constraints =
            dealii::AffineConstraints<typename VectorType::value_type>()) {
  return LoadAssembler<Dim>(dof_handler).fill(sources, rhs, constraints);
}

template <int Dim, class VectorType, class Sources = BoxSources>
LoadReport create_right_hand_side(
    const dealii::Mapping<Dim>& mapping, const dealii::DoFHandler<Dim>& dof_handler,
    const Sources& sources, VectorType& rhs,
    const dealii::AffineConstraints<typename VectorType::value_type>& constraints =
        dealii::AffineConstraints<typename VectorType::value_type>()) {
  return LoadAssembler<Dim>(mapping, dof_handler).fill(sources, rhs, constraints);
}

}  // namespace primitiva
