#include <fmt/core.h>
#include <primitiva/family.h>
#include <primitiva/status.h>

#include "integrators/family/family_network.h"
#include "integrators/hidden_layers.h"
#include "integrators/numerics.h"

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
  const auto slopes = internal::UnitSlopes::shared(member.n1_hidden);
  const auto error_of = [&](double mass) { return mass > 0 ? error_estimate() * mass : 0; };
  for (Piece& piece : member.pieces) piece.error = error_of(magnitude(*slopes, piece));
  for (Cap& cap : member.caps) cap.error = error_of(std::abs(cap.mass));
  return Antiderivative(std::move(member));
}

Interval Family::domain() const { return network_->weights().domain(); }
const std::vector<Parameter>& Family::parameters() const { return network_->weights().parameters; }
double Family::error_estimate() const { return network_->weights().error; }
std::size_t Family::n_weights() const { return count_weights(network_->weights()); }

}  // namespace primitiva
