#include "integrators/loads/source/window.h"

#include "core/intervals.h"
#include "core/sums.h"
#include "integrators/loads/cells/vectors.h"
#include "integrators/simd/cell_rules.h"
#include "integrators/simd/kernels.h"

namespace primitiva::internal {
namespace {

using Series = std::array<double, Window::max_terms>;

/// The terms from here on stand for those beyond the series.
constexpr std::size_t last_terms = 4;
/// A term below this share of the largest value is round-off.
constexpr double window_round_off = 3 * epsilon;
/// Powers are used if their sizes add up to no more than this many times the amplitude.
constexpr double max_power_growth = 16;
/// A window over more pieces than this is taken to resolve nothing.
constexpr std::size_t max_checked_pieces = 256;
/// Where a piece is checked. Its ends show a jump or a kink.
constexpr std::array<double, simd::pack> checked_points{-0.999999, -0.8, -0.5, -0.17,
                                                        0.13,      0.45, 0.78, 0.999999};

struct Interpolation {
  Series points{};
  std::vector<double> transform;  ///< What each point's value adds to each term.

  Interpolation() {
    constexpr std::size_t n = Window::max_terms;
    std::array<double, 4 * n> cosines{};
    for (std::size_t i = 0; i < cosines.size(); ++i)
      cosines[i] = static_cast<double>(std::cos(std::numbers::pi_v<long double> * i / (2 * n)));
    for (std::size_t i = 0; i < n; ++i) {
      points[i] = cosines[2 * i + 1];
      for (std::size_t k = 0; k < n; ++k)
        transform.push_back((k == 0 ? 1.0 : 2.0) / n * cosines[k * (2 * i + 1) % (4 * n)]);
    }
  }
};

double misfit_of(const SupportedMode& mode, const Series& series, Interval range,
                 double sliver_width) {
  std::vector<double> x;
  const auto check = [&](Interval piece) {
    const Interval part = overlap(piece, range);
    if (part.lo < part.hi && !is_sliver(piece, sliver_width))
      for (const double t : checked_points) x.push_back(from_local(part, t));
  };
  check({-infinity, mode.support.lo});
  check({mode.support.hi, infinity});
  const PolynomialPiece* end = mode.expansion->pieces().data() + mode.expansion->pieces().size();
  for (const PolynomialPiece* piece = &mode.expansion->piece_at(range.lo);
       piece != end && piece->range.lo < range.hi; ++piece) {
    check(piece->range);
    if (x.size() > max_checked_pieces * simd::pack) return infinity;
  }
  const std::size_t count = x.size();
  x.resize(count + simd::spare_packs * simd::pack);
  std::vector<double> fitted(x.size());
  const simd::ChebyshevProducts::Term term{1};
  simd::evaluate_products(
      {1, {{{centre(range), 2 / range.width(), series.data(), 0, 1, series.size()}}}, {&term, 1}},
      {x.data()}, count / simd::pack, nullptr, fitted.data());
  double misfit = 0;
  for (std::size_t i = 0; i < count; ++i)
    misfit = std::max(misfit, std::abs(fitted[i] - mode(x[i])));
  return misfit;
}

}  // namespace

const std::vector<double>& Window::in_powers(std::size_t count) const {
  if (powers.size() <= count) powers.resize(count + 1);
  std::optional<std::vector<double>>& known = powers[count];
  if (known) return *known;
  std::vector<double>& all = known.emplace();
  for (std::size_t r = 0; r < modes.size() && count <= internal::n_terms; ++r) {
    const auto first = series.begin() + static_cast<std::ptrdiff_t>(r * n_terms);
    const Polynomial own =
        from_chebyshev(std::vector<long double>(first, first + static_cast<std::ptrdiff_t>(count)));
    if (size_of(own) > max_power_growth * modes[r].amplitude) return all = {};
    all.insert(all.end(), own.begin(), own.begin() + static_cast<std::ptrdiff_t>(count));
  }
  return all;
}

bool is_sliver(Interval piece, double sliver_width) {
  constexpr double least_doubles = 64;
  return std::isfinite(piece.width()) &&
         piece.width() <= std::max(sliver_width, least_doubles * ulp(piece));
}

Window fit_window(std::span<const SupportedMode> modes, Interval range, bool is_smooth,
                  double sliver_width) {
  static const Interpolation interpolation;
  const auto is_active = [&](const SupportedMode& mode) {
    return mode.support.lo < range.hi && range.lo < mode.support.hi;
  };
  Window window{.range = range, .is_smooth = is_smooth};
  while (!modes.empty() && !is_active(modes.back())) modes = modes.first(modes.size() - 1);
  while (window.first_mode < modes.size() && !is_active(modes[window.first_mode]))
    ++window.first_mode;
  std::vector<Series> all;
  for (const SupportedMode& mode : modes.subspan(window.first_mode)) {
    Series values{};
    double largest = 0;
    for (std::size_t i = 0; i < values.size(); ++i) {
      values[i] = mode(from_local(range, interpolation.points[i]));
      largest = std::max(largest, std::abs(values[i]));
    }
    Series& series = all.emplace_back();
    simd::combine_rows(interpolation.transform.data(), values, series);
    for (std::size_t k = 0; k < series.size(); ++k) {
      if (std::abs(series[k]) <= window_round_off * largest) series[k] = 0;
      if (series[k] != 0) window.n_terms = std::max(window.n_terms, k + 1);
    }
    const double error = size_of(std::span(series).last(last_terms)) +
                         (is_smooth ? 0 : misfit_of(mode, series, range, sliver_width));
    window.modes.push_back({size_of(series) + error, size_of(values) / Window::max_terms, error});
  }
  for (const Series& series : all)
    for (std::size_t k = 0; k < window.n_terms; ++k) {
      window.series.push_back(series[k]);
      window.sizes.push_back(std::abs(series[k]));
    }
  window.tails = window.sizes;
  for (std::size_t i = window.tails.size(); i-- > 0;)
    if (i % window.n_terms != 0) window.tails[i - 1] += window.tails[i];
  return window;
}

}  // namespace primitiva::internal
