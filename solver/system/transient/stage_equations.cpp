#include "solver/system/transient/stage_equations.h"

#include <primitiva/quadrature_integrators.h>

#include <random>

#include "core/intervals.h"
#include "core/stopwatch.h"
#include "core/sums.h"
#include "integrators/simd/kernels.h"

namespace primitiva::internal::typed {
namespace {

/// Round-off is rarely more than this many times what random signs make of it.
constexpr double round_off_margin = 8;
constexpr int n_inverse_iterations = 10;
/// Steps whose lengths agree to this share have the same matrix.
constexpr double same_length = 1e-11;

/// Each row of the matrix, applied to the stages' arrays.
void mix_stages(const Radau& radau, const std::vector<double>& matrix, std::span<const double> from,
                std::span<double> to) {
  const std::size_t n = to.size() / radau.n;
  for (unsigned i = 0; i < radau.n; ++i)
    simd::combine_rows(from.data(), radau.row(matrix, i), to.subspan(i * n, n));
}

}  // namespace

void Site::operands(unsigned stage, unsigned n_stages, std::vector<simd::Operand>& out) const {
  out.clear();
  for (const std::vector<double>& values : variables)
    out.push_back(values.size() == n_stages ? simd::Operand{nullptr, values[stage]}
                                            : simd::Operand{&values[stage * n_points()]});
}

StageEquations::StageEquations(const CollocationScheme& scheme, const Radau& radau,
                               const Sources& sources, Forcing& forcing, Interval range,
                               bool may_move, Effort& effort)
    : scheme_(scheme), radau_(radau), sources_(sources), effort_(effort), may_move_(may_move) {
  const System& system = scheme.system;
  const auto as_relation = [&](const Tape& formula) -> const Relation& {
    return source_relations_.emplace_back(
        Relation{.tape = formula, .value = static_cast<Algebra::Id>(formula.size() - 1)});
  };
  for (std::size_t row = 0; row < system.rows.size(); ++row)
    add_site(forcing.timed(system.rows[row].relation), row, false, 1);
  for (const Sources::Rest& rest : sources.rests())
    add_site(forcing.timed(as_relation(rest.formula)), rest.row, false, -1);
  for (const Sources::Term& term : sources.terms()) {
    terms_.push_back({&term, term.factor ? forcing.function_of(*term.factor, true) : nullptr,
                      term.shift ? forcing.function_of(*term.shift, false) : nullptr});
    if (term.shift) add_site(forcing.timed(as_relation(term.whole)), term.row, false, 0);
  }
  for (const Relation& condition : system.left)
    add_site(forcing.timed(condition, range.lo), {}, false, 1);
  for (const Relation& condition : system.right)
    add_site(forcing.timed(condition, range.hi), {}, true, 1);
  for (const Jump& jump : system.jumps) {
    add_site(forcing.timed(jump.size, jump.path ? std::nullopt : std::optional(jump.position)), {},
             true, -1);
    sites_.back().replaces = jump.role == Jump::Role::interface;
  }
}

void StageEquations::add_site(TimedRelation timed, std::optional<std::size_t> row, bool is_right,
                              double factor) {
  const std::vector<Jet>& jets = timed.relation->jets;
  has_timed_slopes_ |= timed.has_timed_slopes;
  Site& site = sites_.emplace_back(Site{.timed = std::move(timed), .factor = factor, .row = row});
  site.places = row ? scheme_.rows[*row].rule->points : std::vector{is_right ? 1.0 : -1.0};
  if (row && !jets.empty()) site.stencils = scheme_.rows[*row].stencils;
  for (const Jet jet : jets) {
    if (!row) site.stencils.push_back(Stencil::at_end(scheme_.layout, jet, is_right));
    if (row && may_move_)
      site.gradients.emplace_back(
          scheme_.layout, jet.unknown, 1,
          std::span(site.places).first(jet.is_rate ? site.places.size() : 1));
  }
  site.variables.resize(first_jet_axis + jets.size() + site.timed.relation->coefficients.size() +
                        site.timed.parts.size());
  site.starts = site.changes = site.slopes = std::vector<std::vector<double>>(jets.size());
  if (row)
    cell_operations_ +=
        static_cast<double>(site.places.size() * (site.timed.tape.size() + 6 * jets.size()));
}

const std::vector<double>& StageEquations::nodes_at(unsigned stage) const {
  return step_.nodes.empty() ? start_->nodes : step_.nodes[stage];
}

/// Its x and its coefficients at each stage, and the speeds of its points.
void StageEquations::place(Site& site, bool is_new_mesh) {
  const std::size_t n = site.n_points();
  const bool moves = !step_.nodes.empty();
  const auto points_of = [&](const std::vector<double>& nodes, double* x) {
    for (std::size_t i = site.first_cell; i < site.first_cell + site.n_cells; ++i)
      for (const double s : site.places) *x++ = from_local({nodes[i], nodes[i + 1]}, s);
  };
  if (!is_new_mesh) return;
  std::vector<double>& x = site.variables[x_axis];
  x.resize(radau_.n * n);
  for (unsigned i = 0; i < radau_.n; ++i) points_of(nodes_at(i), &x[i * n]);
  const Relation& relation = *site.timed.relation;
  for (std::size_t axis = first_jet_axis + relation.jets.size();
       const Tape& coefficient : relation.coefficients) {
    std::vector<double>& values = site.variables[axis++];
    values.resize(x.size());
    typed::sample(coefficient, std::span(x).first(moves ? x.size() : n), values);
    for (std::size_t i = n; i < values.size() && !moves; ++i) values[i] = values[i - n];
  }
  site.speeds.resize(moves && !site.gradients.empty() ? x.size() : 0);
  if (site.speeds.empty()) return;
  scratch_.resize(x.size());
  points_of(start_->nodes, site.speeds.data());
  for (std::size_t i = 0; i < x.size(); ++i)
    scratch_[i] = (x[i] - site.speeds[i % n]) / step_.time.width();
  mix_stages(radau_, radau_.slopes, scratch_, site.speeds);
}

void StageEquations::take_loads(bool is_new_mesh) {
  const Stopwatch watch;
  const std::size_t size = start_->values.size();
  loads_.assign(radau_.n * size, 0);
  for (Term& own : terms_) {
    std::array<double, Radau::max_stages> factors{};
    std::array<double, Radau::max_stages> shifts{};
    factors.fill(1);
    if (own.factor != nullptr) own.factor->at_stages(radau_, step_.time, factors);
    if (own.shift != nullptr) own.shift->at_stages(radau_, step_.time, shifts);
    if (is_new_mesh) own.shape.clear();
    own.exposure += step_.time.width() * size_of(std::span(factors).first(radau_.n)) / radau_.n;
    for (unsigned i = 0; i < radau_.n; ++i) {
      if (factors[i] == 0) continue;
      if (own.shape.empty() || own.shift != nullptr || !step_.nodes.empty()) {
        own.shape = loads_of(scheme_, *own.term, nodes_at(i), shifts[i], false);
        effort_.operations += 100.0 * static_cast<double>(size);
      }
      for (std::size_t k = 0; k < size; ++k) loads_[i * size + k] += factors[i] * own.shape[k];
    }
  }
  sources_.seconds().load += watch.seconds();
}

void StageEquations::begin(const Profile& start, const Step& step) {
  const System& system = scheme_.system;
  const CellLayout& layout = scheme_.layout;
  const bool is_new_mesh =
      nodes_ != start.nodes || !step.nodes.empty() || step.load_nodes != step_.load_nodes;
  const std::size_t n_cells = start.n_cells();
  start_ = &start;
  step_ = step;
  if (is_new_mesh) {
    nodes_ = step.nodes.empty() ? start.nodes : std::vector<double>();
    factorised_length_ = 0;
    powers_.assign(1, powers_of(start.nodes));
  }
  const std::vector<Powers> first_powers =
      step.nodes.empty() ? std::vector<Powers>() : std::move(powers_[0]);
  powers_.resize(std::max<std::size_t>(step.nodes.size(), 1));
  std::ranges::transform(step.nodes, powers_.begin(), powers_of);

  for (std::size_t k = 0; Site & site : sites_) {
    if (site.row) {
      site.n_cells = n_cells;
      site.entry = scheme_.entry(0, *site.row);
    } else if (k < layout.n_states) {
      site.first_cell = k < system.left.size() ? 0 : n_cells - 1;
      site.entry = k + (k < system.left.size() ? 0 : n_cells * layout.stride);
      ++k;
    } else {
      const std::size_t node = step.load_nodes[k - layout.n_states];
      const Jump& jump = system.jumps[k++ - layout.n_states];
      site.factor = node > 0 ? -1 : 0;
      site.first_cell = std::max<std::size_t>(node, 1) - 1;
      site.entry = system.left.size() + (site.first_cell + 1) * layout.stride - layout.n_states +
                   layout.slots[jump.unknown].first_state + jump.order;
    }
    place(site, is_new_mesh);
    site.variables[t_axis].resize(radau_.n);
    for (unsigned i = 0; i < radau_.n; ++i)
      site.variables[t_axis][i] = stage_time(radau_, step.time, i);
    for (auto values = site.variables.end() - std::ssize(site.timed.parts);
         const TimeFunction* part : site.timed.parts) {
      values->resize(radau_.n);
      part->at_stages(radau_, step.time, *values++);
    }
    for (std::size_t j = 0; j < site.stencils.size(); ++j) {
      const Jet jet = site.timed.relation->jets[j];
      site.variables[first_jet_axis + j].resize(radau_.n * site.n_points());
      if (!jet.is_rate) continue;
      site.starts[j].resize(site.n_points());
      site.stencils[j].apply(start.numbers(site.first_cell),
                             std::span(step.nodes.empty() ? powers_[0] : first_powers)
                                 .subspan(site.first_cell, site.n_cells),
                             site.starts[j].data());
      // An end whose condition holds a rate has a content of its own, as a bath has.
      if (const auto& initial = system.unknowns[jet.unknown].start;
          !site.row && step.time.lo == 0 && initial && jet.order == 0)
        if (const double value = value_at(*initial, site.variables[x_axis][0]);
            std::isfinite(value))
          site.starts[j][0] = value;
    }
    take_first_contents(site);
  }
  take_loads(is_new_mesh);
  if (step.ramp_end <= step.time.lo) return;
  for (const Gap& gap : gaps())
    for (unsigned i = 0; i < radau_.n; ++i)
      loads_[i * start.values.size() + gap.entry] +=
          gap.residual *
          (1 - radau_.places[i] * step.time.width() / (step.ramp_end - step.time.lo));
}

std::vector<StageEquations::Gap> StageEquations::gaps() {
  const System& system = scheme_.system;
  const CellLayout& layout = scheme_.layout;
  const auto diffuses = [&](unsigned j) {
    return system.unknowns[j].evolves &&
           system.unknowns[j].order + system.unknowns[j].spare_order > 1;
  };
  std::vector<Gap> found;
  for (const Site& site : sites_) {
    const Relation& relation = *site.timed.relation;
    if (site.row || site.factor != 1 || relation.jets.size() != 1) continue;
    const Jet jet = relation.jets[0];
    if (jet != Jet{jet.unknown} || !diffuses(jet.unknown)) continue;
    const auto steps =
        steps_of(relation, *start_, starting_time(step_.time), site.first_cell, site.places);
    const double residual = value_of(steps[relation.value], 0);
    if (const double size = std::abs(residual / value_of(steps[relation.slopes[0]], 0));
        std::isfinite(size))
      found.push_back({site.entry, residual, jet.unknown, size});
  }
  for (unsigned j = 0; j < system.n_functions; ++j)
    for (std::size_t i = 0, state = layout.slots[j].first_state;
         diffuses(j) && layout.slots[j].order > 0 && i < start_->n_cells(); ++i) {
      const double gap = start_->numbers(i)[layout.stride + state] - start_->series(j, 0, i)(1);
      found.push_back({system.left.size() + (i + 1) * layout.stride - layout.n_states + state, gap,
                       j, std::abs(gap)});
    }
  for (const Site& site : sites_)
    if (site.replaces)
      std::erase_if(found, [&](const Gap& gap) { return gap.entry == site.entry; });
  return found;
}

double StageEquations::mismatch(std::span<const double> sizes) {
  double worst = 0;
  for (const Gap& gap : gaps())
    worst = std::fmax(worst, gap.size / std::max(gap.size, sizes[gap.unknown]));
  return worst;
}

void StageEquations::sample(std::span<const double> stages) {
  const std::size_t size = start_->values.size();
  for (Site& site : sites_)
    for (std::size_t j = 0, n = site.n_points(); j < site.stencils.size(); ++j) {
      const auto apply = [&](const Stencil& stencil, std::vector<double>& values) {
        values.resize(radau_.n * n);
        for (unsigned i = 0; i < radau_.n; ++i)
          stencil.apply(&stages[i * size + site.first_cell * scheme_.layout.stride],
                        powers(i).subspan(site.first_cell, site.n_cells), &values[i * n]);
      };
      std::vector<double>& values = site.variables[first_jet_axis + j];
      if (!site.timed.relation->jets[j].is_rate) {
        apply(site.stencils[j], values);
        continue;
      }
      std::vector<double>& changes = site.changes[j];
      apply(site.stencils[j], changes);
      for (std::size_t first = 0; first < changes.size(); first += n)
        for (std::size_t p = 0; p < n; ++p) changes[first + p] -= site.starts[j][p];
      mix_stages(radau_, radau_.slopes, changes, values);
      for (const double rate = 1 / step_.time.width(); double& value : values) value *= rate;
      if (site.speeds.empty()) continue;
      apply(site.gradients[j], site.slopes[j]);
      for (std::size_t p = 0; p < values.size(); ++p)
        values[p] -= site.speeds[p] * site.slopes[j][p];
    }
}

bool StageEquations::residual(std::span<const double> stages, std::span<double> out) {
  const CellLayout& layout = scheme_.layout;
  const std::size_t size = start_->values.size();
  const std::size_t n_cells = start_->n_cells();
  std::ranges::transform(loads_, out.begin(), std::negate());
  scratch_.resize(n_cells);
  for (unsigned i = 0; i < radau_.n; ++i) {
    for (std::size_t k = 0; k < layout.n_states; ++k) {
      const double* values = &stages[i * size];
      double* entries =
          &out[i * size + scheme_.system.left.size() + layout.stride - layout.n_states + k];
      for (std::size_t cell = 0; cell < n_cells; ++cell, values += layout.stride)
        entries[cell * layout.stride] +=
            values[layout.stride + k] - scheme_.arrivals[k].value(values, powers(i)[cell]);
    }
    for (Site& site : sites_) {
      if (site.factor == 0) continue;
      site.operands(i, radau_.n, operands_);
      const Relation& relation = *site.timed.relation;
      const auto [content, rate] = site.contents.empty()
                                       ? std::array{0U, 0U}
                                       : relation.storage.value_or(std::array{0U, 0U});
      const std::size_t n = site.n_points();
      const auto steps = evaluate_steps(
          site.timed.tape, std::max({relation.value, content, rate}) + 1, operands_, n);
      const simd::Operand value = steps[relation.value];
      double* entries = &out[i * size + site.entry];
      if (site.replaces) *entries = 0;
      for (std::size_t cell = 0, p = 0; cell < site.n_cells; ++cell, entries += layout.stride)
        for (std::size_t q = 0; q < site.places.size(); ++q)
          entries[q] += site.factor * value_of(value, p++);
      for (std::size_t p = 0; p < n && !site.contents.empty(); ++p) {
        site.contents[(i + 1) * n + p] = value_of(steps[content], p);
        site.content_rates[i * n + p] = value_of(steps[rate], p);
      }
    }
  }
  for (const Site& site : sites_) {
    if (!site.speeds.empty()) add_carried_jumps(site, stages, out);
    if (!site.contents.empty()) conserve_contents(site, out);
  }
  const auto stride = static_cast<double>(layout.stride);
  effort_.operations +=
      radau_.n * (3000 + static_cast<double>(n_cells) * (cell_operations_ + 3 * stride * stride));
  return simd::all_finite(out);
}

/// In a u_t + b q' = f, a function that is not continuous at a node of the speed v makes the flux
/// jump there too: b [q] = a v [u].
void StageEquations::add_carried_jumps(const Site& site, std::span<const double> stages,
                                       std::span<double> out) {
  const CellLayout& layout = scheme_.layout;
  const Relation& relation = *site.timed.relation;
  const unsigned flux = scheme_.system.rows[site.row.value_or(0)].partner;
  const auto leading = std::ranges::find(relation.jets, Jet{flux, layout.slots[flux].order});
  for (std::size_t j = 0;
       j < relation.jets.size() && leading != relation.jets.end() && leading->order > 0; ++j) {
    const Jet jet = relation.jets[j];
    if (!jet.is_rate || layout.slots[jet.unknown].order > 0) continue;
    for (unsigned i = 0; i < radau_.n; ++i) {
      const std::size_t first = i * start_->values.size();
      scratch_.resize(4 * site.n_cells);
      scheme_.probes[jet.unknown].apply(&stages[first], powers(i), scratch_.data());
      site.operands(i, radau_.n, operands_);
      const auto steps =
          evaluate_steps(site.timed.tape, site.timed.tape.size(), operands_, site.n_points());
      for (std::size_t node = 1; node < site.n_cells; ++node) {
        double speed = 0;
        for (unsigned k = 0; k < radau_.n; ++k)
          speed += radau_.row(radau_.slopes, i)[k] * (step_.nodes[k][node] - start_->nodes[node]) /
                   step_.time.width();
        const std::size_t p = node * site.places.size();
        out[first + scheme_.system.left.size() + node * layout.stride - layout.n_states +
            layout.slots[flux].first_state + leading->order - 1] -=
            speed * (scratch_[4 * node] - scratch_[4 * node - 1]) *
            value_of(steps[relation.slopes[j]], p) /
            value_of(
                steps[relation.slopes[static_cast<std::size_t>(leading - relation.jets.begin())]],
                p);
      }
    }
  }
}

void StageEquations::assemble() {
  const CellLayout& layout = scheme_.layout;
  const std::size_t width = layout.stride + layout.n_states;
  const unsigned stage = radau_.n / 2;
  const std::span<const Powers> own_powers = powers(stage);
  by_values_.assign(own_powers.size() * width * width, 0);
  by_rates_.assign(by_values_.size(), 0);
  const double minus_one = -1;
  for (std::size_t cell = 0; cell < own_powers.size(); ++cell)
    for (std::size_t k = 0; k < layout.n_states; ++k) {
      double* row = &by_values_[(cell * width + scheme_.system.left.size() + layout.stride -
                                 layout.n_states + k) *
                                width];
      scheme_.arrivals[k].add_to(own_powers[cell], &minus_one, row, 0);
      row[layout.stride + k] += 1;
    }
  std::array<double, LegendreSeries::capacity> factors{};
  for (Site& site : sites_) {
    const Relation& relation = *site.timed.relation;
    if (relation.jets.empty() || site.factor == 0) continue;
    site.operands(stage, radau_.n, operands_);
    const auto steps =
        evaluate_steps(site.timed.tape, site.timed.tape.size(), operands_, site.n_points());
    if (site.replaces)
      std::fill_n(
          &by_values_[(site.first_cell * width + site.entry - site.first_cell * layout.stride) *
                      width],
          width, 0.0);
    const bool has_rate = std::ranges::any_of(relation.jets, &Jet::is_rate);
    const std::size_t n = site.places.size();
    site.resistances.assign(layout.slots.size() * site.n_cells, 0);
    for (std::size_t j = 0; const Jet jet : relation.jets) {
      const double unit = has_rate != jet.is_rate
                              ? 0
                              : std::pow(start_->range().width(), -1.0 * jet.order) /
                                    (has_rate ? step_.time.width() : 1);
      for (std::size_t i = 0; i < site.n_cells; ++i) {
        const std::size_t cell = site.first_cell + i;
        const std::size_t first =
            (cell * width + site.entry - site.first_cell * layout.stride) * width;
        for (std::size_t q = 0; q < n; ++q)
          factors[q] = site.factor * value_of(steps[relation.slopes[j]], i * n + q);
        site.stencils[j].add_to(own_powers[cell], factors.data(),
                                &(jet.is_rate ? by_rates_ : by_values_)[first], width);
        // Without a rate, a defect in a derivative adds up over the cell alone.
        site.resistances[jet.unknown * site.n_cells + i] +=
            unit * std::abs(factors[n / 2]) *
            (site.row && !has_rate && jet.order > 0
                 ? start_->range().width() / start_->cell(cell).width()
                 : 1);
        if (!jet.is_rate || site.speeds.empty()) continue;
        for (std::size_t q = 0; q < n; ++q)
          factors[q] *= -site.speeds[(stage * site.n_cells + i) * n + q];
        site.gradients[j].add_to(own_powers[cell], factors.data(), &by_values_[first], width);
      }
      ++j;
    }
  }
}

bool StageEquations::factorise(std::complex<double> rate, const double* values,
                               std::span<const double> sizes,
                               Staircase<std::complex<double>>& matrix) {
  const std::size_t width = matrix.width();
  scratch_.resize(width);
  bool is_regular = true;
  for (std::size_t cell = 0; cell < start_->n_cells(); ++cell) {
    std::complex<double>* block = matrix.entries(cell);
    for (std::size_t k = 0, first = cell * width * width; k < matrix.n_rows(cell) * width; ++k)
      block[k] = by_values_[first + k] + rate * by_rates_[first + k];
    // A cell's terms may be as large as the unknown itself across it.
    size_columns(scheme_.layout, values + cell * scheme_.layout.stride, sizes,
                 start_->cell(cell).width(), scratch_);
    is_regular &= matrix.eliminate(cell, scratch_);
  }
  const auto side = static_cast<double>(width);
  effort_.operations += static_cast<double>(start_->n_cells()) * side * side * (20 + side);
  return is_regular;
}

bool StageEquations::linearise(std::span<const double> stages, std::span<const double> sizes) {
  const double length = step_.time.width();
  if (is_exact() && std::abs(length - factorised_length_) <= same_length * length) return true;
  const Stopwatch watch;
  const CellLayout& layout = scheme_.layout;
  assemble();
  if (matrices_.empty() || matrices_[0].n_blocks() != start_->n_cells()) {
    matrices_.clear();
    for (std::size_t k = 0; k < radau_.eigenvalues.size(); ++k)
      matrices_.emplace_back(start_->n_cells(), layout.stride, layout.n_states,
                             scheme_.system.left.size());
  }
  bool is_regular = true;
  for (std::size_t k = 0; k < matrices_.size(); ++k)
    is_regular &= factorise(radau_.eigenvalues[k] / length, stages.data(), sizes, matrices_[k]);
  factorised_length_ = is_regular ? length : 0;
  sources_.seconds().matrix += watch.seconds();
  return is_regular;
}

void StageEquations::solve(std::span<double> values) {
  const std::size_t size = start_->values.size();
  scratch_.resize(values.size());
  mode_.resize(size);
  mix_stages(radau_, radau_.to_modes, values, scratch_);
  for (double* real = scratch_.data(); const auto& matrix : matrices_) {
    for (std::size_t k = 0; k < size; ++k) mode_[k] = {real[k], real[size + k]};
    matrix.solve(mode_);
    for (std::size_t k = 0; k < size; ++k)
      std::tie(real[k], real[size + k]) = std::pair(mode_[k].real(), mode_[k].imag());
    real += 2 * size;
  }
  mix_stages(radau_, radau_.from_modes, scratch_, values);
}

std::vector<double> StageEquations::response(const Staircase<std::complex<double>>& matrix,
                                             std::span<const double> errors) {
  mode_.assign(errors.begin(), errors.end());
  matrix.solve(mode_);
  std::vector<double> profile(errors.size());
  std::ranges::transform(mode_, profile.begin(),
                         [](auto value) { return value.real() + value.imag(); });
  return profile;
}

std::complex<double> StageEquations::nearest_rate(std::complex<double> shift,
                                                  std::span<const double> sizes) {
  const CellLayout& layout = scheme_.layout;
  Staircase<std::complex<double>> matrix(start_->n_cells(), layout.stride, layout.n_states,
                                         scheme_.system.left.size());
  if (!factorise(shift, start_->values.data(), sizes, matrix)) return shift;
  std::minstd_rand random;  // NOLINT(bugprone-random-generator-seed): results must repeat.
  std::vector<std::complex<double>> masses(start_->values.size());
  for (auto& mass : masses) mass = static_cast<double>(random() % 1024) / 1024;
  std::complex<double> ratio = 1;
  for (int round = 0; round < n_inverse_iterations; ++round) {
    mode_ = masses;
    matrix.solve(mode_);
    std::vector<std::complex<double>> next(masses.size());
    for (std::size_t cell = 0, width = matrix.width(); cell < start_->n_cells(); ++cell)
      for (std::size_t r = 0; r < matrix.n_rows(cell); ++r)
        for (std::size_t c = 0; c < width; ++c)
          next[cell * layout.stride + r] +=
              by_rates_[(cell * width + r) * width + c] * mode_[cell * layout.stride + c];
    std::complex<double> product = 0;
    double norm = 0;
    for (std::size_t k = 0; k < masses.size(); ++k) {
      product += std::conj(masses[k]) * next[k];
      norm += std::norm(masses[k]);
    }
    ratio = product / norm;
    for (std::size_t k = 0; k < masses.size(); ++k) masses[k] = next[k] * shift.real();
  }
  return shift - 1.0 / ratio;
}

std::vector<double> StageEquations::round_off(std::span<const double> stages, bool in_terms) {
  const std::size_t stride = scheme_.layout.stride;
  const std::size_t width = matrices_[0].width();
  const double rate = size_of(radau_.row(radau_.slopes, radau_.n - 1)) / step_.time.width();
  std::vector<double> errors(start_->values.size());
  for (std::size_t cell = 0; in_terms && cell < start_->n_cells(); ++cell)
    for (std::size_t r = 0; r < matrices_[0].n_rows(cell); ++r)
      for (std::size_t c = 0, k = (cell * width + r) * width; c < width; ++c, ++k)
        errors[cell * stride + r] += epsilon *
                                     (std::abs(by_values_[k]) + rate * std::abs(by_rates_[k])) *
                                     std::abs(stages[cell * stride + c]);
  for (const Site& site : sites_) {
    if (site.factor == 0 || (scheme_.system.is_linear && !site.timed.relation->jets.empty()))
      continue;
    site.operands(radau_.n - 1, radau_.n, operands_);
    const std::size_t last = site.timed.relation->value;
    const auto steps = evaluate_steps(site.timed.tape, last + 1, operands_, site.n_points());
    // The less of two, as a comparison may happen to switch at one.
    for (std::size_t cell = 0, n = site.places.size(); cell < site.n_cells; ++cell)
      if (const double error =
              std::min(rounding_in(site.timed.tape, last, steps, cell * n),
                       rounding_in(site.timed.tape, last, steps, cell * n + n - 1));
          std::isfinite(error))
        for (std::size_t q = 0; q < n; ++q) errors[site.entry + cell * stride + q] += error;
  }
  std::minstd_rand random;  // NOLINT(bugprone-random-generator-seed): results must repeat.
  for (double& error : errors)
    if (const auto bits = random() >> 12U; in_terms)
      error *= (bits % 2 == 0 ? round_off_margin : -round_off_margin) *
               (0.5 + static_cast<double>(bits % 1024) / 2048);
  return response(matrices_[0], errors);
}

std::vector<double> StageEquations::quadrature_errors() const {
  std::vector<double> shares;
  for (const Term& own : terms_) {
    if (own.shift == nullptr ||
        dynamic_cast<const QuadratureIntegrator*>(own.term->integrator.get()) == nullptr)
      continue;
    shares.resize(start_->n_cells());
    std::array<double, Radau::max_stages> shifts{};
    own.shift->at_stages(radau_, step_.time, shifts);
    std::vector<double> moments(shares.size() * scheme_.layout.degree);
    std::vector<double> errors(shares.size());
    for (const unsigned stage : {0U, radau_.n - 1}) {
      const Moments view(moments, scheme_.layout.degree - 1);
      own.term->integrator->integrate(shifted_nodes(nodes_at(stage), shifts.at(stage)), view,
                                      errors);
      double mass = 0;
      for (std::size_t i = 0; i < errors.size(); ++i) mass += std::abs(view(i, 0)) + errors[i];
      for (std::size_t i = 0; i < errors.size(); ++i)
        shares[i] = std::fmax(shares[i], errors[i] / mass);
    }
  }
  return shares;
}

std::vector<double> StageEquations::load_errors(std::span<const double> sizes) {
  if (terms_.empty()) return {};
  const double until = step_.time.hi;
  std::vector<double> bounds(start_->values.size());
  for (const Term& own : terms_) {
    const std::vector<double> errors =
        loads_of(scheme_, *own.term, nodes_at(radau_.n - 1),
                 own.shift != nullptr ? value_at(own.shift->formula, until) : 0, true);
    for (std::size_t k = 0; k < bounds.size(); ++k) bounds[k] += own.exposure / until * errors[k];
  }
  factorised_length_ = 0;
  if (!factorise(1 / until, start_->values.data(), sizes, matrices_[0])) return {};
  return response(matrices_[0], bounds);
}

}  // namespace primitiva::internal::typed
