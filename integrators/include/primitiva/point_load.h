#pragma once

namespace primitiva {

/// `weight` · δ(x − `position`), as a part of a source.
struct PointLoad {
  double position = 0;
  double weight = 0;
};

}  // namespace primitiva
