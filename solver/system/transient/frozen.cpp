#include "solver/system/transient/frozen.h"

#include <fmt/format.h>
#include <primitiva/status.h>

#include "core/intervals.h"
#include "solver/system/adaptivity/growth_rates.h"
#include "solver/system/space/dense.h"
#include "solver/system/steady/start.h"

namespace primitiva::internal::typed {
namespace {

/// Two waves that are far shorter than an affordable cell, in radians over the domain.
constexpr double short_wave = 1e5;
constexpr double shorter_wave = 1e6;
/// Growth is unbounded if it is this many times faster for the shorter one,
constexpr double faster = 3;
/// and makes so many e-folds of the run.
constexpr double ill_posed_folds = 100;
/// Growth under this share of the largest rate anywhere comes of small errors, as where a
/// diffusivity is 0.
constexpr double faint_growth = 1e-4;
/// In e-folds of the run: growth so fast that only the highest derivatives can answer it.
constexpr double sudden = 1e14;

}  // namespace

FrozenEquations::FrozenEquations(const CollocationScheme& scheme)
    : system_(scheme.system), slopes_(system_.expanded.size()) {
  for (const Relation& relation : system_.expanded) {
    std::vector<Stencil>& own = stencils_.emplace_back();
    for (const Jet jet : relation.jets)
      own.emplace_back(scheme.layout, jet.unknown, jet.order, std::array{0.0});
  }
}

void FrozenEquations::freeze(const Profile& profile, std::span<const Powers> powers, double t,
                             std::span<const double> rates) {
  const std::size_t n = n_cells_ = profile.n_cells();
  for (std::size_t row = 0; const Relation& relation : system_.expanded) {
    inputs_.assign((first_jet_axis + relation.jets.size() + relation.coefficients.size()) * n, 0);
    std::vector<simd::Operand> variables{{inputs_.data()}, {nullptr, t}};
    for (std::size_t i = 0; i < n; ++i) inputs_[i] = centre(profile.cell(i));
    const auto next = [&] { return &inputs_[variables.size() * n]; };
    for (const Stencil* stencil = stencils_[row].data(); const Jet jet : relation.jets) {
      for (std::size_t i = 0; i < n; ++i)
        next()[i] = !jet.is_rate ? stencil->value(profile.numbers(i), powers[i])
                    : jet.order == 0 && !rates.empty() ? rates[jet.unknown * n + i]
                                                       : 0;
      variables.push_back({next()});
      ++stencil;
    }
    for (const Tape& coefficient : relation.coefficients) {
      sample(coefficient, {inputs_.data(), n}, {next(), n});
      variables.push_back({next()});
    }
    const auto steps = evaluate_steps(relation.tape, relation.tape.size(), variables, n);
    std::vector<double>& slopes = slopes_[row++];
    slopes.clear();
    for (const Algebra::Id slope : relation.slopes)
      for (std::size_t i = 0; i < n; ++i) slopes.push_back(value_of(steps[slope], i));
  }
}

bool FrozenEquations::find_flow(std::size_t cell, double k) {
  const std::size_t n = system_.n_functions;
  solved_for_.assign(n * n, 0);
  given_.assign(n * n, 0);
  for (std::size_t i = 0; i < n; ++i)
    for (const double* slope = &slopes_[i][cell]; const Jet jet : system_.expanded[i].jets) {
      std::complex<double> entry = *slope;
      slope += n_cells_;
      if (jet.unknown >= n) continue;
      for (unsigned d = 0; d < jet.order; ++d) entry = {-k * entry.imag(), k * entry.real()};
      if (system_.unknowns[jet.unknown].evolves && !jet.is_rate)
        given_[i * n + jet.unknown] -= entry;
      else
        solved_for_[i * n + jet.unknown] += entry;
    }
  // Gauss and Jordan's elimination, as Eigen's takes ten times as long at these sizes.
  for (std::size_t j = 0; j < n; ++j) {
    std::size_t best = j;
    for (std::size_t i = j + 1; i < n; ++i)
      if (std::norm(solved_for_[i * n + j]) > std::norm(solved_for_[best * n + j])) best = i;
    const std::complex<double> inverse =
        std::conj(solved_for_[best * n + j]) / std::norm(solved_for_[best * n + j]);
    for (auto* matrix : {&given_, &solved_for_})
      for (std::size_t c = n; c-- > 0;) {
        std::swap((*matrix)[j * n + c], (*matrix)[best * n + c]);
        (*matrix)[j * n + c] *= inverse;
      }
    for (std::size_t i = 0; i < n; ++i)
      for (const auto factor = solved_for_[i * n + j]; auto* matrix : {&given_, &solved_for_})
        for (std::size_t c = 0; c < n && i != j; ++c)
          (*matrix)[i * n + c] -= factor * (*matrix)[j * n + c];
  }
  return std::ranges::all_of(given_,
                             [](auto entry) { return std::isfinite(entry.real() + entry.imag()); });
}

FrozenEquations::Spectrum FrozenEquations::spectrum(std::size_t cell, double k) {
  Spectrum found;
  if (!find_flow(cell, k)) return found;
  const auto include = [&](std::complex<double> rate) {
    found.growth = std::max(found.growth, rate.real());
    if (rate.real() > faint_growth * std::abs(rate.imag()) &&
        std::norm(rate) > std::norm(found.growing))
      found.growing = rate;
    found.largest = std::max({found.largest, std::abs(rate.real()), std::abs(rate.imag())});
    if (std::abs(rate.imag()) > std::abs(rate.real()))
      found.swing = std::max(found.swing, std::abs(rate.imag()));
  };
  const std::size_t n = system_.n_functions;
  if (n == 1) {
    include(given_[0]);
  } else if (n == 2) {
    const std::complex<double> half = (given_[0] - given_[3]) / 2.0;
    const std::complex<double> root = std::sqrt(half * half + given_[1] * given_[2]);
    for (const double sign : {-1, 1}) include((given_[0] + given_[3]) / 2.0 + sign * root);
  } else {
    Matrix real = zeros(2 * n, 2 * n);
    for (std::size_t i = 0; i < n * n; ++i) {
      real(i / n, i % n) = real(n + i / n, n + i % n) = given_[i].real();
      real(i / n, n + i % n) = -(real(n + i / n, i % n) = given_[i].imag());
    }
    std::ranges::for_each(eigenvalues(std::move(real), 0), include);
  }
  return found;
}

void FrozenEquations::damping(std::size_t cell, double k, double* rates) {
  const std::size_t n = system_.n_functions;
  const bool has_flow = find_flow(cell, k);
  for (std::size_t j = 0; j < n; ++j)
    rates[j] = has_flow ? std::max(-given_[j * n + j].real(), 0.0) : 0;
}

double FrozenEquations::fastest_speed(const Profile& profile) {
  const double k = shorter_wave / profile.range().width();
  double fastest = 0;
  for (std::size_t cell = 0; cell < n_cells_; ++cell)
    fastest = std::fmax(fastest, spectrum(cell, k).largest / k);
  return fastest;
}

std::optional<std::size_t> FrozenEquations::unbounded_growth(const Profile& profile, double until) {
  const double width = profile.range().width();
  for (std::size_t cell = 0; cell < n_cells_; ++cell)
    if (const double growth = spectrum(cell, shorter_wave / width).growth;
        growth * until > ill_posed_folds &&
        growth > faster * spectrum(cell, short_wave / width).growth &&
        growth > faint_growth * fastest_speed(profile) * shorter_wave / width)
      return cell;
  return std::nullopt;
}

void FrozenEquations::check_well_posed(const Profile& profile, double t, double until) {
  if (const auto cell = unbounded_growth(profile, until))
    throw Error(fmt::format(
        "the problem is ill-posed at t = {:.6g}, near x = {:.6g}: the finer a disturbance, the "
        "faster it grows, as in diffusion backwards. Check the sign of the highest derivative",
        t, centre(profile.cell(*cell))));
  for (const std::size_t cell : {std::size_t{0}, profile.n_cells() - 1})
    if (hides_growth(system_, profile, cell, {1, t, sudden / until}))
      throw Error(
          fmt::format("the problem is ill-posed at t = {:.6g}: near x = {:.6g}, a condition stands "
                      "at the wrong end. Diffusion takes one at each end, and transport takes its "
                      "own where the flow enters",
                      t, centre(profile.cell(cell))));
}

ShortWaves ShortWaves::of(const System& system, Interval range, double until) {
  const CollocationScheme scheme(system, 6);
  Profile start(scheme.layout, even_steps(range, 8));
  assign_starts(system, start);
  FrozenEquations frozen(scheme);
  frozen.freeze(start, powers_of(start.nodes), until / 2, {});
  const double k = shorter_wave * shorter_wave / range.width();
  ShortWaves waves;
  for (std::size_t cell = 0; cell < start.n_cells(); ++cell) {
    const FrozenEquations::Spectrum own = frozen.spectrum(cell, k);
    waves = {std::max(waves.speed, own.swing / k),
             std::max(waves.diffusivity, own.largest / k / k)};
  }
  return waves;
}

}  // namespace primitiva::internal::typed
