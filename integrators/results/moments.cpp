#include <fmt/format.h>
#include <primitiva/load_integrator.h>
#include <primitiva/status.h>

namespace primitiva {

Moments::Moments(std::span<double> storage, unsigned degree)
    : data_(storage.data()),
      n_cells_(storage.size() / (std::size_t{degree} + 1)),
      stride_(n_cells_),
      degree_(degree) {
  if (degree > max_degree)
    throw Error(fmt::format("moments go up to degree {}, not {}", max_degree, degree));
  if (n_cells_ * (degree + 1) != storage.size())
    throw Error("the storage of moments must hold degree + 1 values for each cell");
}

}  // namespace primitiva
