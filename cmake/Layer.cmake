include(GNUInstallDirs)

function(brine_compile_options target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF POSITION_INDEPENDENT_CODE ON
                        UNITY_BUILD ${BRINE_UNITY} UNITY_BUILD_BATCH_SIZE 16)
  # Designated initialisers leave defaulted members out on purpose.
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow
                         -Wno-missing-field-initializers -fno-math-errno
                         $<$<BOOL:${BRINE_WERROR}>:-Werror>)
endfunction()

# A static library brine::NAME, from the sources given or else from the calling folder's src/.
function(brine_layer name)
  set(sources ${ARGN})
  if(NOT sources)
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp)
  endif()
  add_library(brine_${name} STATIC ${sources})
  add_library(brine::${name} ALIAS brine_${name})
  brine_compile_options(brine_${name})
  set_target_properties(brine_${name} PROPERTIES EXPORT_NAME ${name})
  target_include_directories(brine_${name}
    PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
    PRIVATE src)
  target_link_libraries(brine_${name} PRIVATE fmt::fmt)

  # Highway compiles these files once for each instruction set by including them again.
  list(FILTER sources INCLUDE REGEX "_simd\\.cpp$")
  set_source_files_properties(${sources} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()

# Builds src/FOLDER into TARGET, which can include the headers of that folder and of the folders
# after SEES, and no others. Each is reached through a directory that holds only a link to it.
function(brine_folder target folder)
  cmake_parse_arguments(PARSE_ARGV 2 folder "" "" SEES)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/${folder}/*.cpp)
  target_sources(${target} PRIVATE ${sources})
  brine_compile_options(${target})
  set(links ${CMAKE_CURRENT_BINARY_DIR}/folders)
  file(MAKE_DIRECTORY ${links}/${folder})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/src/${folder} ${links}/${folder}/${folder} SYMBOLIC)
  foreach(seen ${folder} ${folder_SEES})
    target_include_directories(${target} PRIVATE ${links}/${seen})
  endforeach()
endfunction()
