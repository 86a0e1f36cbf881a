#include "solver/system/steady/start.h"

#include <fmt/format.h>
#include <primitiva/status.h>

#include "core/intervals.h"
#include "solver/system/discrete/measures.h"
#include "solver/system/discrete/newton.h"
#include "solver/system/space/dense.h"

namespace primitiva::internal::typed {
namespace {

/// Each further power costs this many times more, so that it is used only where it must be.
constexpr double power_cost = 8;
constexpr unsigned max_power = 4;
/// A condition such as radiation takes some steps, and linear ones take two.
constexpr int max_steps = 50;
constexpr double settled_share = 1e-10;

/// Polynomials in the share s of the range, fitted to the conditions by Gauss–Newton steps.
class Polynomials {
public:
  Polynomials(const System& system, const Profile& guessed, double level)
      : guessed_(guessed), powers_(system.unknowns.size()) {
    const auto add = [&](const Relation& relation, double x) {
      if (std::ranges::all_of(relation.jets,
                              [&](Jet jet) { return system.unknowns[jet.unknown].is_named(); }))
        conditions_.emplace_back(&relation, x);
    };
    for (const Relation& relation : system.left) add(relation, guessed.range().lo);
    for (const Relation& relation : system.right) add(relation, guessed.range().hi);
    for (const Jump& jump : system.jumps)
      if (jump.role == Jump::Role::condition) add(jump.size, jump.position);
    for (unsigned j = 0; j < system.n_functions; ++j) {
      if (system.unknowns[j].start) continue;
      unsigned count = 0;
      unsigned highest = 0;
      for (const auto& condition : conditions_) {
        count += std::ranges::count(condition.first->jets, j, &Jet::unknown) > 0 ? 1U : 0U;
        for (const Jet jet : condition.first->jets)
          if (jet.unknown == j) highest = std::max(highest, jet.order);
      }
      powers_[j].resize(std::clamp(count + highest, 1U, max_power + 1));
      powers_[j][0] = level;
      n_columns_ += powers_[j].size();
    }
  }

  void meet_conditions() {
    for (int i = 0; i < max_steps && n_columns_ > 0 && !conditions_.empty() && step(); ++i) {
    }
  }

  double at(unsigned unknown, double x) const {
    double sum = 0;
    for (unsigned m = 0; m < powers_[unknown].size(); ++m)
      sum += powers_[unknown][m] * shape(m, 0, x);
    return sum;
  }

private:
  /// That derivative of s^m.
  double shape(unsigned m, unsigned order, double x) const {
    if (order > m) return 0;
    const Interval range = guessed_.range();
    double value = 1;
    for (unsigned d = 0; d < m; ++d) value *= (d < order ? m - d : x - range.lo) / range.width();
    return value;
  }

  std::span<const simd::Operand> evaluate_at(const Relation& relation, double x) const {
    std::vector<simd::Operand> variables{{nullptr, x}, {nullptr, 0}};
    for (const Jet jet : relation.jets) {
      double value = guessed_.at(jet.unknown, jet.order, x);
      for (unsigned m = 0; const double factor : powers_[jet.unknown])
        value += factor * shape(m++, jet.order, x);
      variables.push_back({nullptr, value});
    }
    for (const Tape& coefficient : relation.coefficients)
      variables.push_back({nullptr, value_at(coefficient, x)});
    return evaluate_steps(relation.tape, relation.tape.size(), variables, 1);
  }

  /// Returns whether it has moved.
  bool step() {
    Matrix slopes = zeros(conditions_.size(), n_columns_);
    Matrix values = zeros(conditions_.size(), 1);
    for (std::size_t i = 0; const auto& [relation, x] : conditions_) {
      const auto steps = evaluate_at(*relation, x);
      values(i, 0) = steps[relation->value].constant;
      for (std::size_t k = 0; const Jet jet : relation->jets) {
        std::size_t column = 0;
        for (unsigned j = 0; j < jet.unknown; ++j) column += powers_[j].size();
        for (unsigned m = 0; m < powers_[jet.unknown].size(); ++m)
          slopes(i, column + m) += steps[relation->slopes[k]].constant * shape(m, jet.order, x) *
                                   std::pow(power_cost, -1.0 * m);
        ++k;
      }
      // It may be defined once the others hold, as where it reads a table.
      if (!std::isfinite(values(i, 0))) {
        values(i, 0) = 0;
        for (std::size_t column = 0; column < n_columns_; ++column) slopes(i, column) = 0;
      }
      ++i;
    }
    const Eigen::VectorXd change = least_squares(slopes, values);
    bool has_moved = false;
    for (auto next = change.begin(); std::vector<double> & factors : powers_) {
      double size = 0;
      for (const double factor : factors) size += std::abs(factor);
      for (int m = 0; double& factor : factors) {
        const double own = *next++ * std::pow(power_cost, m--);
        factor -= own;
        has_moved |= std::abs(own) > settled_share * size;
      }
    }
    return has_moved;
  }

  const Profile& guessed_;
  std::vector<std::pair<const Relation*, double>> conditions_;  ///< Each with its place.
  std::vector<std::vector<double>> powers_;  ///< Empty for an unknown that is given.
  std::size_t n_columns_ = 0;
};

}  // namespace

void assign_starts(const System& system, Profile& profile, bool only_if_it_evolves) {
  for (unsigned j = 0; j < system.unknowns.size(); ++j) {
    const Unknown& unknown = system.unknowns[j];
    if (const std::optional<Tape>& start = unknown.start;
        start && (unknown.evolves || !only_if_it_evolves))
      profile.assign(j, [&](std::span<const double> x, std::span<double> values) {
        sample(*start, x, values);
        for (std::size_t i = 0; i < x.size(); ++i)
          if (!std::isfinite(values[i]))
            throw Error(fmt::format("the {} of {} is not finite at x = {:.9g}",
                                    system.has_time ? "initial value" : "guess", unknown.name,
                                    x[i]));
      });
  }
  if (!only_if_it_evolves) assign_numbers(system, profile);
}

Profile first_guess(const CollocationScheme& scheme, std::vector<double> nodes, Seed seed) {
  const System& system = scheme.system;
  Profile guessed(scheme.layout, std::move(nodes));
  assign_starts(system, guessed);
  Polynomials polynomials(system, guessed, seed.level);
  if (seed.meets_conditions) polynomials.meet_conditions();

  Profile profile = guessed;
  const Interval range = profile.range();
  for (unsigned j = 0; j < system.n_functions; ++j) {
    if (system.unknowns[j].start) continue;
    const double size =
        std::max(std::abs(polynomials.at(j, range.lo)), std::abs(polynomials.at(j, range.hi)));
    const double height = size > 0 ? size : 1;
    const unsigned order = system.unknowns[j].order + system.unknowns[j].spare_order;
    profile.assign(j, [&](std::span<const double> x, std::span<double> values) {
      for (std::size_t i = 0; i < x.size(); ++i) {
        const double s = to_local(range, x[i]);
        values[i] = polynomials.at(j, x[i]) +
                    height * (seed.bump * (1 - s * s) + seed.ramp * std::pow((1 + s) / 2, order));
      }
    });
  }
  assign_numbers(system, profile);
  return profile;
}

}  // namespace primitiva::internal::typed
