file(GLOB sources CONFIGURE_DEPENDS break_even/*.cpp)
primitiva_library(benchmark EXPORT primitiva_solver SOURCES ${sources})
target_link_libraries(primitiva_benchmark PUBLIC primitiva::solver PRIVATE fmt::fmt)

file(GLOB sources CONFIGURE_DEPENDS paper/*.cpp sweep/*.cpp)
add_library(primitiva_bench STATIC ${sources})
primitiva_configure(primitiva_bench)
primitiva_join_folders(primitiva_bench)
target_link_libraries(primitiva_bench
  PUBLIC primitiva_report primitiva::benchmark PRIVATE Boost::headers)

# It links deal.II, which nothing else waits for.
primitiva_module(primitiva_box_sweep boxes/box_sweep.cpp)
target_link_libraries(primitiva_box_sweep PRIVATE primitiva::benchmark fmt::fmt)
