#include <fmt/format.h>
#include <primitiva/chebyshev_integrator.h>
#include <primitiva/dnni_integrator.h>
#include <primitiva/load_report.h>
#include <primitiva/quadrature_integrators.h>

#include "core/doubles.h"
#include "core/sums.h"

namespace primitiva::internal {
namespace {

/// An integrator that has no tolerance of its own is held to this share of ∫|f|.
constexpr double tally_tolerance = 1e-10;

}  // namespace

IntervalTally::IntervalTally(const LoadIntegrator& source) : source_(&source) {
  report_.source_total = not_a_number;
  if (const auto* dnni = dynamic_cast<const DnniIntegrator*>(&source)) {
    const Antiderivative& model = dnni->model();
    if (!model.weights().shortfall.empty())
      report_.message =
          "the model missed its tolerance when it was fitted: " + model.weights().shortfall;
    report_.error_estimate = model.error_estimate();
    report_.source_total = model(model.domain().hi);
  } else if (dynamic_cast<const GaussIntegrator*>(&source) != nullptr) {
    // An estimate would cost more than the rule.
    report_.message = gauss_has_no_estimate;
    report_.error_estimate = not_a_number;
  } else {
    asks_errors_ = true;
  }
}

void IntervalTally::integrate(std::span<const double> nodes, Moments moments) {
  const std::size_t n_cells = moments.n_cells();
  std::vector<double> errors(asks_errors_ ? n_cells : 0, not_a_number);
  source_->integrate(nodes, moments, errors);
  const bool is_exact = dynamic_cast<const DnniIntegrator*>(source_) != nullptr ||
                        dynamic_cast<const ChebyshevIntegrator*>(source_) != nullptr;
  (is_exact ? report_.exact_cells : report_.quadrature_cells) += n_cells;
  report_.deposited += std::reduce(&moments(0, 0), &moments(0, 0) + n_cells);
  report_.error_estimate += size_of(errors);
  for (unsigned k = 0; k <= std::min(moments.degree(), 1U) && asks_errors_; ++k)
    magnitude_ += size_of({&moments(0, k), n_cells});
}

LoadReport IntervalTally::report() const {
  LoadReport report = report_;
  if (asks_errors_ && std::isnan(report.error_estimate))
    report.message = "the integrator gave no error estimate";
  else if (asks_errors_ && report.error_estimate > tally_tolerance * magnitude_)
    report.message =
        fmt::format("the integrator's error estimate {:.2g} is above {:.2g}, which is {} of ∫|f|",
                    report.error_estimate, tally_tolerance * magnitude_, tally_tolerance);
  report.status = report.message.empty() ? Status::ok : Status::inaccurate;
  return report;
}

}  // namespace primitiva::internal
