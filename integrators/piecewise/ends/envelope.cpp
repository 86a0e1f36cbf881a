// Promises no more than interval bounds can show: where they are loose, a level may be called
// unsteady that is not, and the integral then comes back inaccurate.

#include "integrators/piecewise/ends/envelope.h"

#include <numbers>

namespace primitiva::internal {
namespace {

/// The envelope is bounded on this many parts of each level, down to this level.
constexpr int parts_per_level = 16;
constexpr int deepest_steady_level = 200;
/// Its rate, in bits a level, is steady within this much plus this share of itself.
constexpr double rate_slack = 0.1;
/// In bits a level, a damping under `no_damping` is none, and one over `sure_damping` is sure.
constexpr double no_damping = 1e-6;
constexpr double sure_damping = 1e-3;
/// A logarithm adds at most this many times its change down to `deepest_power_level`.
constexpr double log_bend = 2;
constexpr int deepest_power_level = 300;
/// Two phases beat through their harmonics up to this one. A window averages a beat away once a
/// level holds this many radians of it.
constexpr int max_harmonic = 3;
constexpr double averaged_radians = 30;
/// A beat counts if it is above this share of the phases, which is their rounding, and quickens by
/// this factor with each level.
constexpr double beat_round_off = 1e-14;
constexpr double quickening = 1.05;
/// A phase slows down if its gain, or its quickening, falls to this share.
constexpr double slowing = 0.8;
/// So many phases that they are not compared.
constexpr std::size_t max_phases = 32;

struct Shell {
  double mass = 0;
  Behaviour behaviour = Behaviour::smooth;
};

Shell survey_shell(const Structure& structure, const EndSamples& end_samples, double level) {
  Shell shell;
  for (int part = 0; part < parts_per_level; ++part) {
    const Interval range = between(end_samples.position(level + 1.0 * part / parts_per_level),
                                   end_samples.position(level + (part + 1.0) / parts_per_level));
    const Survey survey = structure.survey(range);
    shell.mass += largest_abs(survey.bounds) * range.width();
    shell.behaviour = std::max(shell.behaviour, survey.behaviour);
  }
  return shell;
}

/// What each phase gains in a level and in the next two.
struct Gain {
  std::array<double, 3> radians{};
  double round_off = 0;

