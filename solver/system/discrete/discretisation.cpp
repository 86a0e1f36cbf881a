#include "solver/system/discrete/discretisation.h"

#include "core/intervals.h"
#include "core/stopwatch.h"
#include "integrators/simd/kernels.h"

namespace primitiva::internal::typed {
namespace {

/// A formula's steps on this many cells stay in the first-level cache.
constexpr std::size_t batch_size = 16;

}  // namespace

Discretisation::Discretisation(const CollocationScheme& scheme, const Sources& sources,
                               std::vector<double> nodes, Easing easing)
    : scheme_(scheme),
      seconds_(sources.seconds()),
      nodes_(std::move(nodes)),
      powers_(powers_of(nodes_)),
      easing_(std::move(easing)),
      right_side_(scheme, sources, nodes_),
      matrix_(n_cells(), scheme.layout.stride, scheme.layout.n_states, scheme.system.left.size()),
      magnitudes_(size()),
      column_sizes_(matrix_.width()) {
  const System& system = scheme.system;
  const CellLayout& layout = scheme.layout;
  for (std::size_t row = 0; row < system.rows.size(); ++row) {
    Batch& batch = batches_.emplace_back(Batch{scheme.points(row, nodes_), {}, {}});
    for (const Tape& coefficient : system.rows[row].relation.coefficients)
      sample(coefficient, batch.x, batch.coefficients.emplace_back(batch.x.size()));
  }
  if (easing_.before != nullptr) {
    const Profile before = moved(*easing_.before, layout, nodes_);
    for (std::size_t row = 0; row < batches_.size(); ++row)
      batches_[row].inertia = Inertia::of(scheme, row, before, easing_.rate);
  }
  const bool has_conditions = easing_.pinned.empty();
  for (std::size_t k = 0; has_conditions && k < system.left.size(); ++k)
    add_at_node(system.left[k], 0, false, k, 1);
  for (const Jump& jump : system.jumps) {
    if (jump.position <= nodes_.front() || jump.position > nodes_.back()) continue;
    const auto cell = static_cast<std::size_t>(std::ranges::lower_bound(nodes_, jump.position) -
                                               nodes_.begin() - 1);
    const CellLayout::Slot& slot = layout.slots[jump.unknown];
    const std::size_t state = slot.first_state + jump.order;
    add_at_node(jump.size, cell, true,
                system.left.size() + (cell + 1) * layout.stride - layout.n_states + state,
                jump.role == Jump::Role::load ? -1 / weight_of({jump.unknown, slot.order}) : -1);
    at_nodes_.back().replaces = jump.role == Jump::Role::interface;
  }
  for (std::size_t k = 0; has_conditions && k < system.right.size(); ++k)
    add_at_node(system.right[k], n_cells() - 1, true, size() - system.right.size() + k, 1);
}

void Discretisation::add_at_node(const Relation& relation, std::size_t cell, bool is_right,
                                 std::size_t entry, double factor) {
  AtNode own{&relation, cell, entry, factor, nodes_[cell + (is_right ? 1 : 0)], {}, {}};
  for (const Jet jet : relation.jets)
    own.stencils.push_back(Stencil::at_end(scheme_.layout, jet, is_right));
  for (const Tape& coefficient : relation.coefficients)
    own.coefficients.push_back(value_at(coefficient, own.x));
  at_nodes_.push_back(std::move(own));
}

double Discretisation::weight_of(Jet jet) const {
  const Unknown& unknown = scheme_.system.unknowns[jet.unknown];
  const bool is_highest = jet.order == unknown.order && jet.order > 0 && unknown.spare_order == 0;
  return is_highest ? easing_.stiffness : 1;
}

void Discretisation::evaluate_row(std::size_t row, std::size_t first, std::size_t count,
                                  const double* at, bool needs_slopes, std::span<double> out) {
  const Relation& relation = scheme_.system.rows[row].relation;
  const CollocationScheme::RowPlan& plan = scheme_.rows[row];
  Batch& batch = batches_[row];
  const std::size_t n_points = plan.rule->points.size();
  const std::size_t n = count * n_points;
  const std::size_t n_jets = relation.jets.size();

  inputs_.resize(n_jets * n);
  for (std::size_t k = 0; k < n_jets; ++k)
    plan.stencils[k].apply(at + first * scheme_.layout.stride, powers().subspan(first, count),
                           &inputs_[k * n]);
  variables_ = {{&batch.x[first * n_points]}, {nullptr, 0}};
  for (std::size_t k = 0; k < n_jets; ++k) {
    if (const double weight = weight_of(relation.jets[k]); weight != 1)
      for (double& input : std::span(inputs_).subspan(k * n, n)) input *= weight;
    variables_.push_back({&inputs_[k * n]});
  }
  for (const std::vector<double>& values : batch.coefficients)
    variables_.push_back({&values[first * n_points]});

  const std::vector<double>& loads = right_side_.values();
  const auto steps = evaluate_steps(
      relation.tape, needs_slopes ? relation.tape.size() : relation.value + 1, variables_, n);
  const simd::Operand value = steps[relation.value];
  for (std::size_t i = 0; i < count; ++i)
    for (std::size_t q = 0, entry = scheme_.entry(first + i, row); q < n_points; ++q, ++entry)
      out[entry] = value_of(value, i * n_points + q) - loads[entry];
  if (const std::optional<Inertia>& inertia = batch.inertia) {
    std::vector<double> u(n);
    inertia->values.apply(at + first * scheme_.layout.stride, powers().subspan(first, count),
                          u.data());
    for (std::size_t p = 0, place = first * n_points; p < n; ++p, ++place)
      out[scheme_.entry(first + p / n_points, row) + p % n_points] +=
          inertia->weights[place] * (u[p] - inertia->before[place]);
  }
  if (!needs_slopes) return;
  batch.slopes.resize(n_jets * batch_size * n_points);
  for (std::size_t k = 0; k < n_jets; ++k) {
    const double weight = weight_of(relation.jets[k]);
    const simd::Operand slope = steps[relation.slopes[k]];
    for (std::size_t p = 0; p < n; ++p)
      batch.slopes[k * batch_size * n_points + p] = weight * value_of(slope, p);
  }
}

void Discretisation::evaluate_at_node(const AtNode& own, const double* at, std::span<double> out,
                                      double* block) {
  const Relation& relation = *own.relation;
  const Powers& powers = powers_[own.cell];
  const std::size_t offset = own.cell * scheme_.layout.stride;
  variables_ = {{nullptr, own.x}, {nullptr, 0}};
  for (std::size_t k = 0; k < relation.jets.size(); ++k)
    variables_.push_back({nullptr, own.stencils[k].value(at + offset, powers)});
  for (const double value : own.coefficients) variables_.push_back({nullptr, value});
  const auto steps = evaluate_steps(
      relation.tape, block != nullptr ? relation.tape.size() : relation.value + 1, variables_, 1);
  if (own.replaces) {
    out[own.entry] = 0;
    if (block != nullptr)
      std::fill_n(block + (own.entry - offset) * matrix_.width(), matrix_.width(), 0.0);
  }
  out[own.entry] += own.factor * steps[relation.value].constant;
  for (std::size_t k = 0; block != nullptr && k < relation.jets.size(); ++k) {
    const double slope = own.factor * steps[relation.slopes[k]].constant;
    own.stencils[k].add_to(powers, &slope, block + (own.entry - offset) * matrix_.width(), 0);
  }
}

/// The equations of a cell that are no rows: continuity, conditions and point loads.
void Discretisation::close_cell(std::size_t cell, const double* at, std::span<double> out,
                                double* block) {
  const CellLayout& layout = scheme_.layout;
  const std::size_t n_left = scheme_.system.left.size();
  const std::size_t offset = cell * layout.stride;
  const std::size_t width = matrix_.width();
  const Powers& powers = powers_[cell];
  for (std::size_t k = 0; k < layout.n_states; ++k) {
    const std::size_t row = n_left + layout.stride - layout.n_states + k;
    out[offset + row] =
        at[offset + layout.stride + k] - scheme_.arrivals[k].value(at + offset, powers);
    if (block == nullptr) continue;
    const double minus_one = -1;
    scheme_.arrivals[k].add_to(powers, &minus_one, block + row * width, 0);
    block[row * width + layout.stride + k] = 1;
  }
  if (cell == 0) std::ranges::fill(out.first(n_left), 0);
  if (cell + 1 == n_cells()) std::ranges::fill(out.last(layout.n_states - n_left), 0);
  for (std::size_t k = 0; k < easing_.pinned.size() && cell == (n_left > 0 ? 0 : n_cells() - 1);
       ++k) {
    const std::size_t place = n_left > 0 ? k : layout.stride + k;
    out[offset + place] = at[offset + place] - easing_.pinned[k];
    if (block != nullptr) block[place * width + place] = 1;
  }
  if (at_nodes_.empty() || (scheme_.system.jumps.empty() && cell > 0 && cell + 1 < n_cells()))
    return;
  for (const AtNode& own : std::ranges::equal_range(at_nodes_, cell, {}, &AtNode::cell))
    evaluate_at_node(own, at, out, block);
}

bool Discretisation::residual(const double* at, std::span<double> out) {
  for (std::size_t first = 0; first < n_cells(); first += batch_size) {
    const std::size_t count = std::min(batch_size, n_cells() - first);
    for (std::size_t row = 0; row < batches_.size(); ++row)
      evaluate_row(row, first, count, at, false, out);
    for (std::size_t cell = first; cell < first + count; ++cell) close_cell(cell, at, out, nullptr);
  }
  return simd::all_finite(out);
}

bool Discretisation::eliminate(std::size_t cell, const double* at, std::span<const double> sizes,
                               const double* block) {
  const CellLayout& layout = scheme_.layout;
  const std::size_t offset = cell * layout.stride;
  const double* values = at + offset;
  const std::size_t width = matrix_.width();
  size_columns(layout, values, sizes, nodes_.back() - nodes_.front(), column_sizes_);
  // A solution that is 0 has no round-off, and must still show whether it is the only one.
  const bool is_zero = std::ranges::count(sizes, 0.0) == std::ssize(sizes);
  const double* weights = is_zero ? column_sizes_.data() : values;
  const std::vector<double>& loads = right_side_.values();
  for (std::size_t r = cell == 0 ? 0 : scheme_.system.left.size(); r < matrix_.n_rows(cell); ++r) {
    double sum = std::abs(loads[offset + r]);
    for (std::size_t c = 0; c < width; ++c) sum += std::abs(block[r * width + c] * weights[c]);
    magnitudes_[offset + r] = sum;
  }
  return matrix_.eliminate(cell, column_sizes_);
}

Discretisation::Health Discretisation::linearise(const double* at, std::span<const double> sizes,
                                                 std::span<double> out) {
  const Stopwatch watch;
  const std::size_t width = matrix_.width();
  bool is_regular = true;
  for (std::size_t first = 0; first < n_cells(); first += batch_size) {
    const std::size_t count = std::min(batch_size, n_cells() - first);
    for (std::size_t row = 0; row < batches_.size(); ++row)
      evaluate_row(row, first, count, at, true, out);
    for (std::size_t i = 0; i < count; ++i) {
      const Powers& powers = powers_[first + i];
      double* block = matrix_.open(first + i);
      for (std::size_t row = 0; const CollocationScheme::RowPlan& plan : scheme_.rows) {
        const std::size_t n_points = plan.rule->points.size();
        for (std::size_t k = 0; k < plan.stencils.size(); ++k)
          plan.stencils[k].add_to(powers, &batches_[row].slopes[(k * batch_size + i) * n_points],
                                  block + scheme_.entry(0, row) * width, width);
        if (const std::optional<Inertia>& inertia = batches_[row].inertia)
          inertia->values.add_to(powers, &inertia->weights[(first + i) * n_points],
                                 block + scheme_.entry(0, row) * width, width);
        ++row;
      }
      close_cell(first + i, at, out, block);
      is_regular &= eliminate(first + i, at, sizes, block);
    }
  }
  seconds_.matrix += watch.seconds();
  if (!simd::all_finite(out) || !simd::all_finite(magnitudes_)) return Health::undefined;
  return is_regular ? Health::sound : Health::singular;
}

}  // namespace primitiva::internal::typed
