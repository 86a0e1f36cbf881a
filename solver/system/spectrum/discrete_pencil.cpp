#include "solver/system/spectrum/discrete_pencil.h"

#include <fmt/format.h>
#include <primitiva/interruption.h>

#include "core/memory.h"

namespace primitiva::internal::typed {
namespace {

TermSamples checked_samples(const Pencil::Term& term, std::span<const double> x) {
  TermSamples samples(term, x);
  for (const std::vector<double>& values : samples.factors)
    for (std::size_t p = 0; p < values.size(); ++p)
      if (std::isnan(values[p]))
        throw Error(fmt::format("a coefficient is not a number (NaN) at x = {:.9g}", x[p]));
  return samples;
}

}  // namespace

DiscretePencil::DiscretePencil(const Pencil& pencil, const CollocationScheme& scheme,
                               std::vector<double> nodes)
    : scheme_(scheme),
      nodes_(std::move(nodes)),
      powers_(powers_of(nodes_)),
      width_(scheme.layout.stride + scheme.layout.n_states) {
  const CellLayout& layout = scheme.layout;
  const std::size_t n_left = pencil.left.size();
  const std::size_t last = powers_.size() - 1;
  const std::size_t first_arrival = n_left + layout.stride - layout.n_states;
  check_memory(6.0 * static_cast<double>(powers_.size() * width_ * width_));
  add_rows(pencil);
  const double minus_one = -1;
  for (std::size_t cell = 0; cell <= last; ++cell)
    for (std::size_t k = 0; k < layout.n_states; ++k) {
      scheme.arrivals[k].add_to(powers_[cell], &minus_one, row_of(0, cell, first_arrival + k), 0);
      row_of(0, cell, first_arrival + k)[layout.stride + k] += 1;
    }
  for (std::size_t k = 0; k < n_left; ++k) add_at_node(pencil.left[k], 0, false, k);
  for (std::size_t k = 0; const Jump& jump : scheme.system.jumps) {
    const auto cell = static_cast<std::size_t>(std::ranges::lower_bound(nodes_, jump.position) -
                                               nodes_.begin() - 1);
    const std::size_t row = first_arrival + layout.slots[jump.unknown].first_state + jump.order;
    // The rise is taken from the size, and not the size from the rise.
    for (double& entry : std::span(row_of(0, cell, row), width_))
      entry = jump.role == Jump::Role::interface ? 0 : -entry;
    add_at_node(pencil.jumps[k++], cell, true, row);
  }
  for (std::size_t k = 0; k < pencil.right.size(); ++k)
    add_at_node(pencil.right[k], last, true, n_left + layout.stride + k);
}

double* DiscretePencil::row_of(std::size_t factor, std::size_t cell, std::size_t row) {
  blocks_.at(factor).resize(powers_.size() * width_ * width_);
  return &blocks_.at(factor)[(cell * width_ + row) * width_];
}

void DiscretePencil::add_rows(const Pencil& pencil) {
  for (std::size_t row = 0; const CollocationScheme::RowPlan& plan : scheme_.rows) {
    const std::vector<double> x = scheme_.points(row, nodes_);
    const std::size_t n = plan.rule->points.size();
    const std::size_t first = scheme_.entry(0, row);
    std::vector<double> sizes(x.size());
    for (const Stencil* stencil = plan.stencils.data();
         const Pencil::Term& term : pencil.rows[row]) {
      const TermSamples samples = checked_samples(term, x);
      for (std::size_t k = 0; k < samples.factors.size(); ++k)
        for (std::size_t cell = 0; cell < powers_.size() && !samples.factors.at(k).empty(); ++cell)
          stencil->add_to(powers_[cell], &samples.factors.at(k)[cell * n], row_of(k, cell, first),
                          width_);
      for (std::size_t p = 0; p < x.size(); ++p)
        sizes[p] += std::abs(samples.at(2, p)) + std::abs(samples.at(3, p));
      ++stencil;
    }
    for (std::size_t p = 0; p < x.size(); ++p)
      if (const double scale = std::sqrt(plan.rule->weights[p % n] * powers_[p / n][1] / sizes[p]);
          std::isfinite(scale))
        masses_.push_back({p / n, first + p % n, scale});
    ++row;
  }
}

void DiscretePencil::add_at_node(const Pencil::Sum& sum, std::size_t cell, bool is_right,
                                 std::size_t row) {
  double size = 0;
  for (const Pencil::Term& term : sum) {
    const TermSamples samples = checked_samples(term, {&nodes_[cell + (is_right ? 1 : 0)], 1});
    const Stencil stencil = Stencil::at_end(scheme_.layout, term.jet, is_right);
    for (std::size_t k = 0; k < samples.factors.size(); ++k)
      if (!samples.factors.at(k).empty())
        stencil.add_to(powers_[cell], samples.factors.at(k).data(), row_of(k, cell, row), 0);
    size += std::abs(samples.b(0));
  }
  if (size > 0) masses_.push_back({cell, row, 1 / std::sqrt(size)});
}

template <class Number>
ShiftedInverse<Number>::ShiftedInverse(const DiscretePencil& pencil)
    : pencil_(pencil),
      matrix_(pencil.powers_.size(), pencil.scheme_.layout.stride, pencil.scheme_.layout.n_states,
              pencil.scheme_.system.left.size()) {}

template <class Number>
bool ShiftedInverse<Number>::factorise(Number shift) {
  InterruptionScope::poll();
  const CellLayout& layout = pencil_.scheme_.layout;
  const std::size_t width = pencil_.width_;
  std::array<Number, 4> weights{1, 0, -shift, 0};
  if constexpr (std::is_same_v<Number, Complex>)
    weights = {1, {0, 1}, -shift, Complex(0, -1) * shift};
  const std::vector<double> zeros(width);
  const std::vector<double> ones(layout.slots.size(), 1);
  std::vector<double> sizes(width);
  pencil_.operations +=
      sizeof(Number) * static_cast<double>(matrix_.n_blocks() * width * width * width) / 12;
  bool is_regular = true;
  for (std::size_t cell = 0; cell < matrix_.n_blocks(); ++cell) {
    Number* __restrict block = matrix_.open(cell);
    for (std::size_t k = 0; k < weights.size(); ++k) {
      if (pencil_.blocks_.at(k).empty()) continue;
      const double* __restrict own = &pencil_.blocks_.at(k)[cell * width * width];
      const Number weight = weights.at(k);
      for (std::size_t p = 0, count = matrix_.n_rows(cell) * width; p < count; ++p)
        block[p] += weight * own[p];
    }
    size_columns(layout, zeros.data(), ones, pencil_.powers_[cell][1] / 4, sizes);
    is_regular &= matrix_.eliminate(cell, sizes);
  }
  return is_regular;
}

template <class Number>
Columns<Number> ShiftedInverse<Number>::apply(const Columns<Number>& columns,
                                              Columns<Number>* solutions) const {
  const CellLayout& layout = pencil_.scheme_.layout;
  const auto width = static_cast<Eigen::Index>(pencil_.width_);
  Eigen::Matrix<Number, Eigen::Dynamic, 1> values(layout.size(matrix_.n_blocks()));
  Columns<Number> images(columns.rows(), columns.cols());
  // With what it takes to keep them orthogonal.
  pencil_.operations += sizeof(Number) *
                        static_cast<double>(columns.cols() * values.size() *
                                            (width + std::min<Eigen::Index>(columns.cols(), 60))) /
                        2;
  if (solutions != nullptr) solutions->resize(values.size(), columns.cols());
  for (Eigen::Index c = 0; c < columns.cols(); ++c) {
    values.setZero();
    for (Eigen::Index k = 0; const auto [cell, row, scale] : pencil_.masses_)
      values.data()[cell * layout.stride + row] = columns(k++, c) / scale;
    matrix_.solve({values.data(), static_cast<std::size_t>(values.size())});
    for (Eigen::Index k = 0; const auto [cell, row, scale] : pencil_.masses_) {
      const auto product = [&, cell = cell, row = row](const std::vector<double>& blocks) {
        if (blocks.empty()) return Number(0);
        return Eigen::Map<const Eigen::VectorXd>(
                   &blocks[(cell * pencil_.width_ + row) * pencil_.width_], width)
            .dot(values.segment(static_cast<Eigen::Index>(cell * layout.stride), width));
      };
      images(k, c) = scale * product(pencil_.blocks_[2]);
      if constexpr (std::is_same_v<Number, Complex>)
        images(k, c) += Complex(0, scale) * product(pencil_.blocks_[3]);
      ++k;
    }
    if (solutions != nullptr) solutions->col(c) = values;
  }
  return images;
}

template class ShiftedInverse<double>;
template class ShiftedInverse<Complex>;

}  // namespace primitiva::internal::typed
