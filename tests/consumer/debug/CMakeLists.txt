# A debug build of a deal.II program, with Primitiva linked before deal.II and after it.
set(CMAKE_BUILD_TYPE Debug)
find_package(deal.II 9.4 REQUIRED)
deal_ii_initialize_cached_variables()

add_executable(primitiva_first ../with_dealii.cpp)
target_link_libraries(primitiva_first primitiva::solver)
deal_ii_setup_target(primitiva_first DEBUG)

add_executable(dealii_first ../with_dealii.cpp)
deal_ii_setup_target(dealii_first DEBUG)
target_link_libraries(dealii_first primitiva::solver)

# All of the program is in a shared library, and only that is set up by deal.II.
add_library(inner SHARED ../with_dealii.cpp)
deal_ii_setup_target(inner DEBUG)
target_link_libraries(inner primitiva::solver)
file(CONFIGURE OUTPUT empty.cpp CONTENT "")
add_executable(through_a_library ${CMAKE_CURRENT_BINARY_DIR}/empty.cpp)
target_link_libraries(through_a_library primitiva::solver inner)
