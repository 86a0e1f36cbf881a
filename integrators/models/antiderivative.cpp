#include <fmt/format.h>
#include <primitiva/antiderivative.h>
#include <primitiva/status.h>

#include "integrators/core/doubles.h"
#include "integrators/core/ordered_doubles.h"
#include "integrators/models/hidden_layers.h"
#include "integrators/models/networks.h"

namespace primitiva {
namespace {

using internal::Networks;

/// +1 or −1, the sign that f has wherever it is larger than the model's error.
double direction_of(const Antiderivative& model) {
  constexpr std::size_t n_samples = 64;
  double rise = 0;
  double fall = 0;
  const auto count = [&](double step) { (step > 0 ? rise : fall) += std::abs(step); };
  for (const internal::PolynomialPiece& piece : Networks::of(model).expansion().pieces()) {
    if (piece.cap) count(piece.cap->mass);
    for (std::size_t i = 0; i < n_samples && !piece.cap; ++i) {
      const double t = static_cast<double>(2 * i + 1) / n_samples - 1;
      count(internal::value_at(piece.polynomial, t) * piece.range.width() / n_samples);
    }
  }
  if (std::min(rise, fall) > 2 * model.error_estimate() || std::max(rise, fall) == 0)
    throw Error("the integral has no inverse, because f changes sign or is 0 everywhere");
  return rise > fall ? 1 : -1;
}

}  // namespace

Antiderivative::Antiderivative(Weights weights)
    : networks_(std::make_shared<const Networks>(std::move(weights))) {}

double Antiderivative::operator()(double x) const {
  return networks_->values(networks_->piece_at(x), x)[0];
}

double Antiderivative::n2(double x) const {
  if (!networks_->has_n2()) throw Error("a member of a family has no N2");
  if (std::isinf(domain().width())) throw Error("N2 needs a finite domain");
  return networks_->values(networks_->piece_at(x), x)[1];
}

double Antiderivative::derivative(double x) const {
  networks_->piece_at(x);  // Refuses a point outside the domain.
  return networks_->expansion()(x);
}

std::vector<double> Antiderivative::inverse(std::span<const double> values) const {
  const double direction = direction_of(*this);
  const double total = (*this)(domain().hi);
  const double slack = error_estimate() + 4 * internal::epsilon * std::abs(total);
  std::vector<double> points;
  for (const double value : values) {
    if (!(direction * value >= 0 && direction * (value - total) <= slack))
      throw Error(fmt::format("the integral runs from 0 to {}, and never takes the value {}", total,
                              value));
    Interval bracket = domain();
    if (value == 0) bracket.hi = bracket.lo;
    if (value != 0 && direction * (value - total) >= -slack) bracket.lo = bracket.hi;
    while (internal::doubles_between(bracket) > 1) {
      const double middle = internal::median_double(bracket);
      (direction * ((*this)(middle)-value) < 0 ? bracket.lo : bracket.hi) = middle;
    }
    points.push_back(bracket.hi);
  }
  return points;
}

Interval Antiderivative::domain() const { return networks_->expansion().domain(); }

double Antiderivative::error_estimate() const { return internal::total_error(weights()); }

std::size_t Antiderivative::n_weights() const {
  using internal::count_weights;
  std::size_t count = count_weights(weights().n1_hidden) + count_weights(weights().n2_hidden);
  for (const Piece& piece : weights().pieces)
    count += piece.n1.size() + piece.n2.size() + count_weights(piece.n1_hidden) +
             count_weights(piece.n2_hidden);
  return count;
}

const Weights& Antiderivative::weights() const { return networks_->weights(); }

}  // namespace primitiva
