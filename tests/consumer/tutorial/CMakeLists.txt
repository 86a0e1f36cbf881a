# A project as deal.II's tutorials have them, with two lines for Primitiva.
cmake_minimum_required(VERSION 3.25)
find_package(deal.II 9.4 REQUIRED)
deal_ii_initialize_cached_variables()
project(poisson)

find_package(primitiva REQUIRED)
add_executable(poisson ../../../examples/dealii_poisson.cpp)
deal_ii_setup_target(poisson)
target_link_libraries(poisson primitiva::solver)
