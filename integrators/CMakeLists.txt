# This library also holds core/, as one more would add to the start of every process.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}
  *.cpp ${PROJECT_SOURCE_DIR}/core/*.cpp)
# Of training/torch, only what reaches the module belongs to the library.
list(FILTER sources EXCLUDE REGEX "^training/torch/[^/]*$|_main.cpp$")
primitiva_library(integrators EXPORT primitiva_core SOURCES ${sources})
target_link_libraries(primitiva_integrators
  PRIVATE Boost::headers fmt::fmt primitiva_highway nlohmann_json::nlohmann_json Threads::Threads
          ${CMAKE_DL_LIBS})
target_include_directories(primitiva_integrators PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/core/include>)
target_include_directories(primitiva_integrators SYSTEM PRIVATE ${PRIMITIVA_RAPIDJSON_INCLUDE})
install(DIRECTORY ../core/include/ TYPE INCLUDE)
target_compile_definitions(primitiva_integrators PRIVATE
  PRIMITIVA_TORCH_MODULE="$<TARGET_FILE_NAME:primitiva_torch>" PRIMITIVA_TORCH_HELPER="primitiva_torch_helper")

# clang-tidy cannot read LibTorch's headers as C++20.
add_library(primitiva_tensors OBJECT training/torch/tensors.cpp)
primitiva_configure(primitiva_tensors)
target_link_libraries(primitiva_tensors PUBLIC primitiva_libtorch)
primitiva_module(primitiva_torch training/torch/module.cpp training/torch/marquardt.cpp)
target_link_libraries(primitiva_torch PRIVATE primitiva_tensors)
set_target_properties(primitiva_tensors primitiva_torch PROPERTIES CXX_STANDARD 17)
add_dependencies(primitiva_integrators primitiva_torch)

add_executable(primitiva_torch_helper training/torch/process/helper_main.cpp)
primitiva_configure(primitiva_torch_helper)
target_link_libraries(primitiva_torch_helper PRIVATE primitiva::integrators)
set_target_properties(primitiva_torch_helper PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_LIBRARY_OUTPUT_DIRECTORY})
install(TARGETS primitiva_torch_helper RUNTIME DESTINATION ${CMAKE_INSTALL_LIBDIR})

primitiva_tables(primitiva_integrators LIBRARIES primitiva_tensors Boost::headers
  SOURCES training/torch/tabulate_main.cpp ../core/gauss_points.cpp ../core/polynomial.cpp
          models/fast_layer.cpp models/slope_table.cpp)
