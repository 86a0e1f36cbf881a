# What find_package reads, the manual, and the Debian package.

set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/primitiva)
include(CMakePackageConfigHelpers)
write_basic_package_version_file(${PROJECT_BINARY_DIR}/primitivaConfigVersion.cmake
  COMPATIBILITY AnyNewerVersion)
install(FILES cmake/primitivaConfig.cmake cmake/DealII.cmake cmake/Standard.cmake
  ${PROJECT_BINARY_DIR}/primitivaConfigVersion.cmake DESTINATION ${config_folder})
install(EXPORT primitiva_core NAMESPACE primitiva:: DESTINATION ${config_folder})
if(PRIMITIVA_SOLVER)
  install(EXPORT primitiva_solver NAMESPACE primitiva:: DESTINATION ${config_folder})
endif()
install(FILES README.md CHANGELOG.md DESTINATION ${CMAKE_INSTALL_DATAROOTDIR}/doc/primitiva)
install(DIRECTORY docs examples DESTINATION ${CMAKE_INSTALL_DATAROOTDIR}/doc/primitiva
  PATTERN CMakeLists.txt EXCLUDE)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_STRIP_FILES ON)
  set(CPACK_PACKAGE_CONTACT "Primitiva developers")
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "The primitiva program, with the C++ libraries, headers and CMake files.")
  # The libraries that the binaries need are found by dpkg-shlibdeps.
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS libdeal.ii-dev)
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS gnuplot-nox)
  include(CPack)
endif()
