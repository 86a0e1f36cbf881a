#pragma once

#include <map>

#include "integrators/loads/cells/vectors.h"
#include "integrators/loads/source/axis_table.h"
#include "integrators/loads/source/factors.h"
#include "integrators/loads/source/radial_means.h"
#include "integrators/models/box/radial_weights.h"

namespace primitiva::internal {

/// A model as rules on general cells read it. Its *variables* are its own x, y and z, or for a
/// radial source ρ and z. It fills in its tables as it is used, so one thread has it at a time.
class TabledSource {
public:
  /// `outline` is null unless the source is radial. It and the factors' modes must outlive this.
  TabledSource(const Factors& factors, const Outline* outline, double tolerance);

  unsigned n_variables() const { return static_cast<unsigned>(tables_.size()); }
  AxisTable& table(unsigned variable) { return tables_[variable]; }
  const AxisTable& table(unsigned variable) const { return tables_[variable]; }
  /// Sorted by their modes, the last one first.
  const std::vector<BoxWeights::Term>& terms() const { return terms_; }
  const Outline* outline() const { return outline_; }
  /// The first variable that is a plain coordinate, and which one a variable from there on is.
  unsigned first_plain() const { return outline_ != nullptr ? 1 : 0; }
  unsigned axis_of(unsigned variable) const { return variable + first_plain(); }
  unsigned variable_of(unsigned axis) const {
    return std::max(axis, first_plain()) - first_plain();
  }

  /// Of its own x, y and z.
  const Ranges& support() const { return support_; }
  /// Of its variables, on a box of its own x, y and z.
  Ranges variables_on(const Ranges& box) const;
  /// The least distance along an axis between the knots in and around those ranges of the
  /// variables.
  double least_spacing(unsigned axis, const Ranges& variables) const;
  /// U on a range of z, which is first cut to the support.
  Interval outline_on(Interval z) const;

  const RadialMeans& radial_means(unsigned degree) {
    return means_.try_emplace(degree, tables_[0], degree).first->second;
  }

  double tolerance() const { return tolerance_; }
  /// Of |f| over the support.
  double mean() const { return mean_; }
  /// ∫|f| as a share of the sum over the terms.
  double cancellation() const { return cancellation_; }
  /// The share of ∫|f| that the tables leave out, and that rounding by `blur` along each of its own
  /// axes can misplace.
  double dropped() const;
  double moved_by(const Coordinates& blur) const;

private:
  std::vector<AxisTable> tables_;
  std::vector<BoxWeights::Term> terms_;
  std::map<unsigned, RadialMeans> means_;
  const Outline* outline_;
  Ranges support_{};
  double tolerance_;
  double mean_;
  double cancellation_ = 1;
};

}  // namespace primitiva::internal
