file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "_module.cpp$")
primitiva_library(problems EXPORT primitiva_core SOURCES ${sources})
target_link_libraries(primitiva_problems
  PUBLIC primitiva::integrators PRIVATE Boost::headers fmt::fmt)
target_include_directories(primitiva_problems SYSTEM PRIVATE ${PRIMITIVA_DATE_INCLUDE})

primitiva_module(primitiva_boost_math formula/boost_math_module.cpp)
target_link_libraries(primitiva_boost_math PRIVATE primitiva::integrators Boost::headers)
# Boost writes constants in quadruple precision with a suffix that ISO C++ reserves.
set_target_properties(primitiva_boost_math PROPERTIES CXX_EXTENSIONS ON)
target_compile_definitions(primitiva_problems PRIVATE
  PRIMITIVA_BOOST_MODULE="$<TARGET_FILE_NAME:primitiva_boost_math>")
add_dependencies(primitiva_problems primitiva_boost_math)

# quadmath.h lies in GCC's own folder, where Clang's tools do not look.
include(CheckCXXSymbolExists)
check_cxx_symbol_exists(__SIZEOF_FLOAT128__ "" PRIMITIVA_HAS_FLOAT128)
if(PRIMITIVA_HAS_FLOAT128)
  execute_process(COMMAND ${CMAKE_CXX_COMPILER} -print-file-name=libquadmath.so
    OUTPUT_VARIABLE quadmath OUTPUT_STRIP_TRAILING_WHITESPACE)
  cmake_path(GET quadmath PARENT_PATH gcc_folder)
  foreach(target primitiva_problems primitiva_boost_math)
    target_compile_options(${target} PRIVATE -idirafter${gcc_folder}/include)
    target_link_libraries(${target} PRIVATE quadmath)
  endforeach()
endif()
