cmake_minimum_required(VERSION 3.25)
project(brine VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "Bayesian networks for updating predictions of degradation")

option(BRINE_TESTS "Build the tests and benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(BRINE_INSTALL "Install the program and the libraries" ${PROJECT_IS_TOP_LEVEL})
option(BRINE_PYTHON "Build the Python package" OFF)
option(BRINE_UNITY "Compile sources in batches: faster from clean, slower after one edit" ON)
option(BRINE_WERROR "Treat compiler warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(cmake/Dependencies.cmake)
include(cmake/Layer.cmake)

add_subdirectory(base)
add_subdirectory(bn)
add_subdirectory(models)
add_subdirectory(cpt)
add_subdirectory(tools)
if(BRINE_PYTHON)
  add_subdirectory(python)
endif()

if(BRINE_INSTALL)
  include(cmake/Install.cmake)
elseif(NOT BRINE_PYTHON)
  set_target_properties(brine PROPERTIES EXCLUDE_FROM_ALL ON)
endif()

if(BRINE_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
