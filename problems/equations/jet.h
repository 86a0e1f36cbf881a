#pragma once

#include "problems/formula/algebra.h"
#include "problems/formula/parser.h"

namespace primitiva::internal::typed {

/// The axes of a typed equation's tape that come before those of the jets.
inline constexpr unsigned x_axis = 0;
inline constexpr unsigned t_axis = 1;
inline constexpr unsigned first_jet_axis = 2;

/// An unknown or one of its derivatives, as a variable of a formula.
struct Jet {
  unsigned unknown = 0;
  unsigned order = 0;      ///< Of the derivative by x.
  bool is_rate = false;    ///< It is also differentiated by t.
  bool is_before = false;  ///< At an inner node, it is taken from the left.

  bool operator==(const Jet&) const = default;
};

inline Algebra::Id node_of(TapeBuilder& builder, Jet jet) {
  const unsigned group = 4 * jet.unknown + (jet.is_before ? 2 : 0) + (jet.is_rate ? 1 : 0);
  return builder.x(first_jet_axis + group * (max_derivative + 1) + jet.order);
}

inline bool is_jet(const Node& node) { return node.op == Op::x && axis_of(node) >= first_jet_axis; }

inline Jet jet_of(const Node& node) {
  const auto index = static_cast<unsigned>(axis_of(node)) - first_jet_axis;
  const unsigned group = index / (max_derivative + 1);
  return {group / 4, index % (max_derivative + 1), group % 2 == 1, group % 4 >= 2};
}

inline std::vector<Jet> jets_in(const Algebra& algebra, Algebra::Id root) {
  std::vector<Jet> jets;
  for (const Algebra::Id id : algebra.nodes_of(root))
    if (is_jet(algebra[id])) jets.push_back(jet_of(algebra[id]));
  return jets;
}

inline bool holds(const Algebra& algebra, Algebra::Id root, unsigned unknown) {
  return std::ranges::count(jets_in(algebra, root), unknown, &Jet::unknown) > 0;
}

/// `root` with `other(jet)` in the place of each jet for which that gives a node.
template <class Other>
Algebra::Id with_jets(Algebra& algebra, Algebra::Id root, const Other& other) {
  std::map<Algebra::Id, Algebra::Id> others;
  for (const Jet jet : jets_in(algebra, root))
    if (const std::optional<Algebra::Id> own = other(jet)) others[node_of(algebra, jet)] = *own;
  return others.empty() ? root : algebra.replace(root, others);
}

}  // namespace primitiva::internal::typed
