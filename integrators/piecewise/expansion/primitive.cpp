#include "integrators/piecewise/expansion/primitive.h"

#include "core/intervals.h"
#include "core/sums.h"
#include "integrators/piecewise/expansion/cap.h"

namespace primitiva::internal {
double integral_within(const PolynomialPiece& piece, double x) {
  if (piece.cap) return cap_integral(*piece.cap, x);
  return 0.5 * piece.range.width() *
         (integral_to(piece.polynomial, to_local(piece.range, x)) -
          integral_to(piece.polynomial, -1));
}

Primitive::Primitive(Expansion expansion) : expansion_(std::move(expansion)) {
  CompensatedSum sum;
  for (const PolynomialPiece& piece : expansion_.pieces()) {
    before_.push_back(sum.value());
    sum.add(integral_within(piece, piece.range.hi));
  }
}

double Primitive::operator()(double x) const {
  const PolynomialPiece& piece = expansion_.piece_at(x);
  return before_[static_cast<std::size_t>(&piece - expansion_.pieces().data())] +
         integral_within(piece, x);
}

}  // namespace primitiva::internal
