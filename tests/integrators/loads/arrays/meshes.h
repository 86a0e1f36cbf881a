#pragma once

#include <primitiva/cells.h>

#include <map>

#include "tests/support.h"

namespace primitiva::test {

struct MeshOptions {
  std::string type;
  int n = 4;                 ///< Boxes along each side.
  double distortion = 0.15;  ///< How far a vertex is moved, as a share of a box.
  double curvature = 0;      ///< The same for a further node.
  double height = 0;         ///< Of the waves that lift a plane mesh into space.
  double size = 1;
  int seed = 0;
};

/// A square or a cube that keeps its middle planes as faces, if `n` is even. So 1, each coordinate
/// c and the ramp max(c − 1/2, 0) lie in its element space.
class TestMesh {
public:
  explicit TestMesh(const MeshOptions& options)
      : options_(options),
        dimension_(options.type.starts_with("tri") || options.type.starts_with("quad") ? 2 : 3),
        random_(options.seed) {
    const int n = options.n;
    for (int i = 0; i < power(n + 1); ++i) {
      const std::array index{i % (n + 1), i / (n + 1) % (n + 1), i / (n + 1) / (n + 1)};
      add_point({1.0 * index[0] / n, 1.0 * index[1] / n, 1.0 * index[2] / n}, options.distortion);
    }
    for (int i = 0; i < power(n); ++i)
      for (const std::vector<int>& corners : cells_of_a_box()) {
        std::vector<std::int64_t> vertices;
        vertices.reserve(corners.size());
        for (const int corner : corners)
          vertices.push_back(i % n + corner % 2 +
                             (n + 1) *
                                 (i / n % n + corner / 2 % 2 + (n + 1) * (i / n / n + corner / 4)));
        connectivity.insert(connectivity.end(), vertices.begin(), vertices.end());
        add_further_nodes(vertices);
      }
    for (Coordinates point : unit_points_) {
      if (options.height != 0)
        point[2] = options.height * std::sin(5 * point[0]) * std::cos(4 * point[1]);
      for (unsigned axis = 0; axis < n_columns(); ++axis)
        points.push_back(options.size * point[axis]);
    }
  }

  unsigned dimension() const { return dimension_; }
  unsigned n_columns() const { return options_.height != 0 ? 3 : dimension_; }
  Cells cells(Geometry geometry = Geometry::cartesian) const {
    return {points, n_columns(), connectivity, options_.type, geometry};
  }

  /// The loads' sums against 1, each coordinate and each ramp, as if the size were 1.
  std::vector<double> moments(std::span<const double> loads) const {
    std::vector<long double> sums(1 + 2 * dimension_);
    for (std::size_t i = 0; i < loads.size(); ++i) {
      sums[0] += loads[i];
      for (unsigned axis = 0; axis < dimension_; ++axis) {
        sums[1 + axis] += loads[i] * unit_points_[i][axis];
        sums[1 + dimension_ + axis] += loads[i] * std::max(unit_points_[i][axis] - 0.5, 0.0);
      }
    }
    return {sums.begin(), sums.end()};
  }

  std::vector<double> points;
  std::vector<std::int64_t> connectivity;

private:
  using Lists = std::vector<std::vector<int>>;

  int power(int n) const { return n * n * (dimension_ > 2 ? n : 1); }

  /// By corners, whose bits are their coordinates.
  Lists cells_of_a_box() const {
    if (options_.type.starts_with("tri")) return {{0, 1, 3}, {0, 3, 2}};
    if (options_.type.starts_with("quad")) return {{0, 1, 3, 2}};
    if (options_.type.starts_with("hex")) return {{0, 1, 3, 2, 4, 5, 7, 6}};
    return {{0, 1, 3, 7}, {0, 5, 1, 7}, {0, 3, 2, 7}, {0, 2, 6, 7}, {0, 4, 5, 7}, {0, 6, 4, 7}};
  }

  void add_point(Coordinates point, double jitter) {
    for (double& c : std::span(point).first(dimension_))
      if (std::abs(2 * c - std::round(2 * c)) > 1e-12)
        c += random_.between(-jitter, jitter) / options_.n;
    unit_points_.push_back(point);
  }

  void add_further_nodes(const std::vector<std::int64_t>& vertices) {
    static const std::map<std::string, Lists> parents = [] {
      std::map<std::string, Lists> all{
          {"triangle6", {{0, 1}, {1, 2}, {2, 0}}},
          {"tetra10", {{0, 1}, {1, 2}, {2, 0}, {0, 3}, {1, 3}, {2, 3}}},
          {"quad8", {{0, 1}, {1, 2}, {2, 3}, {3, 0}}},
          {"quad9", {{0, 1}, {1, 2}, {2, 3}, {3, 0}, {0, 1, 2, 3}}},
          {"hexahedron20",
           {{0, 1},
            {1, 2},
            {2, 3},
            {3, 0},
            {4, 5},
            {5, 6},
            {6, 7},
            {7, 4},
            {0, 4},
            {1, 5},
            {2, 6},
            {3, 7}}}};
      Lists& full = all["hexahedron27"] = all["hexahedron20"];
      full.insert(full.end(), {{0, 4, 7, 3},
                               {1, 2, 6, 5},
                               {0, 1, 5, 4},
                               {3, 7, 6, 2},
                               {0, 3, 2, 1},
                               {4, 5, 6, 7},
                               {0, 1, 2, 3, 4, 5, 6, 7}});
      return all;
    }();
    if (!parents.contains(options_.type)) return;
    for (const std::vector<int>& among : parents.at(options_.type)) {
      std::vector<std::size_t> key;
      key.reserve(among.size());
      for (const int vertex : among)
        key.push_back(static_cast<std::size_t>(vertices[static_cast<std::size_t>(vertex)]));
      std::ranges::sort(key);
      const auto [place, is_new] = further_.try_emplace(key, unit_points_.size());
      connectivity.push_back(place->second);
      Coordinates mean{};
      for (const std::size_t vertex : key)
        for (unsigned axis = 0; axis < 3; ++axis)
          mean[axis] += unit_points_[vertex][axis] / static_cast<double>(key.size());
      if (is_new) add_point(mean, options_.curvature);
    }
  }

  MeshOptions options_;
  unsigned dimension_;
  Random random_;
  std::vector<Coordinates> unit_points_;
  std::map<std::vector<std::size_t>, std::int64_t> further_;
};

inline double largest_gap(std::span<const double> a, std::span<const double> b) {
  double gap = 0;
  for (std::size_t i = 0; i < a.size(); ++i) gap = max_or_nan(gap, std::abs(a[i] - b[i]));
  return gap;
}

}  // namespace primitiva::test
