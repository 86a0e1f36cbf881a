# A user's own project. It takes Primitiva from PRIMITIVA_GIT_URL if that is set, or else as installed.
cmake_minimum_required(VERSION 3.25)
project(consumer CXX)

if(PRIMITIVA_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(primitiva GIT_REPOSITORY ${PRIMITIVA_GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(primitiva)
else()
  find_package(primitiva REQUIRED)
endif()

add_executable(solve_problem ../../examples/solve_problem.cpp)
target_link_libraries(solve_problem primitiva::solver)

add_executable(integrators_alone integrators_alone.cpp)
target_link_libraries(integrators_alone primitiva::integrators)

add_executable(own_benchmark ../../examples/own_benchmark.cpp)
target_link_libraries(own_benchmark primitiva::benchmark)

# The adapter, with no word of deal.II.
add_executable(adapter with_dealii.cpp)
target_link_libraries(adapter primitiva::solver)

add_subdirectory(debug)
