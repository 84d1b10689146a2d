# Installs the program, its library and headers, the cases and the manual, and describes the Debian package.
include(CMakePackageConfigHelpers)

file(RELATIVE_PATH to_library ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(shoal PROPERTIES INSTALL_RPATH "$ORIGIN/${to_library}")
add_library(shoal::shoal ALIAS shoal_library)
install(TARGETS shoal)
install(TARGETS shoal_library EXPORT shoal)
# `shoal benchmark` looks for its program beside the library.
set_target_properties(shoal-benchmark PROPERTIES INSTALL_RPATH "$ORIGIN")
install(TARGETS shoal-benchmark DESTINATION ${CMAKE_INSTALL_LIBDIR})
install(DIRECTORY include/ TYPE INCLUDE)
install(DIRECTORY prm DESTINATION ${CMAKE_INSTALL_DATADIR}/shoal)
install(DIRECTORY doc DESTINATION ${CMAKE_INSTALL_DOCDIR} PATTERN shoal.1 EXCLUDE)
install(FILES README.md CHANGELOG.md CONTRIBUTING.md CITATION.cff TYPE DOC)
install(FILES doc/shoal.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)

set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/shoal)
install(EXPORT shoal FILE shoal-config.cmake NAMESPACE shoal:: DESTINATION ${config_folder})
write_basic_package_version_file(shoal-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/shoal-config-version.cmake DESTINATION ${config_folder})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The shoal developers")
set(CPACK_PACKAGE_DESCRIPTION "Tides, surges, floods and dam breaks under five numerical schemes.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# The linker lists neither GDAL, which is loaded on first use, nor the units that UDUNITS-2 reads.
string(REPLACE ".so." "" gdal_package ${gdal_soname})
set(CPACK_DEBIAN_PACKAGE_DEPENDS "openmpi-bin, libudunits2-data, ${gdal_package}")
include(CPack)
