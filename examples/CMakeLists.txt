set(names solve_problem solve_request typed_equations own_integrator own_benchmark antiderivatives
  dealii_poisson dealii_heat array_loads)
if(DEAL_II_WITH_P4EST AND DEAL_II_WITH_TRILINOS)
  list(APPEND names dealii_laser)
endif()
foreach(name IN LISTS names)
  add_executable(example_${name} ${name}.cpp)
  primitiva_configure(example_${name})
  set_target_properties(example_${name} PROPERTIES
    OUTPUT_NAME ${name} RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  target_link_libraries(example_${name} PRIVATE primitiva::solver)
endforeach()
target_link_libraries(example_own_benchmark PRIVATE primitiva::benchmark)
