file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
primitiva_library(problems EXPORT primitiva_core SOURCES ${sources})
target_link_libraries(primitiva_problems
  PUBLIC primitiva::integrators PRIVATE Boost::program_options fmt::fmt)

# quadmath.h lies in GCC's own folder, where Clang's tools do not look.
include(CheckCXXSymbolExists)
check_cxx_symbol_exists(__SIZEOF_FLOAT128__ "" PRIMITIVA_HAS_FLOAT128)
if(PRIMITIVA_HAS_FLOAT128)
  execute_process(COMMAND ${CMAKE_CXX_COMPILER} -print-file-name=libquadmath.so
    OUTPUT_VARIABLE quadmath OUTPUT_STRIP_TRAILING_WHITESPACE)
  cmake_path(GET quadmath PARENT_PATH gcc_folder)
  target_compile_options(primitiva_problems PRIVATE -idirafter${gcc_folder}/include)
  target_link_libraries(primitiva_problems PRIVATE quadmath)
endif()
