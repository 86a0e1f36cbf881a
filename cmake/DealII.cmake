# Defines primitiva::dealii, the release build of deal.II. Its own deal_ii_setup_target would force
# its compiler flags and build types on every dependent.
find_package(deal.II 9.4 REQUIRED)
if(NOT TARGET primitiva::dealii)
  include(${DEAL_II_TARGET_CONFIG})
  add_library(primitiva::dealii INTERFACE IMPORTED GLOBAL)
  target_include_directories(primitiva::dealii INTERFACE ${DEAL_II_INCLUDE_DIRS})
  target_compile_definitions(primitiva::dealii INTERFACE ${DEAL_II_USER_DEFINITIONS})
  target_link_libraries(primitiva::dealii INTERFACE ${DEAL_II_TARGET_RELEASE})
endif()
