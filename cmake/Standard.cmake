# deal_ii_setup_target gives a target the option -std=c++17. Up to CMake 3.25, the flag for the C++20
# that our headers need came after it and won; from 3.26 on it comes before. So once the user's
# project is read, that option is made to apply only to targets that do not ask for C++20.
include_guard(GLOBAL)

function(primitiva_keep_cxx20 folder)
  set(asks "$<IN_LIST:cxx_std_20,$<TARGET_PROPERTY:COMPILE_FEATURES>>")
  get_directory_property(targets DIRECTORY "${folder}" BUILDSYSTEM_TARGETS)
  foreach(target IN LISTS targets)
    get_target_property(libraries ${target} LINK_LIBRARIES)
    foreach(property COMPILE_OPTIONS INTERFACE_COMPILE_OPTIONS)
      get_target_property(options ${target} ${property})
      if(options AND libraries MATCHES "deal[._:]*(ii|II)")
        string(REGEX REPLACE "-std=(c|gnu)\\+\\+1[147]" "$<$<NOT:${asks}>:\\0>" options "${options}")
        set_target_properties(${target} PROPERTIES ${property} "${options}")
      endif()
    endforeach()
  endforeach()
  get_directory_property(subfolders DIRECTORY "${folder}" SUBDIRECTORIES)
  foreach(subfolder IN LISTS subfolders)
    primitiva_keep_cxx20("${subfolder}")
  endforeach()
endfunction()

if(CMAKE_VERSION VERSION_GREATER_EQUAL 3.26)
  cmake_language(DEFER DIRECTORY "${CMAKE_SOURCE_DIR}" CALL primitiva_keep_cxx20 "${CMAKE_SOURCE_DIR}")
endif()
