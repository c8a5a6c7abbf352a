brine_layer(bn)
target_link_libraries(brine_bn
  PUBLIC brine::base
  PRIVATE pugixml::pugixml PkgConfig::libhwy ZLIB::ZLIB
          $<BUILD_INTERFACE:Boost::headers> $<BUILD_INTERFACE:Eigen3::Eigen>
          $<BUILD_INTERFACE:FastFloat::fast_float>)
