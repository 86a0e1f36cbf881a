#include <fmt/format.h>
#include <fmt/ranges.h>

#include "integrators/integrand/box_structure.h"

namespace primitiva {

BoxIntegrand::BoxIntegrand(unsigned dimension, Batch batch,
                           std::shared_ptr<const internal::BoxStructure> structure)
    : dimension_(dimension), batch_(std::move(batch)), structure_(std::move(structure)) {
  if (dimension != 2 && dimension != 3)
    throw Error(fmt::format("a function on a box has two or three variables, not {}", dimension));
  if (!batch_) throw Error("the integrand's callable is empty");
}

double BoxIntegrand::operator()(const Coordinates& point) const {
  double f = 0;
  const std::span all(point);
  batch_({all.subspan(0, 1), all.subspan(1, 1), all.subspan(2, 1)}, {&f, 1});
  return f;
}

double internal::volume_of(std::span<const Interval> box) {
  double volume = 1;
  for (const Interval range : box) volume *= range.width();
  return volume;
}

std::string internal::describe_point(const Coordinates& point, unsigned dimension) {
  return fmt::format("({}) = ({:.9g})", fmt::join(std::span(axis_names).first(dimension), ", "),
                     fmt::join(std::span(point).first(dimension), ", "));
}

}  // namespace primitiva
