# The program and the Python module each link these objects.
function(primitiva_objects target)
  file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${ARGN})
  add_library(${target} OBJECT ${sources})
  primitiva_configure(${target})
  primitiva_join_folders(${target})
  target_link_libraries(${target} PUBLIC primitiva_report primitiva::problems nlohmann_json::nlohmann_json)
endfunction()

add_library(primitiva_input STATIC input/problem_file.cpp input/values.cpp)
primitiva_configure(primitiva_input)
target_link_libraries(primitiva_input PUBLIC primitiva::problems PRIVATE fmt::fmt)

primitiva_objects(primitiva_light_commands options/*.cpp *.cpp)
target_link_libraries(primitiva_light_commands PUBLIC primitiva_input)
primitiva_objects(primitiva_requests requests/*.cpp)
primitiva_objects(primitiva_solve_command solve/*.cpp)
primitiva_objects(primitiva_bench_command benchmarks/*.cpp)
target_link_libraries(primitiva_requests PUBLIC primitiva::solver)
target_link_libraries(primitiva_solve_command PUBLIC primitiva::solver)
target_link_libraries(primitiva_bench_command PUBLIC primitiva_bench)
target_compile_definitions(primitiva_bench_command PRIVATE
  PRIMITIVA_BOX_MODULE="${CMAKE_SHARED_MODULE_PREFIX}primitiva_box_sweep${CMAKE_SHARED_MODULE_SUFFIX}")
