# What every target of this project has in common.

set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
# The modules are found beside the library that loads them.
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set(CMAKE_INSTALL_RPATH "$ORIGIN" "$ORIGIN/${bin_to_lib}")

# GNU ld takes many seconds over deal.II and LibTorch, so lld is used unless the user has chosen a
# linker. It cannot read the objects of GCC's link-time optimisation, however that was asked for.
include(CheckLinkerFlag)
check_linker_flag(CXX -fuse-ld=lld PRIMITIVA_HAS_LLD)
string(TOUPPER "${CMAKE_BUILD_TYPE}" build_type)
get_directory_property(inherited_options COMPILE_OPTIONS)
set(users_flags ${inherited_options} ${CMAKE_CXX_FLAGS} ${CMAKE_CXX_FLAGS_${build_type}}
  ${CMAKE_EXE_LINKER_FLAGS} ${CMAKE_SHARED_LINKER_FLAGS})
set(primitiva_linker "")
if(PRIMITIVA_HAS_LLD AND NOT users_flags MATCHES "-flto|-fuse-ld" AND NOT CMAKE_LINKER_TYPE AND
   NOT CMAKE_INTERPROCEDURAL_OPTIMIZATION AND NOT CMAKE_INTERPROCEDURAL_OPTIMIZATION_${build_type})
  set(primitiva_linker -fuse-ld=lld)
endif()

function(primitiva_configure target)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  # Designated initialisers leave members at their defaults on purpose.
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wconversion -Wno-missing-field-initializers
    $<$<BOOL:${PRIMITIVA_WERROR}>:-Werror> $<$<CONFIG:>:-O3> -fno-math-errno
    # GCC 12 sees overlapping copies in its own std::string (its bug 105329), and copies of
    # any length in Boost's small_vector.
    "$<$<CXX_COMPILER_ID:GNU>:-fno-semantic-interposition;-Wno-restrict;-Wno-stringop-overread>")
  target_link_options(${target} PRIVATE ${primitiva_linker}
    # Binding at the start keeps symbol look-ups out of the first solve.
    LINKER:--as-needed LINKER:-z,now)
endfunction()

# Compiles the sources that `target` has in each folder as one unit, so that headers and templates are
# read once. -DCMAKE_UNITY_BUILD=OFF compiles each file alone. A file that defines macros always is.
function(primitiva_join_folders target)
  if(DEFINED CMAKE_UNITY_BUILD AND NOT CMAKE_UNITY_BUILD)
    return()
  endif()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    cmake_path(ABSOLUTE_PATH source)
    file(STRINGS ${source} macros REGEX "^#define")
    if(NOT macros)
      cmake_path(RELATIVE_PATH source OUTPUT_VARIABLE name)
      cmake_path(GET name PARENT_PATH folder)
      string(MAKE_C_IDENTIFIER "in_${folder}" group)
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
    endif()
  endforeach()
endfunction()

# A public library, primitiva::<name>, with its headers in include/.
function(primitiva_library name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" EXPORT SOURCES)
  set(target primitiva_${name})
  add_library(${target} SHARED ${arg_SOURCES})
  add_library(primitiva::${name} ALIAS ${target})
  primitiva_configure(${target})
  primitiva_join_folders(${target})
  target_compile_features(${target} PUBLIC cxx_std_20)
  set_target_properties(${target} PROPERTIES
    EXPORT_NAME ${name} VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION})
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
  install(DIRECTORY include/ TYPE INCLUDE)
  install(TARGETS ${target} EXPORT ${arg_EXPORT} INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
endfunction()

# A library that is only loaded at run time.
function(primitiva_module target)
  add_library(${target} MODULE ${ARGN})
  primitiva_configure(${target})
  install(TARGETS ${target} LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR})
endfunction()

# Constant tables of `library`, from a program that the build makes of SOURCES and LIBRARIES and
# runs. So a heavy library does its constant work once, and no user's process has to load it.
function(primitiva_tables library)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES")
  set(generator ${library}_tabulate)
  add_executable(${generator} ${arg_SOURCES})
  primitiva_configure(${generator})
  target_compile_features(${generator} PRIVATE cxx_std_20)
  target_include_directories(${generator} PRIVATE
    ${PROJECT_SOURCE_DIR}/core/include ${PROJECT_SOURCE_DIR}/integrators/include)
  target_link_libraries(${generator} PRIVATE fmt::fmt ${arg_LIBRARIES})
  set_target_properties(${generator} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  # Those libraries keep memory until the end, which a sanitizer would call a leak.
  add_custom_command(OUTPUT tables.cpp DEPENDS ${generator} VERBATIM
    COMMAND ${CMAKE_COMMAND} -E env ASAN_OPTIONS=detect_leaks=0 OPENBLAS_NUM_THREADS=1
            ${CMAKE_CROSSCOMPILING_EMULATOR} $<TARGET_FILE:${generator}> tables.cpp)
  target_sources(${library} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/tables.cpp)
endfunction()