  double quickening(std::size_t k) const { return radians[k + 1] / radians[k]; }
};

std::vector<Gain> gains_from(const Structure& structure, const EndSamples& end_samples,
                             double level) {
  std::vector<double> before = structure.phases(end_samples.position(level));
  std::vector<Gain> gains(std::min(before.size(), max_phases));
  for (std::size_t k = 0; k < Gain().radians.size(); ++k) {
    const std::vector<double> after =
        structure.phases(end_samples.position(level + static_cast<double>(k + 1)));
    for (std::size_t i = 0; i < gains.size(); ++i) {
      gains[i].radians[k] = after[i] - before[i];
      if (k == 0) gains[i].round_off = beat_round_off * std::abs(after[i]);
    }
    before = after;
  }
  return gains;
}

/// Only of the phases that end as a power of x. One that swings itself, as in sin(sin x), makes no
/// beat.
std::vector<Gain> lasting_gains(const std::vector<Gain>& gains, const std::vector<Gain>& deepest) {
  std::vector<Gain> lasting;
  for (std::size_t i = 0; i < gains.size(); ++i)
    if (!(std::abs(deepest[i].quickening(1) / deepest[i].quickening(0) - 1) > rate_slack))
      lasting.push_back(gains[i]);
  return lasting;
}

/// Whether a beat is still too slow to be told from a steady part.
bool awaits_beat(const std::vector<Gain>& gains) {
  for (const Gain& a : gains)
    for (const Gain& b : gains)
      for (int m = 1; m <= max_harmonic && &a != &b; ++m)
        for (int n = 0; n <= m; ++n) {
          const auto beat = [&](std::size_t k) {
            return std::abs(m * std::abs(a.radians[k]) - n * std::abs(b.radians[k]));
          };
          if (beat(0) > m * a.round_off && beat(0) < averaged_radians &&
              beat(1) > quickening * beat(0))
            return true;
        }
  return false;
}

/// Whether a phase comes to a stand, where its swing stops cancelling, or will quicken less in the
/// end.
bool slows_down(const std::vector<Gain>& gains, const std::vector<Gain>& deepest) {
  for (std::size_t i = 0; i < gains.size(); ++i)
    if (const Gain& gain = gains[i];
        std::abs(gain.radians[0]) > averaged_radians &&
        (gain.quickening(0) < slowing ||
         slowing * std::min(gain.quickening(0), gain.quickening(1)) > deepest[i].quickening(0)))
      return true;
  return false;
}

}  // namespace

int first_steady_level(const Structure& structure, const EndSamples& end_samples,
                       double negligible) {
  double deeper_mass = 0;
  std::optional<double> deep_rate;
  const std::vector<Gain> deepest =
      gains_from(structure, end_samples, std::min(end_samples.last_level(), deepest_steady_level));
  const std::vector<Gain> in_the_end = lasting_gains(deepest, deepest);
  std::optional<Behaviour> deep_behaviour;
  for (int level = std::min(end_samples.trusted_level(), deepest_steady_level); level >= 0;
       --level) {
    const auto [mass, behaviour] = survey_shell(structure, end_samples, level);
    if (mass > negligible) {
      const std::vector<Gain> gains =
          lasting_gains(gains_from(structure, end_samples, level), deepest);
      if (slows_down(gains, in_the_end)) return level + 2;
      if (behaviour > deep_behaviour.value_or(behaviour) || awaits_beat(gains)) return level + 1;
      if (!deep_behaviour) deep_behaviour = behaviour;
      const double rate = std::log2(mass / deeper_mass);
      if (deep_rate && !(std::abs(rate - *deep_rate) <= rate_slack + rate_slack * std::abs(rate)))
        return level + 1;
      if (!deep_rate && deeper_mass > 0) deep_rate = rate;
    }
    deeper_mass = mass;
  }
  return 0;
}

int first_regular_level(const Structure& structure, const EndSamples& end_samples, int n_levels) {
  int level = n_levels;
  while (level > 0 &&
         survey_shell(structure, end_samples, level - 1).behaviour != Behaviour::singular)
    --level;
  return level;
}

int first_swinging_level(const Structure& structure, const EndSamples& end_samples) {
  std::vector<double> before = structure.phases(end_samples.position(0));
  for (int level = 0; level < end_samples.trusted_level(); ++level) {
    const std::vector<double> after = structure.phases(end_samples.position(level + 1));
    for (std::size_t i = 0; i < after.size(); ++i)
      if (std::abs(after[i] - before[i]) > 2 * std::numbers::pi) return level;
    before = after;
  }
  return 0;
}

Outlook outlook_of(const Structure& structure, const EndSamples& end_samples) {
  const int stride = std::min(end_samples.last_level(), deepest_power_level) / 3;
  // The slope of the logarithm, in bits a level, between the first two depths and the last two.
  const auto slopes = [&](const auto& at) {
    const double middle = at(2 * stride);
    return std::array{std::log2(middle / at(stride)) / stride,
                      std::log2(at(3 * stride) / middle) / stride};
  };
  const auto mass =
      slopes([&](int level) { return survey_shell(structure, end_samples, level).mass; });
  Outlook outlook{.mean_stays = mass[1] > -no_damping};
  bool may_fade = false;
  std::optional<double> least_damping;
  for (std::size_t i = 0; i < gains_from(structure, end_samples, 0).size(); ++i) {
    const auto gain = [&](int level) {
      return std::abs(gains_from(structure, end_samples, level)[i].radians[0]);
    };
    if (gain(3 * stride) < 1) continue;
    // One wave holds the mass of a level over its count of waves.
    const auto phase = slopes(gain);
    const double early = phase[0] - mass[0];
    const double late = phase[1] - mass[1];
    may_fade |= !(late < no_damping);
    const double lasting = std::isnan(early + late) ? 0 : late - log_bend * std::abs(late - early);
    least_damping = std::min(lasting, least_damping.value_or(infinity));
  }
  outlook.swing_fades = least_damping > sure_damping;
  outlook.swing_stays = least_damping && !may_fade;
  return outlook;
}

}  // namespace primitiva::internal
