#pragma once

#include <primitiva/driver.h>

#include "integrators/loads/by_name.h"
#include "problems/formula/tape.h"

namespace primitiva::internal {

using SharedIntegrator = std::shared_ptr<const LoadIntegrator>;

/// How closely a source is fitted: for a solution of this tolerance, if it has one.
using FitFor = std::optional<double>;
inline constexpr FitFor closest_fit = 0;

/// f as a source, to be set up as the options say.
SourceTerm source_term(const Integrand& f, Interval domain, const LoadOptions& options,
                       FitFor fit_for);
/// That of a request for a `Problem`, without its point loads. Throws if it does not cover the
/// domain.
SourceTerm source_term(const SolveRequest& request, FitFor fit_for);

/// Sets sources up, and keeps those of the last request for the next.
class SourceCache {
public:
  /// Starts on a request, which must outlive the calls for it.
  void start(const SolveRequest& request);
  SharedIntegrator integrator_for(const SourceTerm& term);

  Method method() const { return method_; }

  /// For the request so far; see `SolveResult`.
  double setup_seconds = 0;
  double once_seconds = 0;

private:
  /// All that a source depends on.
  struct Key {
    Tape formula;
    const void* stored = nullptr;  ///< The data or the model, which the entry's term keeps alive.
    std::vector<double> numbers;   ///< The breaks, or a family's parameters.
    Interval domain;
    double tolerance = 0;
    std::tuple<Method, unsigned, unsigned, Recipe, std::optional<double>, std::uint64_t,
               std::size_t>
        settings;

    bool operator==(const Key&) const = default;
  };
  struct Entry {
    Key key;
    SourceTerm term;
    SharedIntegrator integrator;
  };

  /// Nothing for a callable, which cannot be compared.
  std::optional<Key> key_of(const SourceTerm& term) const;

  const SolveRequest* request_ = nullptr;
  Method method_ = Method::dnni;
  bool was_own_ = false;  ///< The last request made its own integrators.
  std::vector<Entry> earlier_;
  std::vector<Entry> entries_;
};

}  // namespace primitiva::internal
