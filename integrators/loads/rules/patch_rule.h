#pragma once

#include "integrators/loads/rules/outer_rule.h"

namespace primitiva::internal {

/// The integral over a patch, for a source at rest. It promises the error in its sums.
///
/// 1. Shrink the patch around the source's support.
/// 2. If a few tensor Gauss rules cover it, by the bounds of `LocalModel`, take those.
/// 3. Otherwise the source jumps there, or is thin and lies across the patch. Then nest integrals
///    along its variables, each cut where the source has a knot.
class PatchRule {
public:
  /// The arguments must outlive it.
  PatchRule(const CellData& cells, LocalModel& model)
      : cells_(cells), model_(model), lines_(model, cells.degree) {}

  void add(Patch patch, Accuracy accuracy, std::span<double> sums);
  /// Only if one tensor rule will do.
  bool add_if_smooth(const Patch& patch, std::span<double> sums);

  std::size_t n_points() const { return lines_.n_points(); }

private:
  struct Cover {
    std::vector<Patch> patches;
    std::size_t n_tried = 0;
    std::size_t n_points = 0;
  };

  Ranges variables_on(const Patch& patch) const;
  LocalModel::Smoothness fit(const Patch& patch);
  /// Whether a jump or a kink of the source may pass through the patch.
  bool is_crossed(const Patch& patch) const;
  std::optional<RuleChoice> choose(const Patch& patch);
  bool cover(const Patch& patch, Cover& found);
  std::array<Coordinates, 3> sharpness(const Patch& patch) const;
  std::array<Patch, 2> halves(const Patch& patch) const;
  std::size_t n_crossings(const Patch& patch) const;
  std::array<unsigned, 3> nesting_order(const Patch& patch) const;
  void add_nested(const Patch& patch, Accuracy accuracy, std::span<double> sums);
  void add_level(const Patch& patch, unsigned variable, Accuracy accuracy, std::span<double> sums);

  const CellData& cells_;
  LocalModel& model_;
  LineRule lines_;
  bool lacks_breakpoints_ = false;
  std::size_t n_lines_ = 0;  ///< Of the nested integral that is under way.
};

}  // namespace primitiva::internal
