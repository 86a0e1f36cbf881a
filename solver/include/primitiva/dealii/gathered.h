#pragma once

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <primitiva/dealii/elements.h>
#include <primitiva/dealii/map_sampler.h>

#include <set>
#include <unordered_map>

namespace primitiva {

/// Those of the boundary's faces that have one of these ids, or all if there is none.
using BoundaryIds = std::set<dealii::types::boundary_id>;

namespace internal {

/// The locally owned cells of a mesh, or some of their faces, as integrators take them. Loads are
/// added up in *slots*: first one for each locally owned unknown, then those for other ranks'
/// unknowns and for test functions that are no shape function.
template <int Dim>
class Gathered {
public:
  using Index = dealii::types::global_dof_index;
  struct Group {
    unsigned component;
    CellSet cells;
    /// The level and the index of each one's cell in the mesh, unless some lie along the axes.
    std::vector<std::pair<int, int>> origins;
  };
  /// The load in slot `from` counts for the unknown of slot `to`.
  struct Link {
    std::uint32_t from;
    std::uint32_t to;
    double weight;
  };

  /// Without `faces`, it gathers the cells.
  Gathered(const dealii::DoFHandler<Dim>& dof_handler, const dealii::Mapping<Dim>* mapping,
           Geometry geometry, const std::optional<BoundaryIds>& faces)
      : owned_(dof_handler.locally_owned_dofs()),
        owns_all_(owned_.n_elements() == owned_.size()),
        n_slots_(owned_.n_elements()),
        shared_{.dimension = faces ? Dim - 1U : Dim,
                .space_dimension = Dim,
                .is_axisymmetric = geometry == Geometry::axisymmetric,
                .is_boundary = faces.has_value(),
                .is_sampled = true,
                .nodes = {0.5},
                .combination = {}},
        no_cells_(CellCollector(shared_, 0).finish(0)) {
    check_slots();
    const std::size_t n_elements = dof_handler.get_fe_collection().size();
    const std::size_t n_cells = dof_handler.get_triangulation().n_active_cells() / n_elements;
    constexpr std::size_t max_faces = std::size_t{2} * Dim;
    std::vector<std::optional<Kind>> kinds(n_elements * max_faces);
    MapSampler<Dim> maps(mapping);
    const auto add = [&](const auto& cell, std::optional<unsigned> face) {
      std::optional<Kind>& kind = kinds[cell->active_fe_index() * max_faces + face.value_or(0)];
      if (!kind) kind.emplace(kind_of(cell->get_fe(), {cell->reference_cell(), face}, n_cells));
      if (kind->parts.empty()) return;
      cell->get_dof_indices(kind->indices);
      const auto net = maps.of(cell, kind->reference, kind->parts[0].collector);
      for (Part& part : kind->parts) {
        set_slots(part, kind->indices);
        if (!part.collector.add(net, part.slots, kind->reference.is_flipped(cell)))
          part.origins.emplace_back(cell->level(), cell->index());
      }
    };
    for (const auto& cell : dof_handler.active_cell_iterators()) {
      if (!cell->is_locally_owned()) continue;
      if (!faces) add(cell, std::nullopt);
      for (unsigned f = 0; faces && f < cell->n_faces(); ++f)
        if (cell->at_boundary(f) &&
            (faces->empty() || faces->contains(cell->face(f)->boundary_id())))
          add(cell, f);
    }
    for (std::optional<Kind>& kind : kinds)
      if (kind)
        for (Part& part : kind->parts)
          groups_.push_back(
              {part.component, part.collector.finish(n_slots_), std::move(part.origins)});
    maps_fit_ = maps.all_fit();
  }

  const std::vector<Group>& groups() const { return groups_; }
  /// An empty set of the same kind, on which a source still tells its total.
  const CellSet& no_cells() const { return no_cells_; }
  std::size_t n_slots() const { return n_slots_; }
  bool owns_all() const { return owns_all_; }
  /// Whether slot i is unknown i, for all of both.
  bool is_plain() const { return owns_all_ && links_.empty(); }
  bool maps_fit() const { return maps_fit_; }

