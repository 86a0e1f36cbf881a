# The package `primitiva`, in <build>/python. It finds the libraries in the build's lib/, or, in a
# wheel, in a lib/ of its own.
file(GLOB sources CONFIGURE_DEPENDS bindings/*.cpp)
Python_add_library(primitiva_python MODULE WITH_SOABI ${sources})
primitiva_configure(primitiva_python)
primitiva_join_folders(primitiva_python)
set(package ${PROJECT_BINARY_DIR}/python/primitiva)
set_target_properties(primitiva_python PROPERTIES OUTPUT_NAME _core CXX_VISIBILITY_PRESET hidden
  LIBRARY_OUTPUT_DIRECTORY ${package} INSTALL_RPATH "$ORIGIN/lib")
target_link_options(primitiva_python PRIVATE
  LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
target_compile_definitions(primitiva_python PRIVATE PRIMITIVA_VERSION="${PROJECT_VERSION}")
target_link_libraries(primitiva_python PRIVATE pybind11::headers
  primitiva_light_commands primitiva_requests primitiva_solve_command primitiva_bench_command)
add_dependencies(primitiva_python primitiva_box_sweep primitiva_torch_helper)

file(GLOB files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/primitiva
  primitiva/*.py primitiva/*.pyi primitiva/py.typed)
foreach(file IN LISTS files)
  add_custom_command(OUTPUT ${package}/${file} DEPENDS primitiva/${file} VERBATIM
    COMMAND ${CMAKE_COMMAND} -E copy ${CMAKE_CURRENT_SOURCE_DIR}/primitiva/${file} ${package})
endforeach()
list(TRANSFORM files PREPEND ${package}/)
add_custom_target(primitiva_python_files DEPENDS ${files})
add_dependencies(primitiva_python primitiva_python_files)

if(SKBUILD)
  install(TARGETS primitiva_python LIBRARY DESTINATION primitiva COMPONENT python)
  install(TARGETS primitiva_integrators primitiva_problems primitiva_solver primitiva_benchmark
                  primitiva_torch primitiva_boost_math primitiva_box_sweep
                  primitiva_torch_helper
    RUNTIME DESTINATION primitiva/lib COMPONENT python
    LIBRARY DESTINATION primitiva/lib COMPONENT python NAMELINK_SKIP)
endif()
