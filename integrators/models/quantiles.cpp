// Promises an x at which N1 is within the model's error of the value. Where N1 is flat, as in a
// tail or between two peaks, many x are; the doubt is then how far apart they lie.

#include "integrators/models/quantiles.h"

#include <fmt/format.h>
#include <primitiva/status.h>

#include "integrators/core/intervals.h"
#include "integrators/core/ordered_doubles.h"
#include "integrators/models/networks.h"

namespace primitiva::internal {
namespace {

/// A value of this many digits, such as 1, means the total, if the model has that many.
constexpr int round_digits = 6;
constexpr double round_share = 1e-6;
/// x may be in doubt by a share of the distribution's width. That is the root of the model's
/// relative error, so that x keeps half of its digits, but within these bounds.
constexpr double least_doubt = 1e-5;
constexpr double most_doubt = 0.1;

/// +1 or −1, the sign that f has wherever it is larger than the model's error.
double direction_of(const Antiderivative& model) {
  constexpr std::size_t n_samples = 64;
  double rise = 0;
  double fall = 0;
  const auto count = [&](double step) { (step > 0 ? rise : fall) += std::abs(step); };
  for (const PolynomialPiece& piece : Networks::of(model).expansion().pieces()) {
    if (piece.cap) count(piece.cap->mass);
    for (std::size_t i = 0; i < n_samples && !piece.cap; ++i) {
      const double t = static_cast<double>(2 * i + 1) / n_samples - 1;
      count(value_at(piece.polynomial, t) * piece.range.width() / n_samples);
    }
  }
  if (std::min(rise, fall) > 2 * model.error_estimate() || std::max(rise, fall) == 0)
    throw Error("the integral has no inverse, because f changes sign or is 0 everywhere");
  return rise > fall ? 1 : -1;
}

}  // namespace

Quantiles::Quantiles(const Antiderivative& model)
    : model_(model),
      direction_(direction_of(model)),
      total_(model(model.domain().hi)),
      slack_(model.error_estimate() + 4 * epsilon * std::abs(total_)),
      quartiles_{first_reaching(total_ / 4), first_reaching(total_ - total_ / 4)} {}

bool Quantiles::is_an_end(double value) const {
  if (value == 0 || std::abs(value - total_) <= 4 * epsilon * std::abs(total_)) return true;
  return std::abs(value - total_) <= std::min(slack_, round_share * std::abs(total_)) &&
         fmt::format("{:.{}g}", value, round_digits) == fmt::format("{:.15g}", value);
}

double Quantiles::first_reaching(double value) const {
  Interval bracket = model_.domain();
  if (direction_ * value <= 0) return bracket.lo;
  while (doubles_between(bracket) > 1) {
    const double middle = median_double(bracket);
    (direction_ * (model_(middle) - value) < 0 ? bracket.lo : bracket.hi) = middle;
  }
  return bracket.hi;
}

double Quantiles::at(double value) const {
  if (!(direction_ * value >= 0 && direction_ * (value - total_) <= slack_))
    throw Error(
        fmt::format("the integral runs from 0 to {}, and never takes the value {}", total_, value));
  return value != 0 && is_an_end(value) ? model_.domain().hi : first_reaching(value);
}

double Quantiles::error_at(double x) const {
  if (!model_.weights().errors_are_local) return model_.error_estimate();
  double sum = 0;
  for (const PolynomialPiece& piece : Networks::of(model_).expansion().pieces()) {
    if (piece.range.lo > x) break;
    sum += piece.error;
  }
  return std::min(sum, model_.error_estimate());
}

std::string Quantiles::doubt(double value, double x) const {
  if (is_an_end(value)) return "";
  const double error = error_at(x) + epsilon * std::abs(value);
  const double width = std::max(quartiles_.width(), std::abs(x - centre(quartiles_)));
  const double allowed =
      width * std::clamp(std::sqrt(slack_ / std::abs(total_)), least_doubt, most_doubt) +
      4 * ulp(x);
  const Interval domain = model_.domain();
  const auto is_clear = [&](double side) {
    const double beside = x + side * allowed;
    return !domain.contains(beside) || side * direction_ * (model_(beside) - value) > error;
  };
  if (std::isfinite(x) && is_clear(-1) && is_clear(1)) return "";
  return fmt::format(
      "the integral is so flat near the value {} that the model's error of {:.2g} leaves its x "
      "anywhere "
      "from {:.9g} to {:.9g}; fit with a tighter --tol, or from better data",
      value, error, first_reaching(value - direction_ * error),
      first_reaching(value + direction_ * error));
}

}  // namespace primitiva::internal
