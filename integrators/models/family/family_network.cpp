#include "integrators/models/family/family_network.h"

#include <fmt/format.h>
#include <primitiva/status.h>

#include "core/arguments.h"
#include "core/intervals.h"
#include "core/sums.h"
#include "integrators/models/hidden_layers.h"
#include "integrators/piecewise/expansion/cap.h"
#include "integrators/simd/kernels.h"

namespace primitiva::internal {
namespace {

/// Fills `outputs` with g and the modes at the value, or with `slope` their share in the
/// derivative.
void axis_outputs(const Axis& axis, const std::vector<Layer>& hidden, double value, bool slope,
                  std::vector<double>& outputs) {
  const std::size_t piece = step_among(axis.knots, value);
  const Interval range{axis.knots[piece], axis.knots[piece + 1]};
  const double t = to_local(range, value);
  thread_local std::vector<double> units;
  forward_pass(hidden, {&t, 1}, units);
  outputs.resize(axis.n_modes + 1);
  const double* weights = &axis.weights[piece * units.size() * outputs.size()];
  simd::combine_rows(weights, units, outputs);
  if (!slope) return;

  // (exp(g) φ)' = exp(g) (φ' + g' φ).
  std::vector<double> slopes(outputs.size());
  simd::combine_rows(weights, differentiate<double>(hidden, {t}, 0).slopes, slopes);
  for (std::size_t r = 1; r < outputs.size(); ++r)
    outputs[r] = (slopes[r] + slopes[0] * outputs[r]) * 2 / range.width();
}

/// The same layers with the parameters moved into the first one's biases.
std::vector<Layer> hidden_at(const FamilyWeights& weights, const std::vector<Layer>& layers,
                             std::span<const double> p) {
  std::vector<Layer> hidden = layers;
  if (!weights.hidden_takes_parameters() || hidden.empty()) return hidden;
  Layer& first = hidden.front();
  for (std::size_t unit = 0; unit < first.biases.size(); ++unit) {
    const double* row = &layers.front().weights[unit * (p.size() + 1)];
    first.weights[unit] = row[0];
    for (std::size_t j = 0; j < p.size(); ++j)
      first.biases[unit] += row[j + 1] * to_local(weights.parameters[j].range, p[j]);
  }
  first.weights.resize(first.biases.size());
  return hidden;
}

}  // namespace

FamilyNetwork::FamilyNetwork(FamilyWeights weights) : weights_(std::move(weights)) {
  check(weights_);
  const std::size_t n_modes = weights_.n_modes;
  core_.resize(weights_.core.size() * n_modes);
  for (std::size_t row = 0; row < weights_.core.size(); ++row)
    std::ranges::copy(weights_.core[row], &core_[row * n_modes]);
  if (weights_.hidden_takes_parameters()) return;

  std::vector<CompensatedSum> sums(n_modes);
  std::vector<double> at_end(n_modes);
  for (const FamilyPiece& piece : weights_.pieces) {
    offsets_.insert(offsets_.end(), at_end.begin(), at_end.end());
    const std::vector<double> gain = gains(piece, piece.range.hi, {}, std::nullopt);
    for (std::size_t r = 0; r < n_modes; ++r) {
      sums[r].add(gain[r]);
      at_end[r] = sums[r].value();
    }
  }
  for (const auto& row : weights_.core) totals_.push_back(dot(row, at_end));
}

void FamilyNetwork::check_point(std::span<const double> p) const {
  if (p.size() != weights_.parameters.size())
    throw Error(
        fmt::format("the model has {} parameters, not {}", weights_.parameters.size(), p.size()));
  for (std::size_t j = 0; j < p.size(); ++j)
    if (const auto& [name, range] = weights_.parameters[j]; !range.contains(p[j]))
      throw Error(fmt::format("{} = {} is outside the model's range [{}, {}]", name, p[j], range.lo,
                              range.hi));
}

void FamilyNetwork::contract(const std::vector<double>& tensor, std::span<const double> p,
                             std::optional<std::size_t> by, std::span<double> out) const {
  thread_local std::vector<double> outputs;
  thread_local std::array<std::vector<double>, 2> buffers;
  std::span<const double> rest = tensor;
  double log_size = 0;
  for (std::size_t j = 0; j < weights_.axes.size(); ++j) {
    axis_outputs(weights_.axes[j], weights_.hidden, p[j], by == j, outputs);
    log_size += outputs[0];
    std::vector<double>& next = buffers[j % 2];
    next.resize(rest.size() / weights_.axes[j].n_modes);
    simd::combine_rows(rest.data(), std::span(outputs).subspan(1), next);
    rest = next;
  }
  const double size = std::exp(log_size);
  for (std::size_t r = 0; r < out.size(); ++r) out[r] = size * rest[r];
}

std::vector<double> FamilyNetwork::units_at(const FamilyPiece& piece, double t,
                                            std::span<const double> p,
                                            std::optional<std::size_t> by) const {
  if (!weights_.hidden_takes_parameters()) {
    std::vector<double> units;
    forward_pass(weights_.hidden_of(piece), {&t, 1}, units);
    return units;
  }
  std::vector<double> inputs{t};
  for (std::size_t j = 0; j < p.size(); ++j)
    inputs.push_back(to_local(weights_.parameters[j].range, p[j]));
  Units<double> units = differentiate(weights_.hidden_of(piece), inputs, by ? *by + 1 : 0);
  if (!by) return units.values;
  for (double& slope : units.slopes) slope *= 2 / weights_.parameters[*by].range.width();
  return units.slopes;
}

std::vector<double> FamilyNetwork::gains(const FamilyPiece& piece, double x,
                                         std::span<const double> p,
                                         std::optional<std::size_t> by) const {
  std::vector<double> gain(weights_.n_modes);
  if (piece.is_cap()) {
    const double share =
        by && weights_.hidden_takes_parameters() ? 0 : cap_integral(piece.cap(1), x);
    for (std::size_t r = 0; r < gain.size(); ++r) gain[r] = share * piece.weights[r];
    return gain;
  }
  std::vector<double> rise = units_at(piece, to_local(piece.range, x), p, by);
  const std::vector<double> start = units_at(piece, -1, p, by);
  for (std::size_t unit = 0; unit < rise.size(); ++unit)
    rise[unit] = 0.5 * piece.range.width() * (rise[unit] - start[unit]);
  simd::combine_rows(piece.weights.data(), rise, gain);
  return gain;
}

double FamilyNetwork::value(double x, std::span<const double> p,
                            std::optional<std::size_t> by) const {
  check_point(p);
  check_inside(weights_.domain(), x, "the model's");
  std::vector<double> factors(weights_.n_modes);
  contract(core_, p, by, factors);

  const auto& pieces = weights_.pieces;
  const auto last =
      std::partition_point(pieces.begin(), pieces.end() - 1,
                           [x](const FamilyPiece& piece) { return piece.range.hi <= x; });
  double sum = dot(factors, gains(*last, x, p, by));
  if (!offsets_.empty()) {
    const auto first = static_cast<std::size_t>(last - pieces.begin()) * factors.size();
    return sum + dot(factors, std::span(offsets_).subspan(first));
  }
  for (auto piece = pieces.begin(); piece != last; ++piece)
    sum += dot(factors, gains(*piece, piece->range.hi, p, by));
  return sum;
}

double FamilyNetwork::total(std::span<const double> p) const {
  if (totals_.empty()) return value(weights_.domain().hi, p, std::nullopt);
  check_point(p);
  double result = 0;
  contract(totals_, p, std::nullopt, {&result, 1});
  return result;
}

Weights FamilyNetwork::member(std::span<const double> p) const {
  check_point(p);
  std::vector<double> factors(weights_.n_modes);
  contract(core_, p, std::nullopt, factors);
  Weights member{.recipe = weights_.recipe,
                 .n1_hidden = hidden_at(weights_, weights_.hidden, p),
                 .description = weights_.description,
                 .shortfall = weights_.shortfall};
  for (const FamilyPiece& piece : weights_.pieces) {
    if (piece.is_cap()) {
      member.caps.push_back(piece.cap(dot(factors, piece.weights)));
      continue;
    }
    Piece& own = member.pieces.emplace_back(
        Piece{.range = piece.range, .n1_hidden = hidden_at(weights_, piece.hidden, p)});
    own.n1.resize(weights_.n_units());
    for (std::size_t unit = 0; unit < own.n1.size(); ++unit)
      own.n1[unit] = dot(factors, std::span(piece.weights).subspan(unit * factors.size()));
  }
  return member;
}

}  // namespace primitiva::internal
