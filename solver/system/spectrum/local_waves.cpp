#include "solver/system/spectrum/local_waves.h"

#include "core/doubles.h"
#include "solver/system/discrete/scheme.h"

namespace primitiva::internal::typed {
namespace {

/// A wall that is higher than this is as good as infinite, and its square still fits a double.
constexpr double highest_factor = 1e100;
/// An inverse eigenvalue under this share of the largest is 0 but for round-off.
constexpr double least_inverse = 1e-9;

}  // namespace

TermSamples::TermSamples(const Pencil::Term& term, std::span<const double> x) {
  for (std::size_t k = 0; k < factors.size(); ++k) {
    if (is_zero(term.factors.at(k))) continue;
    factors.at(k).resize(x.size());
    sample(term.factors.at(k), x, factors.at(k));
    for (double& value : factors.at(k)) value = std::clamp(value, -highest_factor, highest_factor);
  }
}

LocalWaves::LocalWaves(const Pencil& pencil, std::span<const double> x) : pencil_(pencil) {
  for (const Pencil::Sum& row : pencil.expanded) {
    std::vector<TermSamples>& own = samples_.emplace_back();
    for (const Pencil::Term& term : row) own.emplace_back(term, x);
  }
  first_states_ = {0};
  for (const Unknown& unknown :
       std::span(pencil.system->unknowns).first(pencil.system->n_functions))
    first_states_.push_back(first_states_.back() + unknown.order + unknown.spare_order);
}

std::vector<Complex> LocalWaves::rates(std::size_t point, Complex eigenvalue) const {
  const auto n = std::ssize(samples_);
  const Eigen::Index n_states = first_states_.back();
  ComplexMatrix highest = ComplexMatrix::Zero(n, n);
  ComplexMatrix lower = ComplexMatrix::Zero(n, n_states);
  for (std::size_t row = 0; row < samples_.size(); ++row)
    for (const TermSamples* own = samples_[row].data();
         const Pencil::Term& term : pencil_.expanded[row]) {
      const Complex factor = own->a(point) - eigenvalue * own->b(point);
      ++own;
      const unsigned j = term.jet.unknown;
      if (j >= n) continue;
      if (const Eigen::Index state = first_states_[j] + term.jet.order;
          state < first_states_[j + 1])
        lower(static_cast<Eigen::Index>(row), state) -= factor;
      else
        highest(static_cast<Eigen::Index>(row), j) += factor;
    }
  const auto solved = quotient(highest, lower);
  if (!solved || n_states == 0) return {};
  ComplexMatrix flow = ComplexMatrix::Zero(n_states, n_states);
  for (std::size_t j = 0; j < samples_.size(); ++j) {
    const Eigen::Index last = first_states_[j + 1] - 1;
    for (Eigen::Index state = first_states_[j]; state < last; ++state) flow(state, state + 1) = 1;
    if (last >= first_states_[j]) flow.row(last) = solved->row(static_cast<Eigen::Index>(j));
  }
  std::vector<Complex> found = eigenvalues(std::move(flow), 0);
  std::erase_if(found, [](Complex rate) { return rate == 0.0 || !std::isfinite(std::norm(rate)); });
  std::ranges::sort(found, {}, [](Complex rate) { return rate.real(); });
  return found;
}

double LocalWaves::least_rate(std::size_t point, Complex eigenvalue) const {
  const std::vector<Complex> all = rates(point, eigenvalue);
  if (all.empty()) return 0;
  double fastest = std::max({0.0, all.front().real(), -all.back().real()});
  // What dies away within a wave hardly oscillates.
  for (const Complex rate : all)
    if (std::abs(rate.imag()) > 2 * std::abs(rate.real()))
      fastest = std::max(fastest, std::abs(rate.imag()));
  return fastest;
}

double LocalWaves::decay(std::size_t point, Complex eigenvalue) const {
  const std::vector<Complex> all = rates(point, eigenvalue);
  if (all.size() < 2) return all.empty() ? infinity : std::abs(all[0].real());
  const auto gap_before = [&](std::size_t k) { return (all[k] - all[k - 1]).real() / 2; };
  return std::max(gap_before(all.size() / 2), gap_before((all.size() + 1) / 2));
}

std::vector<Complex> LocalWaves::eigenvalues_of(std::size_t point, double k) const {
  const auto n = std::ssize(samples_);
  ComplexMatrix a = ComplexMatrix::Zero(n, n);
  ComplexMatrix b = a;
  for (std::size_t row = 0; row < samples_.size(); ++row)
    for (const TermSamples* own = samples_[row].data();
         const Pencil::Term& term : pencil_.expanded[row]) {
      if (term.jet.unknown < n) {
        const Complex power = std::pow(Complex(0, k), static_cast<int>(term.jet.order));
        a(static_cast<Eigen::Index>(row), term.jet.unknown) += power * own->a(point);
        b(static_cast<Eigen::Index>(row), term.jet.unknown) += power * own->b(point);
      }
      ++own;
    }
  const auto inverse = quotient(a, b);
  if (!inverse) return {};
  std::vector<Complex> found = eigenvalues(*inverse, 0);
  double largest = 0;
  for (const Complex value : found) largest = std::max(largest, std::abs(value));
  std::erase_if(found, [&](Complex value) { return !(std::abs(value) > least_inverse * largest); });
  for (Complex& value : found) value = 1.0 / value;
  return found;
}

}  // namespace primitiva::internal::typed
