#pragma once

#include <primitiva/antiderivative.h>
#include <primitiva/integrand.h>
#include <primitiva/status.h>

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

namespace primitiva {

/// Told what is being done, and which share of it is done.
using Progress = std::function<void(const std::string& task, double done)>;

enum class Activation { tanh, sigmoid };

/// The curve through measured samples: as close as their noise deserves, or straight between them.
enum class Interpolation { smooth, linear };

/// The network and the training of `Recipe::paper`.
struct PaperRecipe {
  unsigned depth = 3;   ///< Hidden layers.
  unsigned width = 10;  ///< Units in each.
  Activation activation = Activation::tanh;
  unsigned points = 100;
  unsigned epochs = 3000;
  std::uint64_t seed = 1;
};

struct FitOptions {
  /// Bounds the error by this share of ∫|f|, or of |∫f| where that is infinite, or of the largest
  /// partial integral if |∫f| is then 0. If not set, it is
  /// 1e-12 for the fast recipe and 1e-8 for the deep one; data and the paper's recipe then have
  /// none.
  std::optional<double> tolerance;
  Recipe recipe = Recipe::fast;
  PaperRecipe paper;
  /// The budget: how many pieces may be trained, kept or not.
  std::size_t max_pieces = 250'000;
  /// A callable is also checked at this many even steps across the domain's finite part.
  std::size_t scan_points = 1000;
  Progress progress;
  std::string description;  ///< What f is, for people. Model files and exports keep it.
  std::uint64_t seed = 1;   ///< Of the deep recipe's starting weights.
  Interpolation interpolation = Interpolation::smooth;  ///< For samples.
};

struct FitReport {
  Status status = Status::ok;
  std::string message;        ///< What fell short, if anything did.
  double error_estimate = 0;  ///< Absolute.
  std::size_t evaluations = 0;
  double seconds = 0;  ///< Without what a process pays once.
  StopReason reason = StopReason::reached;
};

struct Fit {
  Antiderivative model;
  FitReport report;
};

struct Integral {
  double value = 0;
  FitReport report;
};

/// Trains N1 and N2 for f. The domain may be infinite, and the tolerance holds at every x in it.
/// Throws if f is undefined on part of the domain or its integral diverges.
Fit fit(const Integrand& f, Interval domain, const FitOptions& options = {});

/// Trains N1 and N2 on measured values `f` at the strictly ascending `x`, as closely as their noise
/// deserves. The error estimate includes the noise and the gaps between the samples.
Fit fit(std::span<const double> x, std::span<const double> f, const FitOptions& options = {});

/// ∫ f from a to b, in either order. As `fit`, but only the total has to hold to the tolerance.
Integral integrate(const Integrand& f, double a, double b, const FitOptions& options = {});

/// The same for samples: over all of them, or from `limits.lo` to `limits.hi` with the estimate of
/// that window alone. Straight lines need no network, so they have no limit on their count.
Integral integrate(std::span<const double> x, std::span<const double> f,
                   std::optional<Interval> limits = {}, const FitOptions& options = {});

}  // namespace primitiva
