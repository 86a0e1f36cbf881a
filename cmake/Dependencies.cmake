find_package(Threads REQUIRED)
find_package(Boost 1.74 CONFIG REQUIRED COMPONENTS program_options)
find_package(fmt REQUIRED)
find_package(hwy REQUIRED)
find_package(nlohmann_json REQUIRED)
# Howard Hinnant's date library, of which one header is enough.
find_path(PRIMITIVA_DATE_INCLUDE date/date.h REQUIRED)
# Only its streams are used. They tell UTF-16 from UTF-8, also without a byte-order mark.
find_path(PRIMITIVA_RAPIDJSON_INCLUDE rapidjson/encodedstream.h REQUIRED)

# LibTorch's own package file changes global flags and looks for CUDA; two libraries are enough.
find_path(PRIMITIVA_TORCH_INCLUDE ATen/ATen.h REQUIRED)
find_library(PRIMITIVA_TORCH_CPU torch_cpu REQUIRED)
find_library(PRIMITIVA_TORCH_C10 c10 REQUIRED)
add_library(primitiva_libtorch INTERFACE)
target_include_directories(primitiva_libtorch SYSTEM INTERFACE
  ${PRIMITIVA_TORCH_INCLUDE} ${PRIMITIVA_TORCH_INCLUDE}/torch/csrc/api/include)
target_link_libraries(primitiva_libtorch INTERFACE ${PRIMITIVA_TORCH_CPU} ${PRIMITIVA_TORCH_C10})

if(PRIMITIVA_SOLVER)
  find_path(PRIMITIVA_EIGEN_INCLUDE Eigen/Eigenvalues PATH_SUFFIXES eigen3 REQUIRED)
  include(${CMAKE_CURRENT_LIST_DIR}/DealII.cmake)
endif()

add_library(primitiva_highway INTERFACE IMPORTED)
target_link_libraries(primitiva_highway INTERFACE hwy::hwy)
# SSSE3 adds nothing for doubles, and the kernels keep vectors in arrays, which SVE forbids.
target_compile_definitions(primitiva_highway INTERFACE
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")

if(PRIMITIVA_SOLVER AND PRIMITIVA_PYTHON_MODULE)
  # Debian's python3-numpy is for Debian's own Python, which may not be the first on the PATH.
  find_program(Python_EXECUTABLE python3 HINTS /usr/bin)
  if(NOT PRIMITIVA_PYTHON_MODULE STREQUAL AUTO)
    set(primitiva_python_need REQUIRED)
  endif()
  find_package(Python 3.10 QUIET ${primitiva_python_need} COMPONENTS Interpreter Development.Module)
  if(Python_FOUND)
    find_package(pybind11 2.10 CONFIG QUIET ${primitiva_python_need})
  endif()
endif()
