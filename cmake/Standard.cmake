# deal_ii_setup_target puts -std=c++17 into a target's COMPILE_FLAGS. From CMake 3.26 on, those come
# after the flag for the C++20 that our headers need, and win. An option of ours comes later still.
# Any other target keeps the standard that CMake chose for it.
function(primitiva_restore_standard library)
  if(CMAKE_VERSION VERSION_LESS 3.26)
    return()
  endif()
  set(is_lowered "$<BOOL:$<FILTER:$<TARGET_PROPERTY:COMPILE_FLAGS>,INCLUDE,-std=[a-z+]+1>>")
  set(own "$<FILTER:$<TARGET_PROPERTY:CXX_STANDARD>,INCLUDE,^2>")
  set(dialect "$<IF:$<STREQUAL:$<TARGET_PROPERTY:CXX_EXTENSIONS>,OFF>,c++,gnu++>")
  set(flag "-std=${dialect}$<IF:$<BOOL:${own}>,${own},20>")
  set_property(TARGET ${library} APPEND PROPERTY INTERFACE_COMPILE_OPTIONS
    "$<BUILD_INTERFACE:$<$<AND:$<COMPILE_LANGUAGE:CXX>,${is_lowered}>:${flag}>>")
endfunction()
