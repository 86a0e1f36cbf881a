add_executable(primitiva_program command_line.cpp main.cpp printing.cpp)
primitiva_configure(primitiva_program)
primitiva_join_folders(primitiva_program)
set_target_properties(primitiva_program PROPERTIES OUTPUT_NAME primitiva ENABLE_EXPORTS ON)
target_link_libraries(primitiva_program PRIVATE primitiva_light_commands Boost::program_options)
target_compile_definitions(primitiva_program PRIVATE
  PRIMITIVA_VERSION="${PROJECT_VERSION}"
  PRIMITIVA_SOLVE_MODULE="$<TARGET_FILE_NAME:primitiva_commands>"
  PRIMITIVA_BENCH_MODULE="$<TARGET_FILE_NAME:primitiva_bench_commands>")
install(TARGETS primitiva_program)

# The commands that need the solver are in modules, so that the others do not wait for its
# libraries. The modules use the program's own symbols.
primitiva_module(primitiva_commands)
target_link_libraries(primitiva_commands
  PRIVATE primitiva_program primitiva_requests primitiva_solve_command)
primitiva_module(primitiva_bench_commands)
target_link_libraries(primitiva_bench_commands
  PRIVATE primitiva_program primitiva_requests primitiva_bench_command)
