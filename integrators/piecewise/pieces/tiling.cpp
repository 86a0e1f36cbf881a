#include "integrators/piecewise/pieces/tiling.h"

namespace primitiva::internal {

void Tiling::add(const FittedPiece& piece) {
  pieces.push_back(piece);
  integral += piece.integral;
  magnitude += piece.magnitude;
  error += piece.error;
  precise |= piece.precise;
}

void Tiling::add(const Cap& cap) {
  caps.push_back(cap);
  integral += cap.mass;
  magnitude += std::abs(cap.mass);
  error += cap.error;
}

void Tiling::add(const Tiling& other) {
  for (const FittedPiece& piece : other.pieces) add(piece);
  for (const Cap& cap : other.caps) add(cap);
  conditional |= other.conditional;
}

}  // namespace primitiva::internal
