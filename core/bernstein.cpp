#include "core/bernstein.h"

#include <numeric>
#include <vector>

#include "core/doubles.h"

namespace primitiva::internal {
namespace {

using BernsteinRow = std::array<double, max_bernstein_count>;

/// Holds the points at which the lower hull of evenly spaced values is at most 0.
Interval where_hull_dips(const BernsteinRow& values, unsigned count) {
  Interval found{infinity, -infinity};
  const auto add = [&](double at) { found = {std::min(found.lo, at), std::max(found.hi, at)}; };
  for (unsigned i = 0; i < count; ++i) {
    if (values[i] > 0) continue;
    add(i);
    for (unsigned j = 0; j < count; ++j)
      if (values[j] > 0 && std::isfinite(values[i]))
        add(i + (static_cast<double>(j) - i) * (values[i] / (values[i] - values[j])));
  }
  return {found.lo / (count - 1), found.hi / (count - 1)};
}

}  // namespace

std::span<const double> binomials(unsigned n) {
  static const std::vector<double> triangle = [] {
    std::vector<double> rows;
    for (std::size_t row = 0; row < max_bernstein_count; ++row)
      for (std::size_t k = 0; k <= row; ++k)
        rows.push_back(k == 0 || k == row ? 1
                                          : rows[rows.size() - row] + rows[rows.size() - row - 1]);
    return rows;
  }();
  return std::span(triangle).subspan(std::size_t{n} * (n + 1) / 2, n + 1);
}

template <class Visit>
void Bernstein::for_rows(unsigned variable, unsigned count, const Visit& visit) const {
  std::size_t stride = 1;
  for (unsigned k = 0; k < variable; ++k) stride *= shape_[k];
  for (std::size_t block = 0, other = 0; block < coefficients_.size();
       block += stride * shape_[variable], other += stride * count)
    for (std::size_t i = 0; i < stride; ++i) visit(block + i, other + i, stride);
}

Bernstein Bernstein::with_count(unsigned variable, unsigned count) const {
  Shape shape = shape_;
  shape[variable] = count;
  return Bernstein(shape);
}

Interval Bernstein::range() const {
  Interval range{infinity, -infinity};
  for (const double value : coefficients())
    range = {std::min(range.lo, value), std::max(range.hi, value)};
  return range;
}

double Bernstein::mean() const {
  const std::span<const double> own = coefficients();
  return std::accumulate(own.begin(), own.end(), 0.0) / static_cast<double>(own.size());
}

double Bernstein::operator()(const Point& point) const {
  Bernstein rest = at(max_variables - 1, point.back());
  for (unsigned k = max_variables - 1; k-- > 0;)
    if (shape_[k] > 1) rest = rest.at(k, point[k]);
  return rest.coefficients_[0];
}

double Bernstein::mean_slope(unsigned variable) const {
  const double* own = coefficients_.data();
  double sum = 0;
  double n_rows = 0;
  for_rows(variable, 1, [&](std::size_t first, std::size_t, std::size_t stride) {
    sum += own[first + degree(variable) * stride] - own[first];
    ++n_rows;
  });
  return sum / n_rows;
}

Interval Bernstein::preimage(unsigned variable, Interval target) const {
  const unsigned count = shape_[variable];
  const double* own = coefficients_.data();
  // How far each layer of coefficients stays above the target, and below it.
  BernsteinRow above;
  BernsteinRow below;
  for (unsigned i = 0; i < count; ++i) above[i] = below[i] = infinity;
  for_rows(variable, 1, [&](std::size_t first, std::size_t, std::size_t stride) {
    for (unsigned i = 0; i < count; ++i) {
      above[i] = std::min(above[i], own[first + i * stride] - target.hi);
      below[i] = std::min(below[i], target.lo - own[first + i * stride]);
    }
  });
  if (count == 1) return above[0] > 0 || below[0] > 0 ? Interval{1, 0} : Interval{0, 1};
  const Interval a = where_hull_dips(above, count);
  const Interval b = where_hull_dips(below, count);
  return {std::max(a.lo, b.lo), std::min(a.hi, b.hi)};
}

void Bernstein::restrict(unsigned variable, Interval part) {
  if (shape_[variable] == 1 || part == Interval{0, 1}) return;
  double* own = coefficients_.data();
  for_rows(variable, 1, [&](std::size_t first, std::size_t, std::size_t stride) {
    restrict_row(own + first, shape_[variable], stride, part);
  });
}

Bernstein Bernstein::at(unsigned variable, double value) const {
  const unsigned count = shape_[variable];
  if (count == 1) return *this;
  Bernstein result = with_count(variable, 1);
  const double* own = coefficients_.data();
  double* out = result.coefficients_.data();
  // As differences from the nearer end, so that an end and a constant are exact.
  const unsigned nearest = value > 0.5 ? count - 1 : 0;
  BernsteinRow basis;
  bernstein_values(count - 1, value, basis.data());
  for_rows(variable, 1, [&](std::size_t first, std::size_t to, std::size_t stride) {
    const double end = own[first + nearest * stride];
    double sum = 0;
    for (unsigned i = 0; i < count; ++i) sum += basis[i] * (own[first + i * stride] - end);
    out[to] = end + sum;
  });
  return result;
}

Bernstein Bernstein::derivative(unsigned variable) const {
  const unsigned n = degree(variable);
  Bernstein result = with_count(variable, std::max(n, 1U));
  const double* own = coefficients_.data();
  double* out = result.coefficients_.data();
  for_rows(variable, n, [&](std::size_t first, std::size_t to, std::size_t stride) {
    for (unsigned i = 0; i < n; ++i)
      out[to + i * stride] = n * (own[first + (i + 1) * stride] - own[first + i * stride]);
  });
  return result;
}

Bernstein Bernstein::deflated(unsigned variable, bool at_one) const {
  const unsigned n = degree(variable);
  Bernstein result = with_count(variable, std::max(n, 1U));
  const double* own = coefficients_.data();
  double* out = result.coefficients_.data();
  for_rows(variable, n, [&](std::size_t first, std::size_t to, std::size_t stride) {
    for (unsigned i = 0; i < n; ++i)
      out[to + i * stride] = at_one ? own[first + i * stride] * n / (n - i)
                                    : own[first + (i + 1) * stride] * n / (i + 1);
  });
  return result;
}

Bernstein Bernstein::raised(const Shape& shape) const {
  Bernstein result = *this;
  for (unsigned variable = 0; variable < max_variables; ++variable)
    for (unsigned n = shape_[variable]; n < shape[variable]; ++n) {
      Bernstein next = result.with_count(variable, n + 1);
      const double* own = result.coefficients_.data();
      double* out = next.coefficients_.data();
      result.for_rows(variable, n + 1, [&](std::size_t first, std::size_t to, std::size_t stride) {
        out[to] = own[first];
        for (unsigned i = 1; i < n; ++i) {
          const double value = own[first + i * stride];
          out[to + i * stride] = value + (own[first + (i - 1) * stride] - value) * i / n;
        }
        out[to + n * stride] = own[first + (n - 1) * stride];
      });
      result = std::move(next);
    }
  return result;
}

Bernstein Bernstein::permuted(const std::array<unsigned, 3>& order) const {
  Bernstein result(Shape{shape_[order[0]], shape_[order[1]], shape_[order[2]], shape_[3]});
  const std::array<std::size_t, 4> strides{1, shape_[0], std::size_t{shape_[0]} * shape_[1],
                                           std::size_t{shape_[0]} * shape_[1] * shape_[2]};
  double* out = result.coefficients_.data();
  for (unsigned l = 0; l < shape_[3]; ++l)
    for (unsigned k = 0; k < result.shape_[2]; ++k)
      for (unsigned j = 0; j < result.shape_[1]; ++j)
        for (unsigned i = 0; i < result.shape_[0]; ++i)
          *out++ = coefficients_[i * strides[order[0]] + j * strides[order[1]] +
                                 k * strides[order[2]] + l * strides[3]];
  return result;
}

Bernstein& Bernstein::operator+=(double constant) {
  for (double& value : coefficients()) value += constant;
  return *this;
}

Bernstein& Bernstein::operator*=(double factor) {
  for (double& value : coefficients()) value *= factor;
  return *this;
}

Bernstein& Bernstein::add(double factor, const Bernstein& other) {
  if (shape_ != other.shape_) {
    Shape shape = shape_;
    for (unsigned k = 0; k < max_variables; ++k) shape[k] = std::max(shape[k], other.shape_[k]);
    *this = raised(shape);
    return add(factor, other.raised(shape));
  }
  const double* theirs = other.coefficients_.data();
  for (double& value : coefficients()) value += factor * *theirs++;
  return *this;
}

void Bernstein::weigh(bool divides) {
  double* own = coefficients_.data();
  for (unsigned variable = 0; variable < max_variables; ++variable) {
    if (shape_[variable] < 3) continue;
    const std::span<const double> factors = binomials(degree(variable));
    for (unsigned i = 1; i < degree(variable); ++i) {
      const double factor = divides ? 1 / factors[i] : factors[i];
      for_rows(variable, 1, [&](std::size_t first, std::size_t, std::size_t stride) {
        own[first + i * stride] *= factor;
      });
    }
  }
}

Bernstein operator*(const Bernstein& a, const Bernstein& b) {
  Bernstein::Shape shape{};
  for (unsigned k = 0; k < Bernstein::max_variables; ++k) shape[k] = a.shape_[k] + b.degree(k);
  // Where each coefficient of a factor lies in the product; the places of two factors add up.
  const auto places_of = [&](const Bernstein::Shape& own) {
    boost::container::small_vector<unsigned, 64> places;
    for (unsigned l = 0; l < own[3]; ++l)
      for (unsigned k = 0; k < own[2]; ++k)
        for (unsigned j = 0; j < own[1]; ++j)
          for (unsigned i = 0; i < own[0]; ++i)
            places.push_back(i + shape[0] * (j + shape[1] * (k + shape[2] * l)));
    return places;
  };
  const auto first_places = places_of(a.shape_);
  const auto second_places = places_of(b.shape_);
  Bernstein first = a;
  Bernstein second = b;
  first.weigh(false);
  second.weigh(false);
  Bernstein product(shape);
  for (std::size_t i = 0; i < first_places.size(); ++i) {
    double* out = &product.coefficients_[first_places[i]];
    for (std::size_t j = 0; j < second_places.size(); ++j)
      out[second_places[j]] += first.coefficients_[i] * second.coefficients_[j];
  }
  product.weigh(true);
  return product;
}

}  // namespace primitiva::internal
