file(GLOB sources CONFIGURE_DEPENDS break_even/*.cpp)
primitiva_library(benchmark EXPORT primitiva_solver SOURCES ${sources} HEADER_FOLDERS include)
target_link_libraries(primitiva_benchmark PUBLIC primitiva::solver PRIVATE fmt::fmt)

# Apart from the rest, because commands that do not load the solver also draw.
add_library(primitiva_figures STATIC figures.cpp)
primitiva_configure(primitiva_figures)
target_link_libraries(primitiva_figures PUBLIC primitiva::problems fmt::fmt)

file(GLOB sources CONFIGURE_DEPENDS *.cpp paper/*.cpp)
list(FILTER sources EXCLUDE REGEX "/figures\\.cpp$")
add_library(primitiva_bench STATIC ${sources})
primitiva_configure(primitiva_bench)
target_link_libraries(primitiva_bench
  PUBLIC primitiva_figures primitiva::benchmark PRIVATE Boost::headers)
