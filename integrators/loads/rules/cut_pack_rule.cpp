#include "integrators/loads/rules/cut_pack_rule.h"

#include "integrators/loads/rules/node_choice.h"

namespace primitiva::internal {

bool CutPackRule::add(const CellTree::Node& node, const Ranges& box, std::span<double> loads,
                      Deposit& deposit) {
  if (!node.is_plain || !cells_.is_simplex || cells_.is_axisymmetric || frame_.travels())
    return false;
  const Planes planes = planes_within(model_, box);
  if (planes.empty()) return false;
  const std::span<const std::uint32_t> cells = tree_.cells_of(node.first_pack);
  parts_.clear();
  owners_.clear();
  for (std::size_t lane = 0; lane < cells.size(); ++lane) {
    cut_simplex({cells_.dimension, frame_.of_cell(cells_.map_of(cells[lane]))}, cells_.dimension,
                planes, parts_);
    owners_.resize(parts_.size(), lane);
  }
  moments_.assign(cells.size() * cells_.n_products, 0);
  Deposit own;
  for (unsigned sides = 0; sides < 1U << planes.size(); ++sides)
    if (!add_parts(sides, own)) return false;

  for (std::size_t lane = 0; lane < cells.size(); ++lane) {
    const std::span moments =
        std::span(moments_).subspan(lane * cells_.n_products, cells_.n_products);
    deposit.total += frame_.volume() * moments[0];
    deposit.magnitude += frame_.volume() * std::abs(moments[0]);
    for (double& moment : moments) moment *= frame_.placement().factor * frame_.volume();
    cells_.add_moments(cells[lane], moments, loads);
  }
  deposit.error += frame_.volume() * own.error;
  deposit.n_points += own.n_points;
  deposit.n_cells += cells.size();
  return true;
}

bool CutPackRule::add_parts(unsigned sides, Deposit& own) {
  const unsigned dimension = cells_.dimension;
  const std::size_t pack_size = simd::pack * dimension * (dimension + 1);
  CellTree::Node node;
  std::vector<std::size_t> members;
  vertices_.clear();
  for (std::size_t i = 0; i < parts_.size(); ++i) {
    if (parts_[i].sides != sides) continue;
    std::array<Coordinates, 4> corners{};
    std::ranges::transform(parts_[i].vertices, corners.begin(), &SubSimplex::Vertex::position);
    node.add_simplex(std::span(corners).first(dimension + 1));
    // A pack starts with its first part in every lane.
    const std::size_t first = members.size() % simd::pack;
    if (first == 0) vertices_.resize(vertices_.size() + pack_size);
    for (std::size_t row = 0; row < pack_size / simd::pack; ++row)
      std::fill_n(&vertices_[vertices_.size() - pack_size + row * simd::pack + first],
                  first == 0 ? simd::pack : 1, corners[row / dimension][row % dimension]);
    members.push_back(i);
  }
  if (members.empty()) return true;
  const LocalModel::Smoothness fit = model_.fit(node.bounds);
  if (fit == LocalModel::Smoothness::negligible) own.error += node.measure * model_.amplitude();
  const auto rule =
      fit == LocalModel::Smoothness::smooth
          ? choose_for_node(cells_, node, Placement().rotation, frame_.n_axes(), model_)
          : std::nullopt;
  if (!rule) return fit == LocalModel::Smoothness::negligible;
  own.error += node.measure * rule->error;
  own.n_points += members.size() * rule->n_points();
  packs_.prepare(rule->counts, Placement().rotation, {});
  for (std::size_t first = 0; first < members.size(); first += simd::pack) {
    const std::span<const double> loads =
        packs_.integrate(&vertices_[first / simd::pack * pack_size]);
    for (std::size_t i = first; i < std::min(first + simd::pack, members.size()); ++i)
      add_to_whole(cells_, parts_[members[i]], &loads[i - first], simd::pack,
                   std::span(moments_).subspan(owners_[members[i]] * cells_.n_products));
  }
  return true;
}

}  // namespace primitiva::internal
