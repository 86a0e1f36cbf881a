file(GLOB sources CONFIGURE_DEPENDS
  *.cpp data/*.cpp export/*.cpp family/*.cpp partition/*.cpp simd/*.cpp storage/*.cpp
  training/*.cpp training/family/*.cpp)
list(FILTER sources EXCLUDE REGEX "_module\\.cpp$")
primitiva_library(integrators EXPORT primitiva_core
  SOURCES ${sources} HEADER_FOLDERS include training/include)
target_link_libraries(primitiva_integrators
  PRIVATE Boost::headers fmt::fmt hwy::hwy nlohmann_json::nlohmann_json Threads::Threads
          ${CMAKE_DL_LIBS})
target_compile_definitions(primitiva_integrators PRIVATE
  PRIMITIVA_TORCH_MODULE="$<TARGET_FILE_NAME:primitiva_torch>"
  # SSSE3 adds nothing for doubles, and the kernels keep vectors in arrays, which SVE forbids.
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")

primitiva_module(primitiva_torch training/torch_module.cpp)
set_target_properties(primitiva_torch PROPERTIES CXX_STANDARD 17)
target_link_libraries(primitiva_torch PRIVATE primitiva_libtorch)
add_dependencies(primitiva_integrators primitiva_torch)
