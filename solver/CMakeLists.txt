file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "_main.cpp$")
primitiva_library(solver EXPORT primitiva_solver SOURCES ${sources})
target_include_directories(primitiva_solver SYSTEM PRIVATE ${PRIMITIVA_EIGEN_INCLUDE})
# In a virtual machine, asking for the sizes of the caches takes longer than all that Eigen does here.
target_compile_definitions(primitiva_solver PRIVATE EIGEN_NO_CPUID)
# The library itself never calls deal.II; its users may, through <primitiva/dealii.h>.
target_link_libraries(primitiva_solver
  PUBLIC primitiva::integrators primitiva::problems INTERFACE primitiva::dealii PRIVATE fmt::fmt primitiva_highway)
# Packing the banded solve's sums into vectors only lengthens the chain that each step waits on.
set_source_files_properties(linear/fem/banded.cpp PROPERTIES COMPILE_OPTIONS -fno-tree-slp-vectorize)
primitiva_tables(primitiva_solver SOURCES dealii/tabulate_main.cpp LIBRARIES primitiva::dealii)
