#pragma once

#include <array>

#include "problems/formula/tape.h"

namespace primitiva::internal {

struct SeparatedTape {
  std::vector<std::array<Tape, 3>> products;  ///< Each factor has only one variable, as its x.
  Tape rest;                                  ///< Empty if there is none.
};

SeparatedTape separate(const Tape& tape);
/// See `BoxStructure`. Each has the variable as its x.
std::vector<Tape> parts_along(const Tape& tape, unsigned axis);

}  // namespace primitiva::internal
