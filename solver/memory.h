#pragma once

#include <cstddef>
#include <memory>

namespace primitiva::internal {

/// Throws if this many more doubles would not fit in the memory that is free. The system itself
/// would grant them, and kill the process later.
void check_memory(double n_doubles);

/// Asks for large pages, which halves the time that a large array takes to fill for the first time.
void prefer_large_pages(double* data, std::size_t size);

/// The values of a new deal.II vector, not yet set.
std::shared_ptr<double> make_vector(std::size_t size);

}  // namespace primitiva::internal
