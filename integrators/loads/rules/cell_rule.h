#pragma once

#include "integrators/loads/rules/patch_rule.h"
#include "integrators/loads/rules/radial_rule.h"

namespace primitiva::internal {

/// What rules have added up, for a factor of 1.
struct Deposit {
  double total = 0;
  double magnitude = 0;  ///< ∫|f|, from below.
  double error = 0;
  Coordinates blur{};  ///< How far rounding may have moved a point, in the source's coordinates.
  std::size_t n_exact_cells = 0;  ///< From antiderivatives.
  std::size_t n_cells = 0;        ///< By quadrature.
  std::size_t n_points = 0;
};

/// The loads of one cell of any kind, for a source that may travel.
class CellRule {
public:
  /// The arguments must outlive it.
  CellRule(const CellData& cells, LocalModel& model)
      : cells_(cells),
        model_(model),
        patches_(cells, model),
        radial_(cells, model.source()),
        sums_(cells.n_products + n_tail_sums) {}

  /// Adds what the cell gets during this share of the travel, with up to that absolute error.
  void add(std::size_t cell, const SourceFrame& frame, Interval time, double absolute,
           std::span<double> loads, Deposit& deposit);

private:
  void settle_on_knots(Patch& patch, const Coordinates& rounding) const;
  bool is_straight_simplex(const Patch& patch) const;
  bool is_affine_simplex(const Patch& patch) const;
  bool splits_into_simplices(const Patch& patch) const;
  /// Adds to `sums_`.
  void add_part(const SubSimplex& part, const Patch& whole, Accuracy accuracy);
  // These add to *loads*: one for each test function, the integral, and the tail of the sums.
  void add_sums(std::span<double> loads);
  void add_still(const Patch& patch, Accuracy accuracy, std::span<double> loads);
  void add_moving(const Patch& start, const Coordinates& travel, Accuracy accuracy,
                  std::span<double> loads);
  void add_split(const Patch& start, const Coordinates& travel, Accuracy accuracy,
                 std::span<double> loads);

  const CellData& cells_;
  LocalModel& model_;
  PatchRule patches_;
  RadialRule radial_;
  bool is_exact_ = false;  ///< Whether the cell in hand has used that.
  std::vector<double> loads_;
  std::vector<double> sums_;
  std::vector<double> part_sums_;
  /// For the simplices of a parallelogram or a parallelepiped, with all polynomials of the total
  /// degree of its test functions.
  std::optional<CellSet> simplex_kind_;
  std::unique_ptr<CellRule> simplex_rule_;
};

}  // namespace primitiva::internal
