find_package(GTest REQUIRED)
find_package(GSL REQUIRED)

# One process for each file: a process for each test would load LibTorch every time.
file(GLOB sources CONFIGURE_DEPENDS *_test.cpp)
foreach(source IN LISTS sources)
  cmake_path(GET source STEM name)
  add_executable(${name} ${source})
  primitiva_configure(${name})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  target_link_libraries(${name}
    PRIVATE primitiva_bench GTest::gtest_main GSL::gsl Boost::headers hwy::hwy)
  target_compile_definitions(${name} PRIVATE PRIMITIVA_TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/data")
  add_test(NAME ${name} COMMAND ${name})
endforeach()
