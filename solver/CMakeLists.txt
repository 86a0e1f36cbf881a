file(GLOB sources CONFIGURE_DEPENDS *.cpp dealii/*.cpp)
primitiva_library(solver EXPORT primitiva_solver SOURCES ${sources} HEADER_FOLDERS include)
target_link_libraries(primitiva_solver
  PUBLIC primitiva::integrators primitiva::problems primitiva::dealii PRIVATE fmt::fmt)
# Packing the sweep's sums into vectors only lengthens the chain that each step waits on.
set_source_files_properties(sweep.cpp PROPERTIES COMPILE_OPTIONS -fno-tree-slp-vectorize)
