// An error may be the tolerance times the unknown's size, with three exceptions:
//
// 1. It may be larger where diffusion will have damped it by the next time that is asked for.
// 2. It must be smaller where disturbances grow until then, as they do once a bath's capacity
// falls.
// 3. In t, it must also be small beside the step's own change, or a seed or a small wave on a large
//    offset would be damped away, and in every run alike.

#include "solver/system/transient/step_errors.h"

#include <numbers>

#include "core/intervals.h"
#include "integrators/simd/kernels.h"

namespace primitiva::internal::typed {
namespace {

/// The share of the tolerance that a quadrature may use up in one cell.
constexpr double quadrature_share = 0.03;
/// A step's end is more accurate than its polynomial, by the fall of the terms to this power,
constexpr double gain_power = 2;
/// but it is never trusted to be more accurate than this.
constexpr double best_gain = 0.01;
/// The waves that stand for a cell's errors, and for a growing disturbance, in radians over it.
constexpr double error_wave = 3;
constexpr double growing_wave = 0.5;
/// One that is level, in radians over the domain, but leaves v'' = u something to say about v.
constexpr double level_wave = 1e-3;
/// An instability counts if it makes so many e-folds of the run. The search for one tries so many
/// waves, each shorter by the ratio.
constexpr double least_folds = 2;
constexpr int n_scanned_waves = 14;
constexpr double scanned_ratio = 1.5;
/// Nonlinear growth in less than this share of the domain is that of a front, which passes on.
constexpr double front_share = 0.1;
/// Growth of the whole solution under this share of the local one cannot be told from none.
constexpr double confirmed_share = 0.01;
/// After a rough start, errors fade as this power of the time, or only spread if they have mass.
constexpr double spreading_power = 0.5;
constexpr double fading_power = 3;
/// Errors that go on being made count for at least this share, in linear and in nonlinear
/// equations.
constexpr double linear_slack = 3000;
constexpr double nonlinear_slack = 3;
/// A nonlinear front with a larger error overshoots, to where its equations may fail.
constexpr double loosest_nonlinear = 1e-4;
/// A step's change may be off by this many tolerances, or where errors fade by up to the second
/// share.
constexpr double change_factor = 30;
constexpr double loosest_change = 1e-3;
/// Under this share of the tolerance, a change that does not grow again needs no digits.
constexpr double negligible_share = 1e-3;
/// A growing disturbance may be off by the tolerance times this many times its variation in a cell.
constexpr double variation_factor = 10;
/// In the first run, an unknown is expected to reach this share of what its rate of growth
/// promises.
constexpr double promised_share = 1e-2;
/// One that starts at 0 is expected to reach this, so that the far tail of a source is not
/// followed.
constexpr double least_expected_size = 1e-20;
constexpr double least_size = 1e-250;
/// A flux's error counts for at most this many times that of the functions in its cell.
constexpr double max_flux_ratio = 1e4;
constexpr double rounding_margin = 32;
constexpr double roundable_share = 1e-10;

}  // namespace

StepErrors::StepErrors(const CollocationScheme& scheme, const Radau& radau, const Plan& plan,
                       StageEquations& equations)
    : scheme_(scheme), radau_(radau), plan_(plan), equations_(equations), frozen_(scheme) {}

double StepErrors::change_tolerance() const { return change_factor * plan_.tolerance; }

std::vector<double> StepErrors::slacks_on(const Profile& profile) const {
  const std::size_t n = profile.n_cells();
  std::vector<double> slacks(scheme_.system.n_named * n, 1);
  for (std::size_t i = 0, old = 0; i < n && !slacks_.empty(); ++i) {
    while (old + 2 < frozen_nodes_.size() && frozen_nodes_[old + 1] < centre(profile.cell(i)))
      ++old;
    for (std::size_t j = 0; j < scheme_.system.n_named; ++j)
      slacks[j * n + i] = slacks_[j * (frozen_nodes_.size() - 1) + old];
  }
  return slacks;
}

void StepErrors::measure(const Profile& end) {
  const std::size_t n_cells = end.n_cells();
  const std::size_t count = scheme_.system.n_named * n_cells;
  for (auto* values : {&time_errors_, &changes_, &rates_, &noise_}) values->assign(count, 0);
  tails_.assign(count, {});
  values_.assign(count, {infinity, -infinity});
  terms_.resize(4 * n_cells);
  for (std::size_t j = 0; j < scheme_.system.n_named; ++j) {
    scheme_.probes[j].apply(end.values.data(), equations_.powers(radau_.n - 1), terms_.data());
    for (std::size_t i = 0, k = j * n_cells; i < n_cells; ++i, ++k) {
      const auto [least, most] = std::ranges::minmax(std::span(terms_).subspan(4 * i, 4));
      values_[k] = {least, most};
      if (!plan_.is_mesh_given)
        tails_[k] = tail_of(end.layout.slots[j], end.numbers(i), end.cell(i).width());
    }
  }
  for (const Site& site : equations_.sites())
    for (std::size_t j = 0, n = site.n_points(); j < site.stencils.size(); ++j) {
      const Jet jet = site.timed.relation->jets[j];
      if (!jet.is_rate || (jet.order > 0 && !site.row) || jet.unknown >= scheme_.system.n_named)
        continue;
      terms_.resize(4 * n);
      for (unsigned k = 0; k < 4; ++k)
        simd::combine_rows(site.changes[j].data(), radau_.row(radau_.to_terms, radau_.n - 1 - k),
                           std::span(terms_).subspan(k * n, n));
      for (std::size_t i = 0, m = site.places.size(); i < site.n_cells; ++i) {
        std::array<double, 4> last{};
        double change = 0;
        for (std::size_t p = i * m; p < (i + 1) * m; ++p) {
          for (unsigned k = 0; k < 4; ++k) last[k] = std::max(last[k], std::abs(terms_[k * n + p]));
          for (const unsigned stage : {radau_.n / 2 - 1, radau_.n - 1})
            change = std::max(change, std::abs(site.changes[j][stage * n + p]));
        }
        const double fall = last[0] + last[1] < last[2] + last[3]
                                ? std::sqrt((last[0] + last[1]) / (last[2] + last[3]))
                                : 1;
        const std::size_t cell = site.first_cell + i;
        const std::size_t k = jet.unknown * n_cells + cell;
        const double unit =
            jet.order == 0 ? 1
                           : std::pow(end.cell(cell).width() / (2 * end.layout.degree), jet.order);
        time_errors_[k] =
            std::max(time_errors_[k], unit * std::max(last[0], fall * last[1]) *
                                          std::max(std::pow(fall, gain_power), best_gain));
        changes_[k] = std::max(changes_[k], unit * change);
        if (site.row && jet.order == 0) {
          const double* rates = &site.variables[first_jet_axis + j][(radau_.n - 1) * n + i * m];
          rates_[k] = (rates[(m - 1) / 2] + rates[m / 2]) / 2;
        }
      }
    }
}

void StepErrors::take_capacities(const Step& step) {
  swellings_ = {1, 1};
  least_capacities_.resize(equations_.sites().size(), infinity);
  for (double* least = least_capacities_.data(); const Site& site : equations_.sites()) {
    if (!site.row && std::ranges::any_of(site.timed.relation->jets, &Jet::is_rate) &&
        !site.resistances.empty())
      if (const double capacity = std::ranges::max(site.resistances) * step.time.width();
          capacity > 0) {
        *least = std::min(*least, capacity);
        swellings_.at(site.places[0] > 0 ? 1 : 0) = capacity / *least;
      }
    ++least;
  }
}

void StepErrors::take_spectra(const Step& step, const Profile& end, std::span<const double> sizes) {
  if (equations_.is_exact() && frozen_nodes_ == end.nodes) return;
  frozen_nodes_ = end.nodes;
  frozen_.freeze(end, equations_.powers(radau_.n - 1), stage_time(radau_, step.time, radau_.n - 1),
                 rates_);
  const std::size_t n = scheme_.system.n_functions;
  dampings_.resize(end.n_cells() * n);
  growths_.resize(end.n_cells());
  growth = fastest_ = 0;
  std::vector<double> levels;
  for (std::size_t i = 0; i < end.n_cells(); ++i) {
    const FrozenEquations::Spectrum level = frozen_.spectrum(i, level_wave / end.range().width());
    frozen_.damping(i, error_wave / end.cell(i).width(), &dampings_[i * n]);
    growths_[i] = level.growth * plan_.times.back() > 1
                      ? frozen_.spectrum(i, growing_wave / end.cell(i).width()).growth
                      : 0;
    levels.push_back(level.growth);
    growth = std::max(growth, level.growth);
    fastest_ = std::max({fastest_, level.growth, level.swing});
    // What has no rate follows the others.
    const double most = std::ranges::max(std::span(dampings_).subspan(i * n, n));
    for (std::size_t j = 0; j < n; ++j)
      if (!scheme_.system.unknowns[j].evolves) dampings_[i * n + j] = most;
  }
  find_instabilities(end, levels);
  // The ends or a flow may still remove it, which only the equations of all cells can tell.
  instability = suspected_ == 0.0
                    ? 0.0
                    : equations_.nearest_rate(suspected_ + 0.2 * suspected_.real(), sizes);
  if (!(instability.real() > confirmed_share * suspected_.real())) instability = 0;
}

/// A disturbance grows only if it fits into the region where level ones do, or has a length that
/// the equations prefer.
void StepErrors::find_instabilities(const Profile& end, std::span<const double> levels) {
  const std::size_t n = end.n_cells();
  const auto include = [&](std::size_t cell, double k) {
    const FrozenEquations::Spectrum own = frozen_.spectrum(cell, k);
    if (own.growth * plan_.times.back() < least_folds) return 0.0;
    if (std::abs(own.growing) > std::abs(suspected_)) suspected_ = own.growing;
    return own.growth;
  };
  suspected_ = 0;
  for (std::size_t peak = 0; peak < n; ++peak) {
    if (levels[peak] * plan_.times.back() < least_folds ||
        (peak + 1 < n && levels[peak + 1] > levels[peak]) ||
        (peak > 0 && levels[peak - 1] > levels[peak]))
      continue;
    const auto is_outside = [&](double level) { return level < levels[peak] / 2; };
    std::size_t first = peak;
    std::size_t last = peak + 1;
    while (first > 0 && !is_outside(levels[first - 1])) --first;
    while (last < n && !is_outside(levels[last])) ++last;
    const double quarters = (first > 0 ? 1 : 0) + (last < n ? 1 : 0);
    if (const double width = end.nodes[last] - end.nodes[first];
        scheme_.system.is_linear || width > front_share * end.range().width())
      include(peak, std::max(quarters * std::numbers::pi / 2, level_wave) / width);
    if (quarters == 0 && levels[peak] == growth) break;
  }
  const Unknown& unknown = scheme_.system.unknowns[0];
  if (scheme_.system.n_functions == 1 && unknown.order + unknown.spare_order < 4) return;
  std::size_t widest = 0;
  for (std::size_t i = 1; i < n; ++i)
    widest = end.cell(i).width() > end.cell(widest).width() ? i : widest;
  double preferred = 0;
  for (int step = 0; step < n_scanned_waves; ++step)
    preferred = std::max(preferred,
                         include(widest, std::pow(scanned_ratio, step) / end.cell(widest).width()));
  growth = std::max(growth, preferred);
  for (double& own : growths_) own = std::max(own, preferred);
}

void StepErrors::weigh(const Step& step, const Profile& end, std::span<const double> sizes,
                       const Horizon& horizon) {
  const System& system = scheme_.system;
  const std::size_t n_cells = end.n_cells();
  const double tolerance = plan_.tolerance;
  const double length = step.time.width();
  const double remaining = horizon.wanted - step.time.hi;
  const double age = step.time.hi - horizon.since;
  const double youth = (horizon.until - horizon.since) / age;
  const bool keeps_mass = system.is_linear && equations_.has_exact_masses();
  const double power = !keeps_mass ? spreading_power : plan_.trusts_damping ? fading_power : 1;
  const double lasting_slack = !plan_.trusts_damping ? 1
                               : keeps_mass
                                   ? std::clamp(loosest_nonlinear / tolerance, 1.0, linear_slack)
                                   : nonlinear_slack;
  // A rough start is as rough beside its change in any step, however short.
  const double starting_share =
      change_tolerance() * std::pow(std::min(youth, 1 / (fastest_ * age)), fading_power);

  cells.assign(n_cells, {});
  allowed.resize(values_.size());
  slacks_.resize(values_.size());

  ignored.assign(system.n_named, 0);
  largest = ignored;
  // The method's own error on exp(λ t), whatever the size of the disturbance that grows so.
  const double s = radau_.n;
  const double error_constant =
      std::tgamma(s + 1) * std::tgamma(s) / (std::tgamma(2 * s + 1) * std::tgamma(2 * s));
  time_excess = std::pow(
      std::abs(instability) * length / std::pow(tolerance / error_constant, 0.5 / s), s + 2);
  is_frozen = true;
  may_be_noise_ = false;
  for (std::size_t j = 0; j < system.n_named; ++j) {
    const std::size_t first = j * n_cells;
    const double now =
        largest_abs(std::ranges::max(std::span(values_).subspan(first, n_cells), {}, largest_abs));
    const double change = std::ranges::max(std::span(changes_).subspan(first, n_cells));
    const double roughness =
        std::ranges::max(std::span(tails_).subspan(first, n_cells), {}, &Tail::error).error;
    const double so_far = std::max({sizes[j], now, least_size});
    const double size =
        !plan_.sizes.empty()
            ? std::max(plan_.sizes[j], so_far)
            : std::max(first_sizes_[j] == 0 ? least_expected_size : 0,
                       so_far * std::max(1.0, promised_share * (1 - sizes[j] / so_far) *
                                                  (plan_.times.back() - step.time.hi) / length));
    const double spent = std::max(std::exp(-plan_.folds), least_size);
    const double base = std::max(tolerance * size * std::max(spent, now / so_far), least_size);
    is_frozen &= change <= rounding_margin * epsilon * now && now > 0;
    for (std::size_t i = 0, k = first; i < n_cells; ++i, ++k) {
      const double swelling = i == 0 ? swellings_[0] : i + 1 == n_cells ? swellings_[1] : 1;
      const double damped =
          j < system.n_functions ? dampings_[i * system.n_functions + j] * remaining : 0;
      const double slack = std::max({1.0, std::min(damped, lasting_slack),
                                     youth > 1 ? std::pow(std::min(damped, youth), power) : 0});
      double own =
          base * (system.is_linear ? slack
                                   : std::min(slack, std::max(1.0, loosest_nonlinear / tolerance)));
      if (const double folds = growths_[i] * (plan_.times.back() - step.time.hi); folds > 1)
        own *= std::min(1.0, std::max({variation_factor * (values_[k].width() + changes_[k]) / size,
                                       std::exp(-folds), least_size}));
      slacks_[k] = (keeps_mass ? 1 : std::max(1.0, own / base)) / swelling;
      own /= swelling;
      const double noise =
          noise_[k] + rounding_margin * epsilon * largest_abs(values_[k]) + least_size;
      allowed[k] = own + noise;

      const Tail& tail = tails_[k];
      const double least_width = damped < 1 || !plan_.trusts_damping ? plan_.least_width : 0;
      if (end.cell(i).width() < 2 * least_width) {
        if (tail.error > allowed[k]) ignored[j] = std::max(ignored[j], tail.error);
        cells[i].excess = std::max(cells[i].excess, std::min(tail.error / allowed[k], 0.5));
      } else if (!(tail.error <= cells[i].excess * allowed[k])) {
        cells[i] = least_width > 0
                       ? CellError{std::min(tail.error / allowed[k], 4.0)}
                       : CellError{tail.error / allowed[k], 0, tail.lean, tail.is_rough};
      }
      const double share =
          std::max({change_tolerance(), std::min(change_tolerance() * slack, loosest_change),
                    starting_share});
      const double by_change =
          share * change * std::max(1.0, horizon.recent_length / length) +
          (horizon.is_coarsened ? 1 : negligible_share) * tolerance * spent * size + roughness;
      time_excess = max_or_nan(
          time_excess, time_errors_[k] / (std::min(own, by_change) + noise +
                                          (least_width > 0 ? 0.1 * roughness : 0) + tail.error));
      may_be_noise_ |=
          std::max(time_errors_[k], tail.error) > 0.1 * std::min(own, by_change) + noise &&
          (std::min(own, by_change) <
               roundable_share * std::max(largest_abs(values_[k]), tail.error) ||
           size < roundable_share * std::max(1.0, std::ranges::max(sizes)));
      largest[j] = std::max({largest[j], tail.error, time_errors_[k]});
    }
  }
  if (!system.is_linear && !equations_.has_exact_masses() && !plan_.is_mesh_given &&
      plan_.least_width == 0)
    weigh_fluxes(end);
  if (plan_.is_mesh_given || plan_.least_width > 0) return;
  for (std::size_t i = 0; const double share : equations_.quadrature_errors()) {
    if (const double excess = share / (quadrature_share * tolerance); excess > cells[i].excess)
      cells[i] = {excess};
    ++i;
  }
}

/// A flux holds the integral of a sampled source, and may be far sharper than its function.
void StepErrors::weigh_fluxes(const Profile& end) {
  for (std::size_t j = 0; const Unknown& unknown : scheme_.system.unknowns) {
    const std::size_t own = j++;
    if (unknown.kind != Unknown::Kind::flux) continue;
    const double size =
        scheme_.probes[own].extent(end.values.data(), equations_.powers(radau_.n - 1)).largest;
    for (std::size_t i = 0; i < cells.size(); ++i) {
      const double error =
          tail_of(end.layout.slots[own], end.numbers(i), end.cell(i).width()).error;
      // Where the functions show nothing at all, it is round-off.
      cells[i].excess =
          std::fmax(cells[i].excess, std::min(error / (plan_.tolerance * size * slacks_[i]),
                                              max_flux_ratio * cells[i].excess));
    }
  }
}

void StepErrors::judge(const Step& step, std::span<const double> stages, const Profile& end,
                       std::span<const double> sizes, const Horizon& horizon) {
  if (first_sizes_.empty()) first_sizes_.assign(sizes.begin(), sizes.end());
  measure(end);
  take_capacities(step);
  take_spectra(step, end, sizes);
  weigh(step, end, sizes, horizon);
  // Round-off takes a solve to find, and can only matter where an allowed error is tiny.
  if (!may_be_noise_) return;
  const std::vector<double> noise = equations_.round_off(stages, true);
  for (std::size_t k = 0, n = end.n_cells(); k < noise_.size(); ++k) {
    const std::size_t first = std::max<std::size_t>(k % n, 1) - 1;
    noise_[k] = scheme_.probes[k / n]
                    .extent(&noise[first * end.layout.stride],
                            equations_.powers(0).subspan(first, std::min(k % n + 2, n) - first))
                    .largest;
    if (!std::isfinite(noise_[k])) noise_[k] = 0;
  }
  weigh(step, end, sizes, horizon);
}

}  // namespace primitiva::internal::typed
