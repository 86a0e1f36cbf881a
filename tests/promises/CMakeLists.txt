# What users wrote against each release. These files are never changed: a later release adds files
# of its own. Each program links only the target that its user was told to link.
function(primitiva_promise source library)
  cmake_path(GET source STEM name)
  add_executable(promise_${name} ${source})
  primitiva_configure(promise_${name})
  set_target_properties(promise_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  target_link_libraries(promise_${name} PRIVATE primitiva::${library})
  add_test(NAME promise_${name} COMMAND promise_${name})
endfunction()

primitiva_promise(0.1.0/integrators.cpp integrators)
primitiva_promise(0.1.0/problems.cpp problems)
primitiva_promise(0.1.0/solver.cpp solver)
primitiva_promise(0.1.0/dealii.cpp solver)
primitiva_promise(472be56/equations.cpp benchmark)
primitiva_promise(472be56/boxes.cpp solver)
