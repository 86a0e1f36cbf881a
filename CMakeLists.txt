cmake_minimum_required(VERSION 3.25)
project(primitiva VERSION 0.1.0 LANGUAGES CXX
  DESCRIPTION "Finite elements on an interval, with loads from neural-network antiderivatives")

option(PRIMITIVA_SOLVER "Build the solver and the program, which need deal.II" ON)
option(PRIMITIVA_TESTS "Build the tests and the examples" ${PROJECT_IS_TOP_LEVEL})
option(PRIMITIVA_PEERS "Build the benchmarks against other tools" OFF)
option(PRIMITIVA_FUZZERS "Build the libFuzzer targets, which need Clang" OFF)
option(PRIMITIVA_WERROR "Treat warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(GNUInstallDirs)
include(cmake/Targets.cmake)
include(cmake/Dependencies.cmake)

add_subdirectory(integrators)
add_subdirectory(problems)
if(PRIMITIVA_SOLVER)
  add_subdirectory(solver)
  add_subdirectory(bench)
  add_subdirectory(cli)
endif()
