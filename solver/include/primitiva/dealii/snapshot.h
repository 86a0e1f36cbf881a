#pragma once

#include <primitiva/dealii/fingerprint.h>
#include <primitiva/dealii/gathered.h>

namespace primitiva::internal {

/// Tells whether what was gathered from a mesh with straight edges still holds, short of
/// refinement, for which deal.II has a signal.
///
/// The `Fingerprint` reads the whole mesh, which takes longer than the loads of a narrow source.
/// For such a source it is enough that the cells which it reaches are as they were, and that the
/// boundary is: no other cell can then have moved into its reach.
template <int Dim>
class Snapshot {
public:
  /// The arguments must outlive it.
  Snapshot(const dealii::DoFHandler<Dim>& dof_handler, const Gathered<Dim>& gathered,
           bool has_faces)
      : dof_handler_(&dof_handler),
        gathered_(&gathered),
        print_(Fingerprint::of(dof_handler)),
        elements_(names_of_elements()) {
    if (has_faces) note_boundary();
    for (const auto& face : boundary_) ids_.push_back(face->boundary_id());
  }

  /// For these sources, so placed.
  bool holds(const std::vector<std::pair<const BoxIntegrator*, Placement>>& sources) {
    for (std::size_t i = 0; i < ids_.size(); ++i)
      if (boundary_[i]->boundary_id() != ids_[i]) return false;
    const auto reached = cells_reached(sources);
    if (reached && !cell_prints_.empty()) return holds_on(*reached);
    if (!print_ || Fingerprint::of(*dof_handler_) != print_) return false;
    // Only a mesh that is filled again gets these.
    if (reached) note_cells();
    return true;
  }

private:
  using Cell = typename dealii::DoFHandler<Dim>::active_cell_iterator;
  /// A cell's print takes about as long as the fingerprint does for this many cells.
  static constexpr std::size_t cells_per_print = 32;

  std::string names_of_elements() const {
    std::string names = std::to_string(dof_handler_->n_dofs());
    for (const auto& element : dof_handler_->get_fe_collection()) names += element.get_name();
    return names;
  }

  Cell cell_at(std::pair<int, int> origin) const {
    return {&dof_handler_->get_triangulation(), origin.first, origin.second, dof_handler_};
  }

  std::optional<std::vector<std::pair<int, int>>> cells_reached(
      const std::vector<std::pair<const BoxIntegrator*, Placement>>& sources) const {
    if (!gathered_->owns_all()) return std::nullopt;
    const std::size_t most = dof_handler_->get_triangulation().n_active_cells() / cells_per_print;
    std::vector<std::pair<int, int>> origins;
    for (const auto& [integrator, placement] : sources)
      for (const auto& group : gathered_->groups()) {
        const auto cells =
            cells_in_reach(*integrator, group.cells, placement, most - origins.size());
        if (!cells) return std::nullopt;
        for (const std::uint32_t cell : *cells) origins.push_back(group.origins[cell]);
      }
    return origins;
  }

  std::uint64_t print_of(const Cell& cell) {
    indices_.resize(cell->get_fe().n_dofs_per_cell());
    cell->get_dof_indices(indices_);
    std::uint64_t hash = cell->active_fe_index();
    for (const auto index : indices_) hash = Fingerprint::mix(hash, index);
    for (const unsigned v : cell->vertex_indices())
      for (unsigned axis = 0; axis < Dim; ++axis)
        hash = Fingerprint::mix(hash, std::bit_cast<std::uint64_t>(cell->vertex(v)[axis]));
    return hash;
  }

  void note_boundary() {
    for (const auto& face : dof_handler_->get_triangulation().active_face_iterators())
      if (face->at_boundary()) boundary_.push_back(face);
  }

  void note_cells() {
    const auto& triangulation = dof_handler_->get_triangulation();
    cell_prints_.resize(triangulation.n_active_cells());
    for (const auto& cell : dof_handler_->active_cell_iterators())
      cell_prints_[cell->active_cell_index()] = print_of(cell);
    if (boundary_.empty()) note_boundary();
    std::set<unsigned> vertices;
    for (const auto& face : boundary_)
      for (const unsigned v : face->vertex_indices()) vertices.insert(face->vertex_index(v));
    for (const unsigned vertex : vertices)
      boundary_vertices_.emplace_back(vertex, triangulation.get_vertices()[vertex]);
  }

  bool holds_on(const std::vector<std::pair<int, int>>& origins) {
    const auto& vertices = dof_handler_->get_triangulation().get_vertices();
    return elements_ == names_of_elements() &&
           std::ranges::all_of(
               boundary_vertices_,
               [&](const auto& own) { return vertices[own.first] == own.second; }) &&
           std::ranges::all_of(origins, [&](std::pair<int, int> origin) {
             const Cell cell = cell_at(origin);
             return print_of(cell) == cell_prints_[cell->active_cell_index()];
           });
  }

  const dealii::DoFHandler<Dim>* dof_handler_;
  const Gathered<Dim>* gathered_;
  std::optional<std::uint64_t> print_;
  std::string elements_;
  std::vector<typename dealii::Triangulation<Dim>::active_face_iterator> boundary_;
  std::vector<dealii::types::boundary_id> ids_;  ///< Of those faces, if any were gathered.
  std::vector<std::pair<unsigned, dealii::Point<Dim>>> boundary_vertices_;
  std::vector<std::uint64_t> cell_prints_;
  std::vector<dealii::types::global_dof_index> indices_;
};

}  // namespace primitiva::internal
