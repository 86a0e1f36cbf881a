#pragma once

#include "problems/equations/system.h"
#include "solver/nonlinear/space/series.h"

namespace primitiva::internal::typed {

/// Where a cell's numbers are. It has the states at its left end, and then the Legendre terms of
/// each highest derivative. The states at its right end follow, as the next cell's.
struct Layout {
  struct Slot {
    unsigned order;
    unsigned n_terms;
    std::size_t first_state;
    std::size_t first_term;
  };

  /// A typed equation holds at `degree` points of each cell.
  Layout(const System& system, unsigned own_degree);

  std::size_t size(std::size_t n_cells) const { return n_cells * stride + n_states; }
  /// The derivative of this order, in a cell of twice the width `half`.
  Series series(const double* cell, double half, unsigned unknown, unsigned order) const;

  unsigned degree;
  std::vector<Slot> slots;  ///< For each unknown.
  std::size_t n_states = 0;
  std::size_t stride = 0;
};

/// The powers of half a cell's width.
class Powers {
public:
  explicit Powers(double half);
  double operator[](int power) const { return *(values_.begin() + reach + power); }

private:
  static constexpr int reach = max_derivative;
  std::array<double, 2 * reach + 1> values_{};
};

/// A derivative of an unknown at fixed places in a cell, as a linear map of the cell's numbers.
class Stencil {
public:
  Stencil(const Layout& layout, unsigned unknown, unsigned order, std::span<const double> places);
  /// At one end, where a state is that of the node.
  static Stencil at_end(const Layout& layout, unsigned unknown, unsigned order, bool is_right);

  void apply(const double* cell, const Powers& powers, double* values) const;
  /// Adds the map's rows, each times its factor, to rows that lie `width` apart.
  void add_to(const Powers& powers, const double* factors, double* rows, std::size_t width) const;

private:
  struct Column {
    std::size_t index;
    int power;
  };

  std::size_t n_places_;
  std::vector<Column> columns_;
  std::vector<double> weights_;  ///< By column, and then by place.
};

}  // namespace primitiva::internal::typed
