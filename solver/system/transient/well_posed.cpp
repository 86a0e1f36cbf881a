#include "solver/system/transient/well_posed.h"

#include <fmt/format.h>
#include <primitiva/status.h>

#include "core/intervals.h"
#include "solver/system/adaptivity/growth_rates.h"
#include "solver/system/space/dense.h"

namespace primitiva::internal::typed {
namespace {

/// Two waves, far shorter than any cell that is affordable, in radians over the domain.
constexpr std::array wave_numbers{1e5, 1e6};
/// A wave that is level, but for leaving v'' = u something to say about v; and those that a pattern
/// may have, which are looked for in so many cells.
constexpr double level_wave = 1e-3;
constexpr std::array pattern_waves{3.0, 7.0, 16.0, 40.0, 100.0, 250.0};
constexpr std::size_t pattern_places = 2;
/// Growth is unbounded if it is this many times faster for the shorter, and makes at least the
/// second many e-folds of the run.
constexpr double faster = 3;
constexpr double ill_posed_folds = 100;
/// Growth under this share of the largest rate anywhere comes of small errors, as where a
/// diffusivity is 0.
constexpr double faint_growth = 1e-4;
/// In e-folds of the run: growth so fast that only the highest derivatives can answer it.
constexpr double sudden = 1e14;

struct Growth {
  double fastest = 0;
  double largest = 0;  ///< Of any rate, of decay and oscillation too.
  double swing = 0;    ///< The fastest oscillation that decays more slowly than it turns.

  void include(std::complex<double> rate) {
    fastest = std::max(fastest, rate.real());
    largest = std::max(largest, std::abs(rate));
    if (std::abs(rate.imag()) > std::abs(rate.real()))
      swing = std::max(swing, std::abs(rate.imag()));
  }
};

/// The growth in time of a wave exp(i k x) in the middle of the cell. Complex numbers are
/// held as real 2 × 2 blocks.
Growth growth_of(const System& system, const Profile& profile, std::size_t cell, double t,
                 double k) {
  const std::size_t n = system.n_functions;
  Matrix solved_for = zeros(2 * n, 2 * n);
  Matrix given = zeros(2 * n, 2 * n);
  const double middle = 0;
  for (std::size_t i = 0; const Relation& relation : system.expanded) {
    const auto steps = steps_of(relation, profile, nullptr, t, cell, {&middle, 1});
    for (std::size_t index = 0; const Jet jet : relation.jets) {
      std::complex<double> entry = value_of(steps[relation.slopes[index++]], 0);
      for (unsigned d = 0; d < jet.order; ++d) entry *= std::complex(0.0, k);
      const bool is_given = system.unknowns[jet.unknown].evolves && !jet.is_rate;
      Matrix& matrix = is_given ? given : solved_for;
      if (is_given) entry = -entry;
      const std::size_t j = jet.unknown;
      matrix(i, j) += entry.real();
      matrix(n + i, n + j) += entry.real();
      matrix(n + i, j) += entry.imag();
      matrix(i, n + j) -= entry.imag();
    }
    ++i;
  }
  auto flow = quotient(solved_for, given);
  if (!flow) return {};
  Growth growth;
  if (n == 1)
    growth.include({(*flow)(0, 0), (*flow)(1, 0)});
  else
    for (const std::complex<double> rate : eigenvalues(std::move(*flow), 0)) growth.include(rate);
  return growth;
}

/// The largest h for which the condition has an outward slope rise as h times a value.
double gain_of(const Relation& condition, const Profile& profile, double t, bool is_right) {
  const double place = is_right ? 1 : -1;
  const auto steps =
      steps_of(condition, profile, nullptr, t, is_right ? profile.n_cells() - 1 : 0, {&place, 1});
  double gain = 0;
  const std::vector<Jet>& jets = condition.jets;
  for (std::size_t a = 0; a < jets.size(); ++a)
    for (std::size_t b = 0; b < jets.size(); ++b)
      if (jets[a] == Jet{jets[a].unknown} && jets[b] == Jet{jets[a].unknown, 1})
        gain = std::fmax(gain, -place * value_of(steps[condition.slopes[a]], 0) /
                                   value_of(steps[condition.slopes[b]], 0));
  return std::isfinite(gain) ? gain : 0;
}

}  // namespace

Waves waves_in(const System& system, const Profile& profile) {
  const double width = profile.range().width();
  Waves waves = Waves::damped;
  for (std::size_t cell = 0; cell < profile.n_cells(); ++cell) {
    const double swing = growth_of(system, profile, cell, 0, wave_numbers[1] / width).swing;
    if (swing == 0) continue;
    const double ratio = swing / growth_of(system, profile, cell, 0, wave_numbers[0] / width).swing;
    if (ratio > faster)
      waves =
          std::max(waves, ratio > faster * wave_numbers[1] / wave_numbers[0] && std::isfinite(ratio)
                              ? Waves::dispersed
                              : Waves::carried);
  }
  return waves;
}

double growth_bound(const System& system, const Profile& profile, double t) {
  const double width = profile.range().width();
  bool has_reactions = false;
  bool has_patterns = system.n_functions > 1;
  for (const Relation& relation : system.expanded)
    for (const Jet jet : relation.jets) {
      has_reactions |= jet.order == 0 && !jet.is_rate;
      has_patterns |= jet.order > 2;
    }
  double fastest = 0;
  const std::size_t n = profile.n_cells();
  for (std::size_t cell = 0; has_reactions && cell < n; ++cell)
    fastest = std::max(fastest, growth_of(system, profile, cell, t, level_wave / width).fastest);
  for (const double k : pattern_waves)
    for (std::size_t i = 0; has_patterns && i < pattern_places; ++i)
      fastest = std::max(fastest,
                         growth_of(system, profile, i * n / pattern_places, t, k / width).fastest);
  for (const bool is_right : {false, true})
    for (const Relation& condition : is_right ? system.right : system.left) {
      const std::size_t cell = is_right ? n - 1 : 0;
      if (const double gain = gain_of(condition, profile, t, is_right); gain > 0)
        fastest = std::max(
            fastest, growth_of(system, profile, cell, t, gain + std::sqrt(gain / width)).largest);
    }
  return fastest;
}

void check_well_posed(const System& system, const Profile& profile, double t, double until) {
  const double width = profile.range().width();
  std::vector<Growth> growths;
  double largest = 0;
  for (std::size_t cell = 0; cell < profile.n_cells(); ++cell)
    largest = std::max(
        largest,
        growths.emplace_back(growth_of(system, profile, cell, t, wave_numbers[1] / width)).largest);
  for (std::size_t cell = 0; cell < profile.n_cells(); ++cell) {
    const double growth = growths[cell].fastest;
    const double floor = faint_growth * largest;
    if (growth * until > ill_posed_folds && growth > floor &&
        growth > faster * growth_of(system, profile, cell, t, wave_numbers[0] / width).fastest)
      throw Error(fmt::format(
          "the problem is ill-posed at t = {:.6g}, near x = {:.6g}: the finer a disturbance, the "
          "faster it grows, as in diffusion backwards. Check the sign of the highest derivative",
          t, centre(profile.cell(cell))));
  }
  for (const std::size_t cell : {std::size_t{0}, profile.n_cells() - 1})
    if (hides_growth(system, profile, cell, {1, t, sudden / until}))
      throw Error(fmt::format(
          "the problem is ill-posed at t = {:.6g}: near x = {:.6g}, a condition stands at the "
          "wrong "
          "end. Diffusion takes one at each end, and transport takes its own where the flow enters",
          t, centre(profile.cell(cell))));
}

}  // namespace primitiva::internal::typed
