#include <deal.II/lac/vector.h>
#include <primitiva/status.h>

#include "solver/memory.h"

namespace primitiva::internal {

std::shared_ptr<double> make_vector(std::size_t size) {
  using Vector = dealii::Vector<double>;
  check_memory(static_cast<double>(size));
  if (size > std::numeric_limits<Vector::size_type>::max())
    throw Error("the mesh has more unknowns than deal.II's vectors can hold");
  const auto vector = std::make_shared<Vector>();
  vector->reinit(static_cast<Vector::size_type>(size), /*omit_zeroing_entries=*/true);
  prefer_large_pages(vector->data(), size);
  return {vector, vector->data()};
}

}  // namespace primitiva::internal
