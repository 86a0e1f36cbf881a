#pragma once

#include "solver/system/space/layout.h"

namespace primitiva::internal::typed {

/// The powers of half a cell's width.
class Powers {
public:
  explicit Powers(double half);
  double operator[](int power) const { return *(values_.begin() + reach + power); }

private:
  static constexpr int reach = max_derivative;
  std::array<double, 2 * reach + 1> values_{};
};

/// For each cell.
std::vector<Powers> powers_of(std::span<const double> nodes);

/// A derivative of an unknown at fixed places in a cell, as a linear map of the cell's numbers.
class Stencil {
public:
  struct Column {
    std::size_t index;  ///< Among a cell's numbers.
    int power;
  };
  struct Table {
    std::size_t stride;  ///< From one cell's numbers to the next one's.
    std::size_t n_places;
    std::size_t n_padded;  ///< That, rounded up to whole vectors.
    std::vector<Column> columns;
    std::vector<double> weights;  ///< By column, and then by padded place.
  };
  struct Extent {
    double largest;  ///< Of the sizes, or NaN.
    double mean_square;
  };

  /// With a `drift` of 1 or -1, it is the polynomial of one degree less that has the same low
  /// Legendre terms, and the same value at that end.
  Stencil(const CellLayout& layout, unsigned unknown, unsigned order,
          std::span<const double> places, int drift = 0);
  /// At one end, where a state is that of the node, unless the jet is taken from the left.
  static Stencil at_end(const CellLayout& layout, Jet jet, bool is_right);

  /// To as many cells in a row as there are `powers`.
  void apply(const double* cells, std::span<const Powers> powers, double* values) const;
  /// Of those values, which are multiplied by `scale` for their squares.
  Extent extent(const double* cells, std::span<const Powers> powers, double scale = 0) const;
  /// At the first place alone.
  double value(const double* cell, const Powers& powers) const {
    double sum = 0;
    for (std::size_t c = table_.columns.size(); c-- > 0;)
      sum += cell[table_.columns[c].index] * powers[table_.columns[c].power] *
             table_.weights[c * table_.n_padded];
    return sum;
  }
  /// Adds the map's rows, each times its factor, to rows that lie `width` apart.
  void add_to(const Powers& powers, const double* factors, double* rows, std::size_t width) const;

private:
  explicit Stencil(Table table) : table_(std::move(table)) {}

  Table table_;
};

}  // namespace primitiva::internal::typed
