file(GLOB sources CONFIGURE_DEPENDS *.cpp adaptivity/*.cpp equation/*.cpp fem/*.cpp
  io/*.cpp quantities/*.cpp)
primitiva_library(solver EXPORT primitiva_solver SOURCES ${sources})
# The library itself never calls deal.II; its users may, through <primitiva/dealii.h>.
target_link_libraries(primitiva_solver
  PUBLIC primitiva::integrators primitiva::problems INTERFACE primitiva::dealii PRIVATE fmt::fmt primitiva_highway)
# Packing the banded solve's sums into vectors only lengthens the chain that each step waits on.
set_source_files_properties(fem/banded.cpp PROPERTIES COMPILE_OPTIONS -fno-tree-slp-vectorize)
primitiva_tables(primitiva_solver SOURCES dealii/tabulate_main.cpp LIBRARIES primitiva::dealii)
