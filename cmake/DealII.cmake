# Defines primitiva::dealii: deal.II's headers, and its release build for a program that calls into
# deal.II and links no build of its own. deal.II's deal_ii_setup_target would force its compiler
# flags and build types on every dependent.
find_package(deal.II 9.4 REQUIRED)

# The linker's words for libraries under `mode`, --as-needed or --no-as-needed. They are one item,
# which CMake does not reorder, and they leave the program's other libraries alone.
function(primitiva_link_words result mode)
  set(words "-Wl,--push-state,${mode}")
  set(folders "")
  foreach(library IN LISTS ARGN)
    if(IS_ABSOLUTE "${library}")
      string(APPEND words " \"${library}\"")
      cmake_path(GET library PARENT_PATH folder)
      list(APPEND folders "${folder}")
    elseif(library MATCHES "^-")
      string(APPEND words " ${library}")
    else()
      string(APPEND words " -l${library}")
    endif()
  endforeach()
  list(REMOVE_DUPLICATES folders)
  list(REMOVE_ITEM folders ${CMAKE_CXX_IMPLICIT_LINK_DIRECTORIES})
  foreach(folder IN LISTS folders)
    string(APPEND words " \"-Wl,-rpath,${folder}\"")
  endforeach()
  set(${result} "${words} -Wl,--pop-state" PARENT_SCOPE)
endfunction()

if(NOT TARGET primitiva::dealii)
  include(${DEAL_II_TARGET_CONFIG})
  add_library(primitiva::dealii INTERFACE IMPORTED GLOBAL)
  target_include_directories(primitiva::dealii INTERFACE ${DEAL_II_INCLUDE_DIRS})
  target_compile_definitions(primitiva::dealii INTERFACE ${DEAL_II_USER_DEFINITIONS})
  if(DEAL_II_VERSION VERSION_GREATER_EQUAL 9.5)
    # From then on, deal.II states its libraries only in its targets. Those also define DEBUG or
    # NDEBUG, so all else is taken from them.
    foreach(build DEBUG RELEASE)
      if(TARGET "${DEAL_II_TARGET_${build}}")
        get_target_property(DEAL_II_LIBRARIES_${build} ${DEAL_II_TARGET_${build}} LOCATION)
        set(primitiva_dealii_target ${DEAL_II_TARGET_${build}})
      endif()
    endforeach()
    get_target_property(primitiva_dealii_definitions ${primitiva_dealii_target}
      INTERFACE_COMPILE_DEFINITIONS)
    if(primitiva_dealii_definitions)
      list(FILTER primitiva_dealii_definitions EXCLUDE REGEX "(^|[:;])N?DEBUG(>|$)")
      target_compile_definitions(primitiva::dealii INTERFACE ${primitiva_dealii_definitions})
    endif()
    foreach(property INTERFACE_INCLUDE_DIRECTORIES INTERFACE_LINK_LIBRARIES)
      get_target_property(primitiva_dealii_items ${primitiva_dealii_target} ${property})
      if(primitiva_dealii_items)
        set_property(TARGET primitiva::dealii APPEND PROPERTY ${property} "${primitiva_dealii_items}")
      endif()
    endforeach()
  endif()
  if(DEAL_II_LIBRARIES_RELEASE)
    primitiva_link_words(primitiva_dealii_release --as-needed ${DEAL_II_LIBRARIES_RELEASE})
    target_link_libraries(primitiva::dealii INTERFACE "${primitiva_dealii_release}")
  else()
    target_link_libraries(primitiva::dealii INTERFACE ${DEAL_II_TARGET_DEBUG})
  endif()

  # A process that holds both builds crashes. With the debug build first on the linker's line,
  # nothing is left for the release build to supply, and it is dropped.
  if(DEAL_II_LIBRARIES_RELEASE AND TARGET "${DEAL_II_TARGET_DEBUG}")
    get_directory_property(primitiva_made_here IMPORTED_TARGETS)
    if(DEAL_II_TARGET_DEBUG IN_LIST primitiva_made_here)
      # Under FetchContent, the parent project then finds these targets and makes none of its own.
      set_target_properties(${DEAL_II_TARGET_DEBUG} ${DEAL_II_TARGET_RELEASE}
        PROPERTIES IMPORTED_GLOBAL ON)
    endif()
    # As an option it precedes every library, and GNU ld keeps it in a program that calls deal.II only
    # through a shared library.
    list(GET DEAL_II_LIBRARIES_DEBUG 0 primitiva_dealii_debug)
    set_property(TARGET ${DEAL_II_TARGET_DEBUG} APPEND PROPERTY INTERFACE_LINK_OPTIONS
      "LINKER:--push-state,--no-as-needed,${primitiva_dealii_debug},--pop-state")
    set_property(TARGET ${DEAL_II_TARGET_DEBUG} APPEND PROPERTY
      INTERFACE_LINK_LIBRARIES "${primitiva_dealii_release}")
  endif()
endif()
