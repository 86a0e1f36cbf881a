file(GLOB sources CONFIGURE_DEPENDS *.cpp dealii/*.cpp)
primitiva_library(solver EXPORT primitiva_solver SOURCES ${sources} HEADER_FOLDERS include)
target_link_libraries(primitiva_solver
  PUBLIC primitiva::integrators primitiva::problems primitiva::dealii PRIVATE fmt::fmt)
