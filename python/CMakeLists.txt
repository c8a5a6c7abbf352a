find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
set(Python_EXECUTABLE ${Python_EXECUTABLE} PARENT_SCOPE)  # The tests run it.
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
                OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind 3.1 CONFIG REQUIRED)

# Only nanobind's split mode has a stable ABI before Python 3.12, and Debian 12 has 3.11.
file(GLOB sources CONFIGURE_DEPENDS src/*.cpp)
nanobind_add_module(brine_python BACKEND_MODULE nanobind_backend BACKEND_PYPI nanobind_backend
                    NOMINSIZE NB_SUPPRESS_WARNINGS ${sources})
brine_compile_options(brine_python)
target_link_libraries(brine_python PRIVATE brine::tools)
# Another package may hold its own copy of a library that is linked here.
target_link_options(brine_python PRIVATE LINKER:--exclude-libs,ALL)

# build/python/brine is the whole package, so that the tests need no wheel.
set(package ${CMAKE_CURRENT_BINARY_DIR}/brine)
set_target_properties(brine_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package})
file(MAKE_DIRECTORY ${package})
file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/brine brine/*.*)
foreach(module IN LISTS modules)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/brine/${module} ${package}/${module} SYMBOLIC)
endforeach()

if(SKBUILD)
  install(TARGETS brine_python LIBRARY DESTINATION brine)
  install(TARGETS brine RUNTIME DESTINATION ${SKBUILD_SCRIPTS_DIR})
endif()
