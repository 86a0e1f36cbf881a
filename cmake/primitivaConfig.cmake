# find_package(primitiva) defines
#   primitiva::integrators  fits, models and load integrators; enough for the deal.II adapter
#   primitiva::problems     formulas and problems
#   primitiva::solver       the solver, if deal.II is found or the component "solver" is asked for
#   primitiva::benchmark    the break-even benchmark, which comes with the solver

include(${CMAKE_CURRENT_LIST_DIR}/primitiva_core.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/Standard.cmake)

if(primitiva_FIND_COMPONENTS MATCHES "solver|benchmark" OR NOT primitiva_FIND_COMPONENTS)
  find_package(deal.II 9.4 QUIET)
  if(deal.II_FOUND AND EXISTS ${CMAKE_CURRENT_LIST_DIR}/primitiva_solver.cmake)
    include(${CMAKE_CURRENT_LIST_DIR}/DealII.cmake)
    include(${CMAKE_CURRENT_LIST_DIR}/primitiva_solver.cmake)
  endif()
endif()

foreach(primitiva_component IN LISTS primitiva_FIND_COMPONENTS)
  if(NOT TARGET primitiva::${primitiva_component} AND primitiva_FIND_REQUIRED_${primitiva_component})
    set(primitiva_FOUND FALSE)
    set(primitiva_NOT_FOUND_MESSAGE
      "Its components are integrators, problems, solver and benchmark. The last two need deal.II 9.4 or later.")
  endif()
endforeach()
