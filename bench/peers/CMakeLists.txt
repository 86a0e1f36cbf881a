add_library(primitiva_plain_dealii STATIC plain_dealii.cpp)
primitiva_configure(primitiva_plain_dealii)
target_link_libraries(primitiva_plain_dealii PUBLIC primitiva::solver)

if(NOT PRIMITIVA_PEERS)
  return()
endif()

find_package(benchmark REQUIRED)
find_package(GSL REQUIRED)
find_package(LAPACK REQUIRED)

function(primitiva_peer name)
  add_executable(peer_${name} ${name}.cpp)
  primitiva_configure(peer_${name})
  set_target_properties(peer_${name} PROPERTIES
    OUTPUT_NAME ${name} RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/peers)
endfunction()

primitiva_peer(loads)
primitiva_peer(solves)
primitiva_peer(families)
primitiva_peer(kernels)
primitiva_peer(choice)
primitiva_peer(boxes)
primitiva_peer(meshes)
foreach(name loads solves families kernels choice boxes meshes)
  target_link_libraries(peer_${name} PRIVATE primitiva_bench primitiva_plain_dealii GSL::gsl)
endforeach()
target_link_libraries(peer_solves PRIVATE LAPACK::LAPACK)
target_link_libraries(peer_kernels PRIVATE benchmark::benchmark_main)

primitiva_peer(same_calls)
target_link_libraries(peer_same_calls PRIVATE primitiva::solver fmt::fmt)

primitiva_peer(empty)
target_link_options(peer_empty PRIVATE LINKER:--no-as-needed)
target_link_libraries(peer_empty PRIVATE ${DEAL_II_TARGET_RELEASE} primitiva_libtorch)
