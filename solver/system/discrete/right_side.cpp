#include "solver/system/discrete/right_side.h"

#include "core/intervals.h"
#include "core/stopwatch.h"

namespace primitiva::internal::typed {

RightSide::RightSide(const CollocationScheme& scheme, const Sources& sources,
                     const std::vector<double>& nodes)
    : scheme_(scheme),
      sources_(sources),
      nodes_(nodes),
      shapes_(sources.terms().size()),
      values_(scheme.layout.size(nodes.size() - 1)),
      exposures_(sources.terms().size()) {}

template <class Visit>
void RightSide::integrate(const Sources::Term& term, double shift, bool needs_errors,
                          const Visit& visit) const {
  const std::size_t n_cells = nodes_.size() - 1;
  const unsigned n = scheme_.layout.degree;
  std::vector<double> shifted(nodes_);
  for (std::size_t i = 0; shift != 0 && i < shifted.size(); ++i)
    shifted[i] =
        std::max(nodes_[i] - shift, i > 0 ? std::nextafter(shifted[i - 1], infinity) : -infinity);
  std::vector<double> storage(n_cells * n);
  std::vector<double> errors(needs_errors ? n_cells : 0);
  const Moments moments(storage, n - 1);
  term.integrator->integrate(shifted, moments, errors);

  const GaussRule& rule = gauss_rule(n);
  LegendreArray terms{};
  for (std::size_t i = 0; i < n_cells; ++i) {
    const double density = 1 / (shifted[i + 1] - shifted[i]);
    for (unsigned k = 0; k < n; ++k) terms[k] = (2 * k + 1) * density * moments(i, k);
    for (unsigned q = 0; q < n; ++q) {
      double sum = 0;
      for (unsigned k = 0; k < n; ++k) sum += terms[k] * rule.weighted_legendre[q][k];
      visit(scheme_.entry(i, term.row) + q, sum / rule.weights[q],
            needs_errors ? density * errors[i] : 0);
    }
  }
}

void RightSide::add_rest(const Sources::Rest& rest, double t) {
  const Stopwatch watch;
  const std::vector<double> x = scheme_.points(rest.row, nodes_);
  const std::vector<double> times(x.size(), t);
  std::vector<double> values(x.size());
  const std::array<std::span<const double>, 2> variables{x, times};
  if (scheme_.system.has_time)
    evaluate(rest.formula, variables, values);
  else
    sample(rest.formula, x, values);
  const std::size_t n = scheme_.layout.degree;
  for (std::size_t i = 0; i + 1 < nodes_.size(); ++i)
    for (std::size_t q = 0; q < n; ++q)
      values_[scheme_.entry(i, rest.row) + q] += values[i * n + q];
  sources_.seconds().load += watch.seconds();
}

const std::vector<double>& RightSide::at(double t) {
  if (time_ == t || (sources_.terms().empty() && sources_.rests().empty())) return values_;
  std::ranges::fill(values_, 0);
  for (std::size_t k = 0; const Sources::Term& term : sources_.terms()) {
    const double factor = term.factor ? value_at(*term.factor, t) : 1;
    if (t > latest_ && std::isfinite(factor)) exposures_[k] += std::abs(factor) * (t - latest_);
    std::vector<double>& shape = shapes_[k++];
    if (factor == 0) continue;
    if (term.shift || shape.empty()) {
      const Stopwatch watch;
      shape.resize(values_.size());
      integrate(term, term.shift ? value_at(*term.shift, t) : 0, false,
                [&](std::size_t entry, double value, double) { shape[entry] = value; });
      sources_.seconds().load += watch.seconds();
    }
    for (std::size_t i = 0; i < values_.size(); ++i) values_[i] += factor * shape[i];
  }
  for (const Sources::Rest& rest : sources_.rests()) add_rest(rest, t);
  time_ = t;
  latest_ = std::max(latest_, t);
  return values_;
}

std::vector<double> RightSide::errors() const {
  std::vector<double> bounds(sources_.terms().empty() ? 0 : values_.size());
  for (std::size_t k = 0; const Sources::Term& term : sources_.terms()) {
    const double factor = latest_ > 0 ? exposures_[k++] / latest_ : 1;
    integrate(term, term.shift ? value_at(*term.shift, latest_ / 2) : 0, true,
              [&](std::size_t entry, double, double error) { bounds[entry] += factor * error; });
  }
  return bounds;
}

}  // namespace primitiva::internal::typed
