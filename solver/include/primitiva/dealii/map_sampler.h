#pragma once

#include <deal.II/fe/fe_nothing.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/fe/mapping_q.h>
#include <primitiva/box_integrator.h>
#include <primitiva/dealii/references.h>

#include <map>

namespace primitiva::internal {

/// Samples each cell's map at the nodes of a polynomial that follows it.
template <int Dim>
class MapSampler {
public:
  /// Without a mapping, cells have straight edges.
  explicit MapSampler(const dealii::Mapping<Dim>* mapping)
      : mapping_(is_straight(mapping) ? nullptr : mapping) {}

  /// Whether the vertices alone say where the cells are.
  static bool is_straight(const dealii::Mapping<Dim>* mapping) {
    const auto* polynomial = dynamic_cast<const dealii::MappingQ<Dim>*>(mapping);
    const auto* by_element = dynamic_cast<const dealii::MappingFE<Dim>*>(mapping);
    const unsigned degree = polynomial != nullptr   ? polynomial->get_degree()
                            : by_element != nullptr ? by_element->get_degree()
                                                    : 0;
    return mapping == nullptr || (degree == 1 && mapping->preserves_vertex_locations());
  }

  /// False once a cell has had a map that no polynomial followed.
  bool all_fit() const { return all_fit_; }

  /// It stays valid until the next call.
  template <class Cell>
  std::span<const Coordinates> of(const Cell& cell, const Reference<Dim>& reference,
                                  const CellCollector& collector) {
    if (mapping_ != nullptr) return sample(cell, reference, collector);
    // A face needs only half of them, but a loop of a fixed length is unrolled.
    for (unsigned corner = 0; corner < corners_.size(); ++corner) {
      const dealii::Point<Dim>& vertex = cell->vertex(reference.vertex_at(corner));
      for (unsigned axis = 0; axis < Dim; ++axis) corners_[corner][axis] = vertex[axis];
    }
    return std::span(corners_).first(1U << reference.dimension());
  }

private:
  static constexpr std::array<Coordinates, 2> probes{{{0.31, 0.58, 0.83}, {0.77, 0.19, 0.37}}};

  struct Sampler {
    dealii::FE_Nothing<Dim> element;
    dealii::FEValues<Dim> values;

    Sampler(const dealii::Mapping<Dim>& mapping, const Reference<Dim>& reference, unsigned degree)
        : element(reference.cell()),
          values(mapping, element, rule(reference, degree), dealii::update_quadrature_points) {}

    static dealii::Quadrature<Dim> rule(const Reference<Dim>& reference, unsigned degree) {
      std::vector<Coordinates> grid =
          tensor_grid(CellCollector::map_nodes(degree), reference.dimension());
      grid.insert(grid.end(), probes.begin(), probes.end());
      std::vector<dealii::Point<Dim>> points;
      points.reserve(grid.size());
      for (const Coordinates& unit : grid) points.push_back(reference(unit));
      return {points, std::vector<double>(points.size(), 1)};
    }
  };

  std::span<const Coordinates> sample(
      const typename dealii::Triangulation<Dim>::cell_iterator& cell,
      const Reference<Dim>& reference, const CellCollector& collector) {
    // Of the cell's size, and of its distance from 0.
    constexpr double fitting_share = 1e-12;
    constexpr double round_off = 1e-14;
    for (const unsigned degree : {1U, 2U, 3U, 4U, 6U, 8U, 12U}) {
      auto& values = samplers_
                         .try_emplace({degree, cell->n_vertices(), reference.face().value_or(0)},
                                      *mapping_, reference, degree)
                         .first->second.values;
      values.reinit(cell);
      net_.assign(values.n_quadrature_points, {});
      for (unsigned q = 0; q < net_.size(); ++q)
        for (unsigned axis = 0; axis < Dim; ++axis)
          net_[q][axis] = values.quadrature_point(q)[axis];
      const auto net = std::span(net_).first(net_.size() - probes.size());
      const double slack = fitting_share * cell->diameter() + round_off * cell->vertex(0).norm();
      if (collector.misfit(net, probes[0], net_[net.size()]) <= slack &&
          collector.misfit(net, probes[1], net_.back()) <= slack)
        return net;
    }
    all_fit_ = false;
    return std::span(net_).first(net_.size() - probes.size());
  }

  const dealii::Mapping<Dim>* mapping_;
  std::array<Coordinates, 1U << Dim> corners_{};
  std::vector<Coordinates> net_;
  std::map<std::array<unsigned, 3>, Sampler> samplers_;
  bool all_fit_ = true;
};

}  // namespace primitiva::internal
