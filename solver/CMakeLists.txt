file(GLOB sources CONFIGURE_DEPENDS *.cpp adaptivity/*.cpp equation/*.cpp fem/*.cpp)
primitiva_library(solver EXPORT primitiva_solver SOURCES ${sources} dealii/vtu.cpp)
# The library itself never calls deal.II; its users may, through <primitiva/dealii.h>.
target_link_libraries(primitiva_solver
  PUBLIC primitiva::integrators primitiva::problems INTERFACE primitiva::dealii PRIVATE fmt::fmt primitiva_highway)
# Packing the banded solve's sums into vectors only lengthens the chain that each step waits on.
set_source_files_properties(fem/banded.cpp PROPERTIES COMPILE_OPTIONS -fno-tree-slp-vectorize)
primitiva_tables(primitiva_solver SOURCES dealii/tabulate_main.cpp LIBRARIES primitiva::dealii)

# A module that writes VTU with one build of deal.II. The solver knows its file by `macro`.
function(primitiva_vtu_module target macro build)
  primitiva_module(${target} dealii/vtu_module.cpp)
  target_compile_features(${target} PRIVATE cxx_std_20)
  target_link_libraries(${target} PRIVATE ${DEAL_II_TARGET_${build}} primitiva::dealii)
  target_compile_definitions(${target} PRIVATE ${DEAL_II_USER_DEFINITIONS_${build}})
  target_compile_definitions(primitiva_solver PRIVATE ${macro}="$<TARGET_FILE_NAME:${target}>")
  add_dependencies(primitiva_solver ${target})
endfunction()

primitiva_vtu_module(primitiva_vtu PRIMITIVA_VTU_MODULE RELEASE)
if(TARGET "${DEAL_II_TARGET_DEBUG}")
  primitiva_vtu_module(primitiva_vtu_debug PRIMITIVA_VTU_DEBUG_MODULE DEBUG)
  target_compile_options(primitiva_vtu_debug PRIVATE -UNDEBUG -O0)
  target_compile_definitions(primitiva_solver PRIVATE
    PRIMITIVA_DEALII_DEBUG_LIBRARY="$<TARGET_SONAME_FILE_NAME:${DEAL_II_TARGET_DEBUG}>")
endif()
