#include "integrators/loads/cells/cell_data.h"

#include "core/legendre.h"
#include "core/sums.h"
#include "integrators/loads/cells/lagrange.h"

namespace primitiva::internal {

CellMap CellData::map_of(std::size_t cell) const {
  if (cell < aligned.size()) {
    const Ranges box = box_of(aligned[cell]);
    std::array<Coordinates, 8> corners{};
    for (unsigned m = 0; m < corners.size(); ++m)
      for (unsigned axis = 0; axis < 3; ++axis)
        corners[m][axis] = (m >> axis & 1U) != 0 ? box[axis].hi : box[axis].lo;
    return {dimension, std::span(corners).first(1U << dimension)};
  }
  const std::size_t index = cell - aligned.size();
  const std::size_t end = index + 1 < mapped.size() ? mapped[index + 1].first : points.size();
  const std::span own = std::span(points).first(end).subspan(mapped[index].first);
  if (mapped[index].degree == 1) return {dimension, own};
  return {dimension, mapped[index].degree, own[0], own.subspan(1)};
}

void CellData::add_mass(const Coordinates& unit, double mass, std::span<double> moments) const {
  const LegendreArray x = legendre_values(degree, 2 * unit[0] - 1);
  const LegendreArray y = legendre_values(degree, 2 * unit[1] - 1);
  const LegendreArray z = legendre_values(degree, 2 * unit[2] - 1);
  double* moment = moments.data();
  for (unsigned k = 0; k <= (dimension > 2 ? degree : 0); ++k)
    for (unsigned j = 0; j <= (dimension > 1 ? degree : 0); ++j)
      for (unsigned i = 0; i <= degree; ++i) *moment++ += mass * z[k] * y[j] * x[i];
}

void CellData::add_tests(std::span<double> moments, std::span<double> tests) const {
  transform_axes(moments, dimension, basis);
  for (std::size_t t = 0; t < n_tests; ++t)
    tests[t] += combination.empty() ? moments[t]
                                    : dot(moments, std::span(combination).subspan(t * n_products));
}

void CellData::add_moments(std::size_t cell, std::span<double> moments,
                           std::span<double> loads) const {
  boost::container::small_vector<double, 64> tests(n_tests);
  add_tests(moments, {tests.data(), n_tests});
  for (std::size_t t = 0; const std::uint32_t slot : slots_of(cell)) loads[slot] += tests[t++];
}

const CellTree& CellData::tree(bool of_aligned) const {
  LazyTree& own = trees_[of_aligned ? 0 : 1];
  std::call_once(own.is_built, [&] {
    own.tree.emplace(*this, of_aligned ? 0 : aligned.size(), of_aligned ? aligned.size() : size());
  });
  return *own.tree;  // NOLINT(bugprone-unchecked-optional-access): it has just been built.
}

}  // namespace primitiva::internal
