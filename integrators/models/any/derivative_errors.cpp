#include "integrators/models/any/derivative_errors.h"

#include "core/intervals.h"
#include "integrators/models/family/family_network.h"
#include "integrators/models/networks.h"

namespace primitiva::internal {
namespace {

/// On a piece, the error is a polynomial of a high degree. Its slope is up to this many times its
/// size over the piece's width.
constexpr double steepness = 100;
/// The share of a derivative that may be in doubt.
constexpr Interval doubts{1e-5, 0.1};

}  // namespace

bool DerivativeError::is_usable(double value) const {
  return estimate <= std::clamp(std::cbrt(model_share), doubts.lo, doubts.hi) *
                         std::max(std::abs(value), usual_size);
}

DerivativeErrors::DerivativeErrors(const Antiderivative& model) : model_(model) {
  std::vector<std::pair<double, double>> parts;  // The mean of |f| on each piece, and its integral.
  for (const PolynomialPiece& piece : Networks::of(model).expansion().pieces()) {
    constexpr std::array places{-0.8, -0.4, 0.0, 0.4, 0.8};
    double mean = 0;
    for (const double t : places) mean += std::abs(value_at(piece.polynomial, t)) / places.size();
    const double mass =
        piece.cap ? std::abs(piece.cap.value_or(Cap()).mass) : mean * piece.range.width();
    parts.emplace_back(mean, mass);
    magnitude_ += parts.back().second;
  }
  std::ranges::sort(parts);
  for (double below = 0; const auto& [mean, mass] : parts) {
    usual_size_ = mean;
    below += mass;
    if (below >= magnitude_ / 2) break;
  }
}

DerivativeError DerivativeErrors::by_x(double x) const {
  const PolynomialPiece& piece = Networks::of(model_).expansion().piece_at(x);
  const double whole = model_.error_estimate();
  const bool is_local = model_.weights().errors_are_local;
  const double error = is_local ? piece.error : whole;
  DerivativeError result{0, usual_size_, whole / magnitude_};
  const double size = std::abs(model_.derivative(x));
  if (!piece.cap) {
    result.estimate = steepness * (error / piece.range.width() + epsilon * size);
    return result;
  }
  // A cap is a power of the distance from its singular end, which a family's members must share.
  const bool is_tail = std::isinf(piece.range.width());
  const double end = piece.cap->singular_at_lo ? piece.range.lo : piece.range.hi;
  const double distance = std::abs(is_tail ? x : x - end);
  const double mass = std::abs(piece.cap->mass);
  if (error > 0)
    result.estimate =
        steepness * (is_local && error < mass / steepness ? size * error / mass : error / distance);
  if (is_local && !is_tail && !(result.estimate <= size) && std::isfinite(size) && distance == 0)
    result.estimate = steepness * error / piece.range.width();
  return result;
}

DerivativeError DerivativeErrors::by_parameter(const Family& family, std::span<const double> p,
                                               std::size_t j) const {
  const FamilyWeights& weights = FamilyNetwork::of(family).weights();
  const Interval range = weights.parameters[j].range;
  const Interval piece = weights.axes.empty() ? range : weights.axes[j].piece_at(p[j]);
  const double reach = range.contains(0) ? range.width() : std::min(range.width(), std::abs(p[j]));
  const double error = model_.error_estimate();
  return {steepness * error / piece.width(), magnitude_ / reach, error / magnitude_};
}

}  // namespace primitiva::internal
