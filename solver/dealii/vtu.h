#pragma once

#include <ostream>
#include <vector>

namespace primitiva::internal {

/// u and u' at ascending points.
struct Profile {
  std::vector<double> x;
  std::vector<double> u;
  std::vector<double> du;
};

void write_vtu(const Profile& profile, std::ostream& stream);

}  // namespace primitiva::internal