  /// Calls `visit` with each unknown that has a load, and that load.
  template <class Visit>
  void visit_loads(std::span<double> slots, const Visit& visit) const {
    for (const auto [from, to, weight] : links_) slots[to] += weight * slots[from];
    for (std::size_t slot = 0; const Index index : owned_)
      if (const double load = slots[slot++]; load != 0) visit(index, load);
    for (const auto& [index, slot] : foreign_)
      if (slots[slot] != 0) visit(index, slots[slot]);
  }

private:
  struct Part {
    unsigned component;
    ComponentShapes shapes;
    /// The shape function that each test function is. Empty if they are products that need links.
    std::vector<unsigned> dofs;
    CellCollector collector;
    std::vector<std::uint32_t> slots;
    std::vector<std::pair<int, int>> origins;
  };

  /// The cells of one element, or their faces of one number.
  struct Kind {
    Reference<Dim> reference;
    std::vector<Part> parts;
    std::vector<Index> indices;
  };

  Kind kind_of(const dealii::FiniteElement<Dim>& element, const Reference<Dim>& reference,
               std::size_t n_cells) const {
    Kind kind{reference, {}, std::vector<Index>(element.n_dofs_per_cell())};
    for (unsigned component = 0;
         component < element.n_components() && element.n_dofs_per_cell() > 0; ++component) {
      const ComponentShapes shapes = shapes_of(element, component, reference);
      if (shapes.links.empty()) continue;
      CellKind own = shared_;
      own.is_simplex = reference.is_simplex();
      own.nodes = shapes.nodes;
      std::vector<unsigned> dofs;
      // Only products can use the moments of cells along the axes.
      const bool combines = !shapes.are_products && (own.is_simplex || own.is_boundary);
      for (const auto [dof, test, weight] : shapes.links) {
        const auto row = static_cast<std::size_t>(std::ranges::find(dofs, dof) - dofs.begin());
        if (row == dofs.size() && (combines || shapes.are_products)) dofs.push_back(dof);
        if (!combines) continue;
        own.combination.resize(dofs.size() * shapes.n_tests);
        own.combination[row * shapes.n_tests + test] = weight;
      }
      std::vector<std::uint32_t> slots(dofs.empty() ? shapes.n_tests : dofs.size());
      kind.parts.push_back(
          {component, shapes, std::move(dofs), CellCollector(own, n_cells), std::move(slots), {}});
    }
    return kind;
  }

  void check_slots() const {
    if (n_slots_ >= UINT32_MAX) throw Error("the mesh has too many unknowns for one rank");
  }
  std::uint32_t new_slot() {
    check_slots();
    return static_cast<std::uint32_t>(n_slots_++);
  }

  std::uint32_t slot_of(Index index) {
    if (owned_.is_element(index)) return static_cast<std::uint32_t>(owned_.index_within_set(index));
    const auto [place, is_new] = foreign_.try_emplace(index);
    if (is_new) place->second = new_slot();
    return place->second;
  }

  void set_slots(Part& part, const std::vector<Index>& indices) {
    if (part.dofs.empty()) {
      for (std::uint32_t& slot : part.slots) slot = new_slot();
      for (const auto [dof, test, weight] : part.shapes.links)
        links_.push_back({part.slots[test], slot_of(indices[dof]), weight});
    } else if (owns_all_) {
      for (std::size_t t = 0; t < part.dofs.size(); ++t)
        part.slots[t] = static_cast<std::uint32_t>(indices[part.dofs[t]]);
    } else {
      for (std::size_t t = 0; t < part.dofs.size(); ++t)
        part.slots[t] = slot_of(indices[part.dofs[t]]);
    }
  }

  dealii::IndexSet owned_;
  bool owns_all_;
  std::size_t n_slots_;
  CellKind shared_;  ///< What all groups have in common.
  CellSet no_cells_;
  std::unordered_map<Index, std::uint32_t> foreign_;
  std::vector<Link> links_;
  std::vector<Group> groups_;
  bool maps_fit_ = true;
};

}  // namespace internal
}  // namespace primitiva
