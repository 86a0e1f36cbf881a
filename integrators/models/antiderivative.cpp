#include <primitiva/antiderivative.h>
#include <primitiva/status.h>

#include "integrators/models/hidden_layers.h"
#include "integrators/models/networks.h"
#include "integrators/models/quantiles.h"

namespace primitiva {

using internal::Networks;

Antiderivative::Antiderivative(Weights weights)
    : networks_(std::make_shared<const Networks>(std::move(weights))) {}

double Antiderivative::operator()(double x) const {
  double n1 = 0;
  networks_->n1_values({&x, 1}, {&n1, 1});
  return n1;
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
  const internal::Quantiles quantiles(*this);
  std::vector<double> points;
  points.reserve(values.size());
  for (const double value : values)
    if (const std::string doubt = quantiles.doubt(value, points.emplace_back(quantiles.at(value)));
        !doubt.empty())
      throw Error(doubt);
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
