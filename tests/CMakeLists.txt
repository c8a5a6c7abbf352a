find_package(Catch2 REQUIRED)
include(Catch)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(brine_test_support STATIC EXCLUDE_FROM_ALL ${support_sources})
brine_compile_options(brine_test_support)
target_include_directories(brine_test_support PUBLIC .)
target_link_libraries(brine_test_support
                      PUBLIC Catch2::Catch2 fmt::fmt nlohmann_json::nlohmann_json)
# Optimising the tests themselves costs more time than it saves.
target_compile_options(brine_test_support PUBLIC -O0)
set_source_files_properties(support/main.cpp support/paths.cpp PROPERTIES
                            SKIP_UNITY_BUILD_INCLUSION ON)
set_source_files_properties(support/paths.cpp PROPERTIES COMPILE_DEFINITIONS
  "BRINE_SOURCE_DIR=\"${PROJECT_SOURCE_DIR}\";BRINE_PROGRAM=\"${PROJECT_BINARY_DIR}/bin/brine\"")

add_custom_target(brine_tests)
foreach(layer base bn models cpt tools)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${layer}/*.cpp)
  if(NOT sources)
    continue()
  endif()
  add_executable(test_${layer} EXCLUDE_FROM_ALL ${sources})
  brine_compile_options(test_${layer})
  target_include_directories(test_${layer} PRIVATE ${PROJECT_SOURCE_DIR}/${layer}/src)
  target_link_libraries(test_${layer} PRIVATE brine::${layer} brine_test_support)
  catch_discover_tests(test_${layer} TEST_PREFIX "${layer}: "
                       PROPERTIES SKIP_REGULAR_EXPRESSION "SKIPPED:")
  add_dependencies(brine_tests test_${layer})
endforeach()
add_dependencies(brine_tests brine)

file(GLOB guides CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/docs/guides/*.md)
foreach(guide IN LISTS guides)
  cmake_path(GET guide STEM name)
  add_test(NAME "docs:the guide ${name} runs as written"
           COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/guide.sh ${guide} ${PROJECT_BINARY_DIR}/bin)
endforeach()
if(TARGET test_tools)
  add_dependencies(test_tools brine)
endif()

add_executable(library_example EXCLUDE_FROM_ALL ${PROJECT_SOURCE_DIR}/examples/library/main.cpp)
brine_compile_options(library_example)
target_link_libraries(library_example PRIVATE brine::tools)
add_test(NAME "examples: the library calibrates and updates" COMMAND library_example)
set_tests_properties("examples: the library calibrates and updates" PROPERTIES
                     PASS_REGULAR_EXPRESSION "By 60 years: 0\\.[0-9]+ before .* 0\\.[0-9]+ after")
add_dependencies(brine_tests library_example)

if(BRINE_PYTHON)
  file(GLOB python_tests CONFIGURE_DEPENDS python/test_*.py)
  foreach(file IN LISTS python_tests)
    cmake_path(GET file STEM name)
    add_test(NAME "python:${name}" COMMAND ${Python_EXECUTABLE} -m pytest -q -rs ${file})
    set_tests_properties("python:${name}" PROPERTIES ENVIRONMENT
      "PYTHONPATH=${PROJECT_BINARY_DIR}/python;BRINE_PROGRAM=${PROJECT_BINARY_DIR}/bin/brine")
  endforeach()
  add_dependencies(brine_tests brine_python)
endif()

add_subdirectory(bench)
add_subdirectory(fuzz)
add_subdirectory(release)
