# What users wrote against the first release. These files are never changed: a later release adds
# files of its own. Each program links only the target that its user was told to link.
foreach(name integrators problems solver dealii)
  add_executable(promise_${name} 0.1.0/${name}.cpp)
  primitiva_configure(promise_${name})
  set_target_properties(promise_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  string(REPLACE dealii solver library ${name})
  target_link_libraries(promise_${name} PRIVATE primitiva::${library})
  add_test(NAME promise_${name} COMMAND promise_${name})
endforeach()
