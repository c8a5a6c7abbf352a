# Builds the files FOLDER/COMMAND/NAME into TARGET, as the list that cli/templates.hpp declares.
function(brine_embed_templates target folder)
  file(GLOB files CONFIGURE_DEPENDS RELATIVE ${folder} ${folder}/*/*)
  set(entries "")
  foreach(file IN LISTS files)
    cmake_path(GET file PARENT_PATH command)
    cmake_path(GET file FILENAME name)
    file(READ ${folder}/${file} content HEX)
    file(SIZE ${folder}/${file} size)
    string(REGEX REPLACE ".." "\\\\x\\0" content "${content}")
    string(APPEND entries "{\"${command}\", \"${name}\", {\"${content}\", ${size}}},\n")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${folder}/${file})
  endforeach()
  file(CONFIGURE OUTPUT templates.cpp @ONLY CONTENT [[
#include "cli/templates.hpp"

static const std::vector<brine::cli::TemplateFile> embedded{@entries@};

std::vector<brine::cli::TemplateFile> brine::cli::template_files() { return embedded; }
]])
  target_sources(${target} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/templates.cpp)
endfunction()

# Builds FILE into TARGET, as the text that study/presets.hpp declares.
function(brine_embed_presets target file)
  file(READ ${file} content)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
  file(CONFIGURE OUTPUT built_in_presets.cpp @ONLY CONTENT [[
#include "study/presets.hpp"

constexpr std::string_view presets_text = R"brine(@content@)brine";

std::string_view brine::io::built_in_presets() { return presets_text; }
]])
  target_sources(${target} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/built_in_presets.cpp)
endfunction()
