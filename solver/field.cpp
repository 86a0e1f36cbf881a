#include "solver/field.h"

#include <numbers>

#include "integrators/legendre.h"
#include "integrators/numerics.h"
#include "integrators/simd/kernels.h"
#include "solver/memory.h"

namespace primitiva::internal {

Field::Field(Mesh mesh, unsigned degree, unsigned load_degree)
    : mesh_(std::move(mesh)),
      degree_(degree),
      storage_(make_array(mesh_.n_cells() * (load_degree + 1))),
      terms_({storage_.get(), mesh_.n_cells() * (load_degree + 1)}, load_degree) {}

std::size_t Field::cell_at(double x) const {
  const auto inner = mesh_.nodes().subspan(1, n_cells() - 1);
  return static_cast<std::size_t>(std::ranges::upper_bound(inner, x) - inner.begin());
}

double Field::value(std::size_t cell, double s) const {
  double rise = terms_(cell, 1) * (0.5 + 0.5 * s);
  if (degree_ > 1) {
    const LegendreArray legendre = legendre_values(degree_, s);
    for (unsigned k = 2; k <= degree_; ++k)
      rise += terms_(cell, k) * (legendre[k] - legendre[k - 2]);
  }
  return terms_(cell, 0) + rise;
}

double Field::slope(std::size_t cell, double s) const {
  const LegendreArray legendre = legendre_values(degree_, s);
  double sum = terms_(cell, 1);
  for (unsigned k = 2; k <= degree_; ++k) sum += terms_(cell, k) * (4 * k - 2) * legendre[k - 1];
  return sum / this->cell(cell).width();
}

double Field::largest() const {
  double largest = std::abs(last_value_);
  for (std::size_t i = 0; i < n_cells(); ++i) {
    largest = max_or_nan(largest, std::abs(terms_(i, 0)));
    if (degree_ > 1)
      for (const double s : {-0.5, 0.0, 0.5}) largest = max_or_nan(largest, std::abs(value(i, s)));
  }
  return largest;
}

bool Field::is_finite() const {
  return std::isfinite(last_value_) &&
         simd::all_finite({storage_.get(), n_cells() * (degree_ + 1)});
}

double distance(const Field& a, const Field& b) {
  // On a fine mesh, the error is nearly the same polynomial in every cell, and fewer points do.
  std::vector<double> points(std::size_t{a.degree()} * (a.n_cells() < 10'000 ? 6 : 2));
  for (std::size_t j = 0; j < points.size(); ++j)
    points[j] =
        -std::cos(std::numbers::pi * static_cast<double>(j) / static_cast<double>(points.size()));

  double largest = std::abs(a.at_node(a.n_cells()) - b.at_node(b.n_cells()));
  std::size_t other = 0;
  for (std::size_t i = 0; i < a.n_cells(); ++i) {
    const Interval cell = a.cell(i);
    for (const double s : points) {
      const double x = from_local(cell, s);
      if (x > b.cell(other).hi) other = b.cell_at(x);
      const double difference =
          a.value(i, to_local(cell, x)) - b.value(other, to_local(b.cell(other), x));
      largest = max_or_nan(largest, std::abs(difference));
    }
  }
  return largest;
}

double mode_height(unsigned k) { return 1.61 / std::sqrt(k - 0.85); }

}  // namespace primitiva::internal
