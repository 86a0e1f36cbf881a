#pragma once

#include <cstddef>
#include <memory>

namespace primitiva::internal {

/// Throws if this many more doubles would not fit in the memory that is free. The system itself
/// would grant them, and kill the process later.
void check_memory(double n_doubles);

/// Asks for large pages, which halves the time that a large array takes to fill for the first time.
void prefer_large_pages(void* data, std::size_t bytes);

/// Reserves room in a vector or a string, in such pages.
template <class Container>
void reserve_large(Container& container, std::size_t size) {
  container.reserve(size);
  prefer_large_pages(container.data(), size * sizeof(*container.data()));
}

/// A new array whose values are not yet set. Throws if it would not fit.
std::unique_ptr<double[]> make_array(std::size_t size);

}  // namespace primitiva::internal
