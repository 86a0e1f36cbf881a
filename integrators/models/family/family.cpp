#include <fmt/format.h>
#include <primitiva/family.h>
#include <primitiva/status.h>

#include "core/sums.h"
#include "integrators/models/family/family_network.h"
#include "integrators/models/hidden_layers.h"
#include "integrators/simd/kernels.h"

namespace primitiva {
namespace {

/// ∫|N1'| over the piece, by the midpoint rule.
double magnitude(const internal::UnitSlopes& slopes, const Piece& piece) {
  static constexpr std::array<double, 8> t{-0.875, -0.625, -0.375, -0.125,
                                           0.125,  0.375,  0.625,  0.875};
  std::array<double, t.size()> f{};
  double sum = 0;
  for (std::size_t i = 0; i < slopes.ranges().size(); ++i) {
    simd::evaluate_polynomial(slopes.expand(i, piece.n1), t, f.data());
    for (const double value : f) sum += std::abs(value) * slopes.ranges()[i].width() / t.size();
  }
  return 0.5 * piece.range.width() * sum;
}

/// The same for a piece with hidden layers of its own.
double own_magnitude(const Piece& piece) {
  constexpr int n_steps = 64;
  double sum = 0;
  for (int i = 0; i < n_steps; ++i) {
    const double t = (2.0 * i + 1) / n_steps - 1;
    sum += std::abs(
        internal::dot(piece.n1, internal::differentiate<double>(piece.n1_hidden, {t}, 0).slopes));
  }
  return piece.range.width() * sum / n_steps;
}

}  // namespace

Family::Family(internal::FamilyWeights weights)
    : network_(std::make_shared<const internal::FamilyNetwork>(std::move(weights))) {}

double Family::operator()(double x, std::span<const double> p) const {
  return x == domain().hi ? network_->total(p) : network_->value(x, p, std::nullopt);
}

double Family::derivative(double x, std::span<const double> p, std::size_t index) const {
  if (index >= parameters().size())
    throw Error(fmt::format("the model has no parameter with the index {}", index));
  return network_->value(x, p, index);
}

void Family::totals(std::span<const double> p, std::span<double> totals) const {
  const std::size_t n = parameters().size();
  if (p.size() != n * totals.size())
    throw Error(fmt::format("{} totals need {} parameter values, not {}", totals.size(),
                            n * totals.size(), p.size()));
  for (std::size_t i = 0; i < totals.size(); ++i) totals[i] = network_->total(p.subspan(i * n, n));
}

Antiderivative Family::at(std::span<const double> p) const {
  Weights member = network_->member(p);
  const std::string unchecked = internal::unchecked_at(network_->weights(), p);
  if (!unchecked.empty()) member.shortfall = unchecked;
  const double share = unchecked.empty() ? error_estimate() : std::max(error_estimate(), 1.0);
  const auto error_of = [&](double mass) { return mass > 0 ? share * mass : 0; };
  if (member.n1_hidden.empty()) {
    // These networks are trained on absolute misfits, which are as large in a tail as at a peak.
    double mass = 0;
    double width = 0;
    for (const Piece& piece : member.pieces) {
      mass += own_magnitude(piece);
      width += piece.range.width();
    }
    for (Piece& piece : member.pieces) piece.error = error_of(mass) * (piece.range.width() / width);
  } else {
    const auto slopes = internal::UnitSlopes::shared(member.n1_hidden);
    for (Piece& piece : member.pieces) piece.error = error_of(magnitude(*slopes, piece));
  }
  for (Cap& cap : member.caps) cap.error = error_of(std::abs(cap.mass));
  member.errors_are_local = false;
  return Antiderivative(std::move(member));
}

Interval Family::domain() const { return network_->weights().domain(); }
const std::vector<Parameter>& Family::parameters() const { return network_->weights().parameters; }
double Family::error_estimate() const { return network_->weights().error; }
std::size_t Family::n_weights() const { return count_weights(network_->weights()); }

}  // namespace primitiva
