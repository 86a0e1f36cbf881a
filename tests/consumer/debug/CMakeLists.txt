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
