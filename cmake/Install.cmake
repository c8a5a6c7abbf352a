include(CMakePackageConfigHelpers)

install(TARGETS brine)
foreach(layer base bn models cpt tools)
  install(TARGETS brine_${layer} EXPORT brine-targets)
  install(DIRECTORY ${layer}/include/ TYPE INCLUDE PATTERN internal EXCLUDE)
endforeach()
install(FILES LICENSE TYPE DOC RENAME copyright)
install(FILES README.md TYPE DOC OPTIONAL)
install(DIRECTORY docs examples TYPE DOC)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/brine)
install(EXPORT brine-targets NAMESPACE brine:: DESTINATION ${package_dir})
write_basic_package_version_file(brine-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/brine-config.cmake ${PROJECT_BINARY_DIR}/brine-config-version.cmake
        DESTINATION ${package_dir})

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The brine authors")
  set(CPACK_PACKAGE_DESCRIPTION
      "Calibrates models of chloride ingress and carbonation, predicts when\n"
      "reinforcement will corrode, and updates the prediction with inspections.")
  string(JOIN "" CPACK_PACKAGE_DESCRIPTION ${CPACK_PACKAGE_DESCRIPTION})
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  # What find_package(brine) looks for. The program runs without these.
  string(JOIN ", " CPACK_DEBIAN_PACKAGE_RECOMMENDS pkg-config libexpat1-dev libfmt-dev libhwy-dev
         libpugixml-dev libtbb-dev libtomlplusplus-dev libxlsxwriter-dev libzip-dev zlib1g-dev)
  include(CPack)
endif()
