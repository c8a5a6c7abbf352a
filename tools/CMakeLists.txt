set(objects "")
foreach(folder tables study workflows report cli)
  add_library(brine_${folder} OBJECT)
  target_include_directories(brine_${folder} PRIVATE include)
  target_link_libraries(brine_${folder} PRIVATE brine::cpt fmt::fmt)
  # Reading and reporting gain nothing from -O3, which is slower to compile.
  target_compile_options(brine_${folder} PRIVATE $<$<CONFIG:Release>:-O2>)
  list(APPEND objects $<TARGET_OBJECTS:brine_${folder}>)
endforeach()
add_executable(brine)

brine_folder(brine_tables tables)
brine_folder(brine_study study SEES tables)
brine_folder(brine_workflows workflows)
brine_folder(brine_report report SEES workflows)
brine_folder(brine_cli cli SEES report workflows study tables)
brine_folder(brine program SEES cli report tables)

target_link_libraries(brine_tables PRIVATE EXPAT::EXPAT FastFloat::fast_float
                      nlohmann_json::nlohmann_json PkgConfig::libzip)
target_link_libraries(brine_study PRIVATE nlohmann_json::nlohmann_json tomlplusplus::tomlplusplus)
target_link_libraries(brine_report PRIVATE PkgConfig::xlsxwriter ZLIB::ZLIB)
target_link_libraries(brine_cli PRIVATE CLI11::CLI11)
target_compile_options(brine_cli PRIVATE $<$<CONFIG:Release>:-O1>)

brine_layer(tools ${objects})
target_link_libraries(brine_tools
  PUBLIC brine::cpt
  PRIVATE EXPAT::EXPAT PkgConfig::libzip PkgConfig::xlsxwriter tomlplusplus::tomlplusplus
          ZLIB::ZLIB)

target_compile_options(brine PRIVATE $<$<CONFIG:Release>:-O1>)
target_link_libraries(brine PRIVATE brine::tools fmt::fmt)
set_target_properties(brine PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

include(${PROJECT_SOURCE_DIR}/cmake/Templates.cmake)
brine_embed_templates(brine_cli ${CMAKE_CURRENT_SOURCE_DIR}/templates)
brine_embed_presets(brine_study ${CMAKE_CURRENT_SOURCE_DIR}/presets/presets.toml)
