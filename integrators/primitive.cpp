#include "integrators/primitive.h"

#include "integrators/cap.h"
#include "integrators/numerics.h"

namespace primitiva::internal {
namespace {

double integral_within(const Segment& segment, double x) {
  if (segment.cap) return cap_integral(*segment.cap, x);
  return 0.5 * segment.range.width() *
         (integral_to(segment.polynomial, to_local(segment.range, x)) -
          integral_to(segment.polynomial, -1));
}

}  // namespace

Primitive::Primitive(Expansion expansion) : expansion_(std::move(expansion)) {
  CompensatedSum sum;
  for (const Segment& segment : expansion_.segments()) {
    before_.push_back(sum.value());
    sum.add(integral_within(segment, segment.range.hi));
  }
}

double Primitive::operator()(double x) const {
  const Segment& segment = expansion_.segment_at(x);
  return before_[static_cast<std::size_t>(&segment - expansion_.segments().data())] +
         integral_within(segment, x);
}

}  // namespace primitiva::internal
