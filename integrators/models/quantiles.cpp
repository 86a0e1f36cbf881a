// Promises an x at which N1 is within the model's error of the value. Where N1 is flat, as in a
// tail or between two peaks, many x are; the doubt is then how far apart they lie.

#include "integrators/models/quantiles.h"

#include <fmt/format.h>
#include <primitiva/status.h>

#include "core/intervals.h"
#include "core/ordered_doubles.h"
#include "core/sums.h"
#include "integrators/models/networks.h"
#include "integrators/piecewise/expansion/primitive.h"

namespace primitiva::internal {
namespace {

/// A value of this many digits, such as 1, means the total, if the model has that many.
constexpr int round_digits = 6;
constexpr double round_share = 1e-6;
/// x may be in doubt by a share of the distribution's width. That is the root of the model's
/// relative error, so that x keeps half of its digits, but within these bounds.
constexpr double least_doubt = 1e-5;
constexpr double most_doubt = 0.1;
/// After a step of this share of a piece, Newton's method is within round-off.
constexpr double settled_share = 1e-10;
constexpr int max_newton_steps = 40;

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
    : domain_(model.domain()),
      direction_(direction_of(model)),
      rises_(rises_of(model, direction_)),
      total_(model(model.domain().hi)),
      slack_(model.error_estimate() + 4 * epsilon * std::abs(total_)),
      quartiles_{first_reaching(total_ / 4), first_reaching(total_ - total_ / 4)} {}

bool Quantiles::is_an_end(double value) const {
  if (value == 0 || std::abs(value - total_) <= 4 * epsilon * std::abs(total_)) return true;
  return std::abs(value - total_) <= std::min(slack_, round_share * std::abs(total_)) &&
         fmt::format("{:.{}g}", value, round_digits) == fmt::format("{:.15g}", value);
}

std::vector<Quantiles::Rise> Quantiles::rises_of(const Antiderivative& model, double direction) {
  std::vector<Rise> rises;
  const double whole_error = model.error_estimate();
  double error = model.weights().errors_are_local ? 0 : whole_error;
  double highest = 0;
  for (CompensatedSum sum;
       const PolynomialPiece& piece : Networks::of(model).expansion().pieces()) {
    Rise& rise = rises.emplace_back(Rise{.piece = &piece, .start = sum.value()});
    if (!piece.cap)
      for (unsigned k = 0; k < n_terms; ++k)
        rise.integral[k] = direction * 0.5 * piece.range.width() * piece.polynomial[k] / (k + 1);
    rise.middle = rise.start + value_at(rise.integral, -1);
    sum.add(direction * integral_within(piece, piece.range.hi));
    rise.end = sum.value();
    rise.highest = highest = std::max(highest, rise.end);
    rise.error = error = std::min(error + piece.error, whole_error);
  }
  return rises;
}

const Quantiles::Rise& Quantiles::rise_at(double x) const {
  return *std::partition_point(rises_.begin(), rises_.end() - 1,
                               [x](const Rise& rise) { return rise.piece->range.hi <= x; });
}

double Quantiles::height(const Rise& rise, double x) const {
  if (rise.piece->cap) return rise.start + direction_ * integral_within(*rise.piece, x);
  const double t = to_local(rise.piece->range, x);
  return rise.middle + t * value_at(rise.integral, t);
}

double Quantiles::first_reaching(double value) const {
  const double goal = direction_ * value;
  if (goal <= 0) return domain_.lo;
  const auto rise = std::ranges::lower_bound(rises_, goal, {}, &Rise::highest);
  if (rise == rises_.end()) return domain_.hi;
  const PolynomialPiece& piece = *rise->piece;
  Interval bracket = piece.range;
  // Newton's method, for as long as it stays in the bracket; after that, and in a cap, bisection.
  double x = std::lerp(bracket.lo, bracket.hi, (goal - rise->start) / (rise->end - rise->start));
  for (int step = 0; doubles_between(bracket) > 1; ++step) {
    const bool is_newton = !piece.cap && step < max_newton_steps;
    if (!is_newton || !(bracket.lo < x && x < bracket.hi))
      x = is_newton ? centre(bracket) : median_double(bracket);
    const double excess = height(*rise, x) - goal;
    (excess < 0 ? bracket.lo : bracket.hi) = x;
    if (!is_newton) continue;
    const double move =
        excess / (direction_ * value_at(piece.polynomial, to_local(piece.range, x)));
    x -= move;
    if (std::abs(move) <= settled_share * piece.range.width() && bracket.contains(x)) return x;
  }
  return bracket.hi;
}

double Quantiles::at(double value) const {
  if (!(direction_ * value >= 0 && direction_ * (value - total_) <= slack_))
    throw Error(
        fmt::format("the integral runs from 0 to {}, and never takes the value {}", total_, value));
  return value != 0 && is_an_end(value) ? domain_.hi : first_reaching(value);
}

std::string Quantiles::doubt(double value, double x) const {
  if (is_an_end(value)) return "";
  const double error = rise_at(x).error + epsilon * std::abs(value);
  const double width = std::max(quartiles_.width(), std::abs(x - centre(quartiles_)));
  const double allowed =
      width * std::clamp(std::sqrt(slack_ / std::abs(total_)), least_doubt, most_doubt) +
      4 * ulp(x);
  const auto is_clear = [&](double side) {
    const double beside = x + side * allowed;
    return !domain_.contains(beside) ||
           side * (height(rise_at(beside), beside) - direction_ * value) > error;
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
