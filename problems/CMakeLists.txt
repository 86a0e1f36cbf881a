file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
primitiva_library(problems EXPORT primitiva_core SOURCES ${sources})
target_link_libraries(primitiva_problems
  PUBLIC primitiva::integrators PRIVATE Boost::program_options fmt::fmt)
target_include_directories(primitiva_problems SYSTEM PRIVATE ${PRIMITIVA_DATE_INCLUDE})

# quadmath.h lies in GCC's own folder, where Clang's tools do not look.
include(CheckCXXSymbolExists)
check_cxx_symbol_exists(__SIZEOF_FLOAT128__ "" PRIMITIVA_HAS_FLOAT128)
if(PRIMITIVA_HAS_FLOAT128)
  execute_process(COMMAND ${CMAKE_CXX_COMPILER} -print-file-name=libquadmath.so
    OUTPUT_VARIABLE quadmath OUTPUT_STRIP_TRAILING_WHITESPACE)
  cmake_path(GET quadmath PARENT_PATH gcc_folder)
  target_compile_options(primitiva_problems PRIVATE -idirafter${gcc_folder}/include)
  target_link_libraries(primitiva_problems PRIVATE quadmath)
  # Boost writes constants of that type with a suffix that ISO C++ reserves.
  set_source_files_properties(formula/boost_math.cpp PROPERTIES
    COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU>:-std=gnu++20>)
endif()
