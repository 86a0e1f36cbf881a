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
  for (const Pencil::Sum& row : pencil.rows) {
    std::vector<TermSamples>& own = samples_.emplace_back();
    for (const Pencil::Term& term : row) own.emplace_back(term, x);
  }
  const System& system = *pencil.system;
  for (unsigned j = 0; j < system.unknowns.size(); ++j) {
    rows_.push_back(std::ranges::find(system.rows, j, &Row::partner) - system.rows.begin());
    first_states_.push_back(n_states_);
    n_states_ += system.unknowns[j].varies() ? system.unknowns[j].order : 0;
  }
}

std::vector<Complex> LocalWaves::rates(std::size_t point, Complex eigenvalue) const {
  const System& system = *pencil_.system;
  const auto n = std::ssize(system.rows);
  ComplexMatrix highest = ComplexMatrix::Zero(n, n);
  ComplexMatrix lower = ComplexMatrix::Zero(n, n_states_);
  for (std::size_t row = 0; row < samples_.size(); ++row)
    for (const TermSamples* own = samples_[row].data();
         const Pencil::Term& term : pencil_.rows[row]) {
      const Complex factor = own->a(point) - eigenvalue * own->b(point);
      ++own;
      const auto [j, order, is_rate, is_before] = term.jet;
      if (!system.unknowns[j].varies()) continue;
      if (order < system.unknowns[j].order)
        lower(static_cast<Eigen::Index>(row), first_states_[j] + order) -= factor;
      else
        highest(static_cast<Eigen::Index>(row), rows_[j]) += factor;
    }
  const auto solved = quotient(highest, lower);
  if (!solved || n_states_ == 0) return {};
  ComplexMatrix flow = ComplexMatrix::Zero(n_states_, n_states_);
  for (const Row& row : system.rows) {
    const Eigen::Index first = first_states_[row.partner];
    const Eigen::Index last = first + system.unknowns[row.partner].order - 1;
    for (Eigen::Index state = first; state < last; ++state) flow(state, state + 1) = 1;
    if (last >= first) flow.row(last) = solved->row(rows_[row.partner]);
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
  const System& system = *pencil_.system;
  const auto n = std::ssize(system.rows);
  ComplexMatrix a = ComplexMatrix::Zero(n, n);
  ComplexMatrix b = a;
  for (std::size_t row = 0; row < samples_.size(); ++row)
    for (const TermSamples* own = samples_[row].data();
         const Pencil::Term& term : pencil_.rows[row]) {
      if (system.unknowns[term.jet.unknown].varies()) {
        const Complex power = std::pow(Complex(0, k), static_cast<int>(term.jet.order));
        a(static_cast<Eigen::Index>(row), rows_[term.jet.unknown]) += power * own->a(point);
        b(static_cast<Eigen::Index>(row), rows_[term.jet.unknown]) += power * own->b(point);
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
