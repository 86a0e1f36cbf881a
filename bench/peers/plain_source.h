#pragma once

#include <deal.II/base/function.h>
#include <primitiva/box.h>

#include "core/stopwatch.h"

namespace primitiva::peers {

/// A callable of a point, inlined into the loops of deal.II's rule and of ours.
template <int Dim, class F>
class PlainSource final : public dealii::Function<Dim> {
public:
  explicit PlainSource(F f) : f_(f) {}

  void value_list(const std::vector<dealii::Point<Dim>>& points, std::vector<double>& values,
                  unsigned /*component*/) const override {
    std::ranges::transform(points, values.begin(), f_);
  }

  BoxIntegrand integrand() const {
    return {Dim, [own = f_](const BoxIntegrand::Points& points, std::span<double> f) {
              for (std::size_t i = 0; i < f.size(); ++i) {
                dealii::Point<Dim> point;
                for (unsigned axis = 0; axis < Dim; ++axis) point[axis] = points[axis][i];
                f[i] = own(point);
              }
            }};
  }

private:
  F f_;
};

template <class Work>
double seconds_of(const Work& work) {
  const internal::Stopwatch watch;
  work();
  return watch.seconds();
}

}  // namespace primitiva::peers
