#pragma once

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <primitiva/dealii/nets.h>

#include <unordered_map>

namespace primitiva::internal {

/// The locally owned cells of a mesh, as integrators take them. Loads are added up in *slots*:
/// first one for each locally owned unknown, then those for other ranks' unknowns and for test
/// functions that are no shape function.
template <int Dim>
class Gathered {
public:
  using Index = dealii::types::global_dof_index;
  struct Group {
    unsigned component;
    CellSet cells;
  };
  /// The load in slot `from` counts for the unknown of slot `to`.
  struct Link {
    std::uint32_t from;
    std::uint32_t to;
    double weight;
  };

  Gathered(const dealii::DoFHandler<Dim>& dof_handler, const dealii::Mapping<Dim>* mapping)
      : owned_(dof_handler.locally_owned_dofs()),
        owns_all_(owned_.n_elements() == owned_.size()),
        n_slots_(owned_.n_elements()) {
    check_slots();
    const auto& elements = dof_handler.get_fe_collection();
    std::vector<std::optional<Kind>> kinds(elements.size());
    Nets<Dim> nets(mapping);
    for (const auto& cell : dof_handler.active_cell_iterators()) {
      if (!cell->is_locally_owned()) continue;
      std::optional<Kind>& kind = kinds[cell->active_fe_index()];
      if (!kind)
        kind.emplace(kind_of(cell->get_fe(),
                             dof_handler.get_triangulation().n_active_cells() / elements.size()));
      if (kind->parts.empty()) continue;
      cell->get_dof_indices(kind->indices);
      const auto net = nets.of(cell, kind->is_cube, kind->parts[0].collector);
      for (Part& part : kind->parts) add_cell(part, net, kind->indices);
    }
    for (std::optional<Kind>& kind : kinds)
      if (kind)
        for (Part& part : kind->parts)
          groups_.push_back({part.component, part.collector.finish(n_slots_)});
    maps_fit_ = nets.all_fit();
  }

  const std::vector<Group>& groups() const { return groups_; }
  std::size_t n_slots() const { return n_slots_; }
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
    CellCollector collector;
    std::vector<std::uint32_t> slots;
  };

  /// The cells of one element.
  struct Kind {
    std::vector<Part> parts;
    bool is_cube;
    std::vector<Index> indices;
  };

  static Kind kind_of(const dealii::FiniteElement<Dim>& element, std::size_t n_cells) {
    std::vector<Part> parts;
    for (unsigned component = 0;
         component < element.n_components() && element.n_dofs_per_cell() > 0; ++component)
      if (const ComponentShapes shapes = shapes_of(element, component); !shapes.links.empty())
        parts.push_back({component, shapes, CellCollector(Dim, shapes.nodes, n_cells),
                         std::vector<std::uint32_t>(shapes.n_tests)});
    return {std::move(parts), element.reference_cell().is_hyper_cube(),
            std::vector<Index>(element.n_dofs_per_cell())};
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

  void add_cell(Part& part, std::span<const Coordinates> net, const std::vector<Index>& indices) {
    const auto& links = part.shapes.links;
    if (!part.shapes.are_products) {
      for (std::uint32_t& slot : part.slots) slot = new_slot();
      for (const auto [dof, test, weight] : links)
        links_.push_back({part.slots[test], slot_of(indices[dof]), weight});
    } else if (owns_all_) {
      for (std::size_t t = 0; t < links.size(); ++t)
        part.slots[t] = static_cast<std::uint32_t>(indices[links[t].dof]);
    } else {
      for (std::size_t t = 0; t < links.size(); ++t) part.slots[t] = slot_of(indices[links[t].dof]);
    }
    part.collector.add(net, part.slots);
  }

  dealii::IndexSet owned_;
  bool owns_all_;
  std::size_t n_slots_;
  std::unordered_map<Index, std::uint32_t> foreign_;
  std::vector<Link> links_;
  std::vector<Group> groups_;
  bool maps_fit_ = true;
};

}  // namespace primitiva::internal
