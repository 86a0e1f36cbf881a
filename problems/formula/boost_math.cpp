#include "problems/formula/boost_math.h"

#include "core/module_loader.h"

namespace primitiva::internal {

const BoostMath& boost_math() {
  static const auto* const functions =
      static_cast<const BoostMath*>(load_symbol(PRIMITIVA_BOOST_MODULE, "primitiva_boost_math"));
  return *functions;
}

}  // namespace primitiva::internal
