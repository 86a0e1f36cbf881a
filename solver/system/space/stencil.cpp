#include "solver/system/space/stencil.h"

#include "integrators/simd/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solver/system/space/stencil.cpp"
#include <hwy/foreach_target.h>
// Highway's other headers must follow foreach_target.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace primitiva::internal::typed::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<double, simd::max_lanes>;

/// The values from the place `first` on.
HWY_INLINE hn::Vec<Tag> values_from(const Stencil::Table& table, std::size_t first,
                                    const double* cell, const Powers& powers) {
  auto sums = hn::Zero(Tag());
  // From the small terms to the large ones.
  for (std::size_t c = table.columns.size(); c-- > 0;) {
    const Stencil::Column column = table.columns[c];
    sums = hn::MulAdd(hn::Set(Tag(), cell[column.index] * powers[column.power]),
                      hn::LoadU(Tag(), &table.weights[c * table.n_padded + first]), sums);
  }
  return sums;
}

void apply_table(const Stencil::Table& table, const double* cells, std::span<const Powers> powers,
                 double* values) {
  const std::size_t lanes = hn::Lanes(Tag());
  const double* end = values + powers.size() * table.n_places;
  for (const Powers& own : powers) {
    for (std::size_t q = 0; q < table.n_places; q += lanes) {
      const auto sums = values_from(table, q, cells, own);
      // The next cell overwrites what spills over.
      if (static_cast<std::size_t>(end - values) >= q + lanes) {
        hn::StoreU(sums, Tag(), values + q);
      } else {
        std::array<double, simd::max_lanes> last{};
        hn::StoreU(sums, Tag(), last.data());
        std::copy_n(last.begin(), std::min(lanes, table.n_places - q), values + q);
      }
    }
    cells += table.stride;
    values += table.n_places;
  }
}

Stencil::Extent extent_of_table(const Stencil::Table& table, const double* cells,
                                std::span<const Powers> powers, double scale) {
  auto largest = hn::Zero(Tag());
  auto total = largest;  // It shows a NaN.
  auto squares = largest;
  for (const Powers& own : powers) {
    for (std::size_t q = 0; q < table.n_places; q += hn::Lanes(Tag())) {
      const auto sizes = hn::Abs(values_from(table, q, cells, own));
      const auto scaled = hn::Mul(sizes, hn::Set(Tag(), scale));
      largest = hn::Max(largest, sizes);
      total = hn::Add(total, sizes);
      squares = hn::MulAdd(scaled, scaled, squares);
    }
    cells += table.stride;
  }
  const double sum = hn::GetLane(hn::SumOfLanes(Tag(), total));
  return {std::isnan(sum) ? sum : hn::GetLane(hn::MaxOfLanes(Tag(), largest)),
          hn::GetLane(hn::SumOfLanes(Tag(), squares)) /
              static_cast<double>(table.n_places * powers.size())};
}

}  // namespace
}  // namespace primitiva::internal::typed::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace primitiva::internal::typed {

HWY_EXPORT(apply_table);
HWY_EXPORT(extent_of_table);

Powers::Powers(double half) {
  values_[reach] = 1;
  const double inverse = 1 / half;
  for (std::size_t k = 1; k <= reach; ++k) {
    values_[reach + k] = values_[reach + k - 1] * half;
    values_[reach - k] = values_[reach - k + 1] * inverse;
  }
}

std::vector<Powers> powers_of(std::span<const double> nodes) {
  std::vector<Powers> powers;
  powers.reserve(nodes.size() - 1);
  for (std::size_t i = 0; i + 1 < nodes.size(); ++i)
    powers.emplace_back(0.5 * (nodes[i + 1] - nodes[i]));
  return powers;
}

Stencil::Stencil(const CellLayout& layout, unsigned unknown, unsigned order,
                 std::span<const double> places, int drift)
    : table_{layout.stride, places.size(),
             (places.size() + simd::max_lanes - 1) / simd::max_lanes * simd::max_lanes} {
  const CellLayout::Slot& slot = layout.slots[unknown];
  const auto power = [&](unsigned own) { return static_cast<int>(own) - static_cast<int>(order); };
  // Over a whole cell, the nth integral of a Legendre polynomial of degree n or more is 0.
  const bool is_arrival = places.size() == 1 && places[0] == 1 && order < slot.order;
  const unsigned n_terms = is_arrival ? std::min(slot.n_terms, slot.order - order) : slot.n_terms;
  std::vector<Column>& columns = table_.columns;
  columns.reserve(slot.order + n_terms);
  for (unsigned d = order; d < slot.order; ++d) columns.push_back({slot.first_state + d, power(d)});
  for (unsigned m = 0; m < n_terms; ++m)
    columns.push_back({slot.first_term + m, power(slot.order)});
  std::vector<double> cell(layout.stride);
  table_.weights.resize(columns.size() * table_.n_padded);
  const std::vector<double> legendre = legendre_table(slot.n_terms + slot.order, places);
  for (double* weights = table_.weights.data(); const Column& column : columns) {
    cell[column.index] = 1;
    LegendreSeries shape = layout.series(cell.data(), 1, unknown, order);
    if (drift != 0) {
      --shape.size;
      shape.terms[shape.size - 1] += drift * shape.terms[shape.size];
    }
    for (unsigned k = 0; k < shape.size; ++k)
      for (std::size_t q = 0; shape.terms[k] != 0 && q < places.size(); ++q)
        weights[q] += shape.terms[k] * legendre[k * places.size() + q];
    // Each shape is exactly 0 at the left end, unless it is that of the state itself.
    if (places[0] == -1 && column.power > 0) weights[0] = 0;
    cell[column.index] = 0;
    weights += table_.n_padded;
  }
}

Stencil Stencil::at_end(const CellLayout& layout, Jet jet, bool is_right) {
  if (const CellLayout::Slot& slot = layout.slots[jet.unknown];
      jet.order < slot.order && !jet.is_before) {
    const Column state{slot.first_state + jet.order + (is_right ? layout.stride : 0), 0};
    Table table{layout.stride, 1, simd::max_lanes, {state}, std::vector<double>(simd::max_lanes)};
    table.weights[0] = 1;
    return Stencil(std::move(table));
  }
  const double place = is_right ? 1 : -1;
  return {layout, jet.unknown, jet.order, {&place, 1}};
}

void Stencil::apply(const double* cells, std::span<const Powers> powers, double* values) const {
  HWY_DYNAMIC_DISPATCH(apply_table)(table_, cells, powers, values);
}

Stencil::Extent Stencil::extent(const double* cells, std::span<const Powers> powers,
                                double scale) const {
  return HWY_DYNAMIC_DISPATCH(extent_of_table)(table_, cells, powers, scale);
}

void Stencil::add_to(const Powers& powers, const double* factors, double* rows,
                     std::size_t width) const {
  for (const double* weights = table_.weights.data(); const Column& column : table_.columns) {
    const double power = powers[column.power];
    double* entries = rows + column.index;
    for (std::size_t q = 0; q < table_.n_places; ++q)
      entries[q * width] += factors[q] * (power * weights[q]);
    weights += table_.n_padded;
  }
}

}  // namespace primitiva::internal::typed
#endif
