file(GLOB sources CONFIGURE_DEPENDS
  *.cpp data/*.cpp export/*.cpp family/*.cpp partition/*.cpp simd/*.cpp storage/*.cpp
  training/*.cpp training/deep/*.cpp training/family/*.cpp)
primitiva_library(integrators EXPORT primitiva_core
  SOURCES ${sources} HEADER_FOLDERS include training/include)
target_link_libraries(primitiva_integrators
  PRIVATE Boost::headers fmt::fmt primitiva_highway nlohmann_json::nlohmann_json Threads::Threads
          ${CMAKE_DL_LIBS})
target_compile_definitions(primitiva_integrators PRIVATE
  PRIMITIVA_TORCH_MODULE="$<TARGET_FILE_NAME:primitiva_torch>")

# clang-tidy cannot read LibTorch's headers as C++20.
add_library(primitiva_tensors OBJECT training/torch/tensors.cpp)
primitiva_configure(primitiva_tensors)
target_link_libraries(primitiva_tensors PUBLIC primitiva_libtorch)
primitiva_module(primitiva_torch training/torch/module.cpp training/torch/marquardt.cpp)
target_link_libraries(primitiva_torch PRIVATE primitiva_tensors)
set_target_properties(primitiva_tensors primitiva_torch PROPERTIES CXX_STANDARD 17)
add_dependencies(primitiva_integrators primitiva_torch)

primitiva_tables(primitiva_integrators LIBRARIES primitiva_tensors
  SOURCES training/torch/tabulate_main.cpp fast_layer.cpp polynomial.cpp slope_table.cpp)
