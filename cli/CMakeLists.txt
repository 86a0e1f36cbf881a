# The commands that need the solver are in a module, so that the others do not wait for its
# libraries. It uses the program's own symbols.
set(with_solver commands/solve.cpp commands/bench.cpp commands/paper.cpp commands/problem.cpp)
file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp commands/*.cpp)
list(REMOVE_ITEM sources ${with_solver})

add_executable(primitiva_program ${sources})
primitiva_configure(primitiva_program)
set_target_properties(primitiva_program PROPERTIES OUTPUT_NAME primitiva ENABLE_EXPORTS ON)
target_link_libraries(primitiva_program
  PRIVATE primitiva_figures Boost::program_options nlohmann_json::nlohmann_json)
target_compile_definitions(primitiva_program PRIVATE
  PRIMITIVA_VERSION="${PROJECT_VERSION}"
  PRIMITIVA_SOLVER_MODULE="${CMAKE_SHARED_MODULE_PREFIX}primitiva_commands${CMAKE_SHARED_MODULE_SUFFIX}")
install(TARGETS primitiva_program)

primitiva_module(primitiva_commands ${with_solver})
target_link_libraries(primitiva_commands
  PRIVATE primitiva_program primitiva_bench nlohmann_json::nlohmann_json)
