# The installed package, and its Debian form.
include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/multirate)

file(RELATIVE_PATH library_from_program ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(multirate_program PROPERTIES INSTALL_RPATH "$ORIGIN/${library_from_program}")
set_target_properties(multirate_library multirate_muelu multirate_program
                      PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)

install(TARGETS multirate_library multirate_program EXPORT multirate)
install(TARGETS multirate_muelu LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR})
install(EXPORT multirate NAMESPACE multirate:: DESTINATION ${package_folder}
        FILE multirateTargets.cmake)
install(DIRECTORY include/ DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY parameters examples DESTINATION ${CMAKE_INSTALL_DATADIR}/multirate)
install(DIRECTORY doc DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/multirate)
install(FILES README.md LICENSE CITATION.cff DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/multirate)

configure_file(cmake/multirateConfig.cmake.in package/multirateConfig.cmake @ONLY)
write_basic_package_version_file(package/multirateConfigVersion.cmake
                                 COMPATIBILITY AnyNewerVersion)
install(FILES cmake/deal_ii.cmake ${PROJECT_BINARY_DIR}/package/multirateConfig.cmake
              ${PROJECT_BINARY_DIR}/package/multirateConfigVersion.cmake
        DESTINATION ${package_folder})

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The Multirate developers")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libdeal.ii-dev (>= 9.4), libopenblas0-pthread, python3-matplotlib, python3-numpy")
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "cmake, g++, openmpi-bin")
  include(CPack)
endif()
