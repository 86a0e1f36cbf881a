#include "solver/system/discrete/right_side.h"

#include "core/intervals.h"
#include "core/stopwatch.h"

namespace primitiva::internal::typed {

std::vector<double> shifted_nodes(std::span<const double> nodes, double shift) {
  std::vector<double> shifted(nodes.begin(), nodes.end());
  for (std::size_t i = 0; shift != 0 && i < shifted.size(); ++i)
    shifted[i] =
        std::max(nodes[i] - shift, i > 0 ? std::nextafter(shifted[i - 1], infinity) : -infinity);
  return shifted;
}

std::vector<double> loads_of(const CollocationScheme& scheme, const Sources::Term& term,
                             std::span<const double> nodes, double shift, bool as_errors) {
  const std::size_t n_cells = nodes.size() - 1;
  const unsigned n = scheme.layout.degree;
  const std::vector<double> shifted = shifted_nodes(nodes, shift);
  std::vector<double> storage(n_cells * n);
  std::vector<double> errors(as_errors ? n_cells : 0);
  const Moments moments(storage, n - 1);
  term.integrator->integrate(shifted, moments, errors);

  const GaussRule& rule = gauss_rule(n);
  std::vector<double> loads(scheme.layout.size(n_cells));
  LegendreArray terms{};
  for (std::size_t i = 0; i < n_cells; ++i) {
    const double density = 1 / (shifted[i + 1] - shifted[i]);
    for (unsigned k = 0; k < n; ++k) terms[k] = (2 * k + 1) * density * moments(i, k);
    for (unsigned q = 0; q < n; ++q) {
      double sum = 0;
      for (unsigned k = 0; k < n; ++k) sum += terms[k] * rule.weighted_legendre[q][k];
      loads[scheme.entry(i, term.row) + q] =
          as_errors ? density * errors[i] : sum / rule.weights[q];
    }
  }
  return loads;
}

RightSide::RightSide(const CollocationScheme& scheme, const Sources& sources,
                     const std::vector<double>& nodes)
    : scheme_(scheme),
      sources_(sources),
      nodes_(nodes),
      values_(scheme.layout.size(nodes.size() - 1)) {
  if (sources.terms().empty() && sources.rests().empty()) return;
  const Stopwatch watch;
  for (const Sources::Term& term : sources.terms())
    std::ranges::transform(values_, loads_of(scheme, term, nodes, 0, false), values_.begin(),
                           std::plus());
  for (const Sources::Rest& rest : sources.rests()) {
    const std::vector<double> x = scheme.points(rest.row, nodes);
    std::vector<double> samples(x.size());
    sample(rest.formula, x, samples);
    for (std::size_t p = 0, n = scheme.layout.degree; p < x.size(); ++p)
      values_[scheme.entry(p / n, rest.row) + p % n] += samples[p];
  }
  sources.seconds().load += watch.seconds();
}

std::vector<double> RightSide::errors() const {
  std::vector<double> bounds(sources_.terms().empty() ? 0 : values_.size());
  for (const Sources::Term& term : sources_.terms())
    std::ranges::transform(bounds, loads_of(scheme_, term, nodes_, 0, true), bounds.begin(),
                           std::plus());
  return bounds;
}

}  // namespace primitiva::internal::typed
