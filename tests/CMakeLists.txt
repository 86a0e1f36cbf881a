find_package(GTest REQUIRED)
find_package(GSL REQUIRED)

# One process for each file: a process for each test would load LibTorch every time.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *_test.cpp)
foreach(source IN LISTS sources)
  cmake_path(GET source STEM name)
  add_executable(${name} ${source})
  primitiva_configure(${name})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  target_link_libraries(${name}
    PRIVATE primitiva_bench primitiva_input GTest::gtest_main GSL::gsl Boost::headers hwy::hwy
            nlohmann_json::nlohmann_json)
  target_compile_definitions(${name} PRIVATE PRIMITIVA_TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/data")
  add_test(NAME ${name} COMMAND ${name})
  # Tests run side by side, where OpenBLAS's threads would spin while they wait for each other.
  set_property(TEST ${name} PROPERTY ENVIRONMENT OPENBLAS_NUM_THREADS=1)
endforeach()

target_compile_definitions(same_results_test PRIVATE PRIMITIVA_PROGRAM="$<TARGET_FILE:primitiva_program>")
target_link_libraries(dealii_test PRIVATE primitiva_plain_dealii)
find_program(PRIMITIVA_MPIRUN mpirun REQUIRED)
# Open MPI's own settings for a container: it may be root, have one core and lack ssh. It keeps
# memory until the end, which is no leak of ours.
set(mpi_settings OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
  OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_plm=isolated OMPI_MCA_btl=self,vader
  OMPI_MCA_btl_vader_single_copy_mechanism=none ASAN_OPTIONS=detect_leaks=0)
foreach(name dealii_test boxes_test)
  set_property(TEST ${name} APPEND PROPERTY ENVIRONMENT "GTEST_FILTER=-UnderMpi.*")
  add_test(NAME mpi_${name}
    COMMAND ${PRIMITIVA_MPIRUN} -np 2 $<TARGET_FILE:${name}> --gtest_filter=UnderMpi.*)
  set_tests_properties(mpi_${name} PROPERTIES PROCESSORS 2 TIMEOUT 300 ENVIRONMENT "${mpi_settings}")
endforeach()

add_executable(wanderer cli/wanderer.cpp)
primitiva_configure(wanderer)
target_link_libraries(wanderer PRIVATE primitiva::solver)
set_target_properties(wanderer PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

# Debian's python3-torch is for Debian's own Python, which may not be the first on the PATH.
find_program(PRIMITIVA_PYTHON python3 HINTS /usr/bin REQUIRED)
file(GLOB_RECURSE scripts CONFIGURE_DEPENDS *_test.py)
if(NOT TARGET primitiva_python)
  list(FILTER scripts EXCLUDE REGEX "/module_[^/]*$")
endif()
foreach(script IN LISTS scripts)
  cmake_path(GET script STEM name)
  add_test(NAME ${name} COMMAND ${PRIMITIVA_PYTHON} -B ${script})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT
    "PRIMITIVA_BUILD=${PROJECT_BINARY_DIR};PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}:${PROJECT_BINARY_DIR}/python")
endforeach()

set_property(TEST laser_test APPEND PROPERTY ENVIRONMENT ${mpi_settings})
if(TARGET primitiva_python)
  set_property(TEST module_examples_test APPEND PROPERTY ENVIRONMENT ${mpi_settings})
endif()
set_tests_properties(laser_test PROPERTIES PROCESSORS 2)
# The longest start first, so that no core idles at the end.
set_tests_properties(program_test random_equations_test PROPERTIES COST 100)

add_subdirectory(promises)
