#include "solver/system/spectrum/mode_shapes.h"

#include "core/intervals.h"

namespace primitiva::internal::typed {
namespace {

/// A function under this share of the largest may be left over from the iteration.
constexpr double faint_function = 1e-6;
/// A mode has left 0 at this share of its size.
constexpr double visible_share = 1e-3;
/// A wave that travels has no phase at which it is more real than this.
constexpr double least_realness = 1e-4;

}  // namespace

std::vector<CellError> cell_errors_of(const CollocationScheme& scheme,
                                      std::span<const Eigenpair> pairs, double tolerance) {
  const Profile& any = pairs[0].parts[0];
  const std::vector<Powers> powers = powers_of(any.nodes);
  std::vector<CellError> errors(any.n_cells());
  for (const Eigenpair& pair : pairs) {
    std::vector<double> sizes(scheme.system.n_functions);
    for (std::size_t j = 0; j < sizes.size(); ++j)
      for (const Profile& part : pair.parts)
        sizes[j] = std::max(sizes[j], scheme.probes[j].extent(part.values.data(), powers).largest);
    for (std::size_t j = 0; j < sizes.size(); ++j) {
      const double allowed =
          tolerance * std::max(sizes[j], faint_function * std::ranges::max(sizes));
      for (const Profile& part : pair.parts)
        for (std::size_t i = 0; i < errors.size(); ++i)
          if (const Tail tail =
                  tail_of(part.layout.slots[j], part.numbers(i), part.cell(i).width());
              tail.error > errors[i].excess * allowed)
            errors[i] = {tail.error / allowed, 0, tail.lean, tail.is_rough};
    }
  }
  return errors;
}

void normalise(const System& system, Eigenpair& pair) {
  const Profile& real = pair.parts[0];
  const auto series_of = [&](unsigned j, std::size_t cell) {
    return std::array{real.series(j, 0, cell), pair.parts.size() > 1
                                                   ? pair.parts[1].series(j, 0, cell)
                                                   : LegendreSeries{.size = 1}};
  };
  std::vector<double> norms(system.n_functions);
  std::vector<Complex> squares(norms.size());
  double total = 0;
  double size = 0;
  for (unsigned j = 0; j < norms.size(); ++j) {
    for (std::size_t i = 0; i < real.n_cells(); ++i) {
      const auto [re, im] = series_of(j, i);
      for (unsigned k = 0; k < re.size; ++k) {
        const double weight = real.cell(i).width() / (2 * k + 1);
        norms[j] += weight * (re.terms[k] * re.terms[k] + im.terms[k] * im.terms[k]);
        squares[j] += weight * Complex(re.terms[k] * re.terms[k] - im.terms[k] * im.terms[k],
                                       2 * re.terms[k] * im.terms[k]);
      }
    }
    total += norms[j];
  }
  const auto first = static_cast<unsigned>(
      std::ranges::find_if(
          norms, [&](double own) { return own >= faint_function * faint_function * total; }) -
      norms.begin());
  if (first == norms.size() || total == 0) return;
  const bool travels = std::abs(squares[first]) < least_realness * norms[first];
  Complex factor = std::polar(1 / std::sqrt(total), travels ? 0 : -std::arg(squares[first]) / 2);
  for (const double x : real.nodes) size = std::max(size, std::abs(real.at(first, 0, x)));
  size = std::max(size, std::sqrt(norms[first] / real.range().width()));
  constexpr std::size_t n_places = 8;
  for (std::size_t p = 0; p < n_places * real.n_cells(); ++p) {
    const auto [re, im] = series_of(first, p / n_places);
    const double place = 2 * static_cast<double>(p % n_places) / n_places - 1;
    const Complex value = factor * Complex(re(place), im(place));
    if ((travels ? std::abs(value) : std::abs(value.real())) <
        visible_share * size * std::abs(factor))
      continue;
    factor *= travels ? std::conj(value) / std::abs(value) : std::copysign(1.0, value.real());
    break;
  }
  if (pair.parts.size() == 1) {
    for (double& value : pair.parts[0].values) value *= factor.real();
    return;
  }
  for (std::size_t k = 0; k < real.values.size(); ++k) {
    const Complex value = factor * Complex(pair.parts[0].values[k], pair.parts[1].values[k]);
    pair.parts[0].values[k] = value.real();
    pair.parts[1].values[k] = value.imag();
  }
}

}  // namespace primitiva::internal::typed
