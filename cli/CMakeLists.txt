# The commands that need the solver are in modules, so that the others do not wait for its
# libraries. The modules use the program's own symbols.
file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp commands/*.cpp)
list(REMOVE_ITEM sources commands/request_reader.cpp)

add_library(primitiva_input STATIC input/problem_file.cpp input/values.cpp)
primitiva_configure(primitiva_input)
target_link_libraries(primitiva_input PUBLIC primitiva::problems PRIVATE fmt::fmt)

add_executable(primitiva_program ${sources})
primitiva_configure(primitiva_program)
primitiva_join_folders(primitiva_program)
set_target_properties(primitiva_program PROPERTIES OUTPUT_NAME primitiva ENABLE_EXPORTS ON)
target_link_libraries(primitiva_program
  PRIVATE primitiva_report primitiva_input Boost::program_options nlohmann_json::nlohmann_json)
target_compile_definitions(primitiva_program PRIVATE
  PRIMITIVA_VERSION="${PROJECT_VERSION}"
  PRIMITIVA_SOLVE_MODULE="$<TARGET_FILE_NAME:primitiva_commands>"
  PRIMITIVA_BENCH_MODULE="$<TARGET_FILE_NAME:primitiva_bench_commands>")
install(TARGETS primitiva_program)

add_library(primitiva_requests OBJECT commands/request_reader.cpp)
primitiva_configure(primitiva_requests)
target_link_libraries(primitiva_requests
  PUBLIC primitiva::solver primitiva_report nlohmann_json::nlohmann_json)

file(GLOB solve_sources CONFIGURE_DEPENDS commands/solve/*.cpp)
primitiva_module(primitiva_commands ${solve_sources})
primitiva_join_folders(primitiva_commands)
target_link_libraries(primitiva_commands PRIVATE primitiva_program primitiva_requests)
primitiva_module(primitiva_bench_commands
  benchmarks/bench.cpp benchmarks/paper.cpp benchmarks/sweep_reply.cpp)
primitiva_join_folders(primitiva_bench_commands)
target_link_libraries(primitiva_bench_commands
  PRIVATE primitiva_program primitiva_requests primitiva_bench)

# The module above loads this one, and lends it its symbols.
primitiva_module(primitiva_box_commands benchmarks/bench_box.cpp ../bench/boxes/box_sweep.cpp)
target_link_libraries(primitiva_box_commands
  PRIVATE primitiva_program primitiva::benchmark fmt::fmt nlohmann_json::nlohmann_json)
target_compile_definitions(primitiva_bench_commands PRIVATE
  PRIMITIVA_BOX_MODULE="$<TARGET_FILE_NAME:primitiva_box_commands>")
