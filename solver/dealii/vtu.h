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

/// Loads deal.II, which writes the file.
void write_vtu(const Profile& profile, std::ostream& stream);

}  // namespace primitiva::internal

/// The one entry point of the modules that hold deal.II.
extern "C" void primitiva_write_vtu(const primitiva::internal::Profile& profile,
                                    std::ostream& stream);
