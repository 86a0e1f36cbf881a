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
  unsigned order = 0;    ///< Of the derivative by x.
  bool is_rate = false;  ///< It is also differentiated by t.

  bool operator==(const Jet&) const = default;
};

inline Algebra::Id node_of(TapeBuilder& builder, Jet jet) {
  return builder.x(first_jet_axis +
                   (2 * jet.unknown + (jet.is_rate ? 1 : 0)) * (max_derivative + 1) + jet.order);
}

inline bool is_jet(const Node& node) { return node.op == Op::x && axis_of(node) >= first_jet_axis; }

inline Jet jet_of(const Node& node) {
  const auto index = static_cast<unsigned>(axis_of(node)) - first_jet_axis;
  const unsigned group = index / (max_derivative + 1);
  return {group / 2, index % (max_derivative + 1), group % 2 == 1};
}

inline std::vector<Jet> jets_in(const Algebra& algebra, Algebra::Id root) {
  std::vector<Jet> jets;
  for (const Algebra::Id id : algebra.nodes_of(root))
    if (is_jet(algebra[id])) jets.push_back(jet_of(algebra[id]));
  return jets;
}

}  // namespace primitiva::internal::typed
