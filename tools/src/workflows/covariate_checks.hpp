#pragma once

#include <string_view>

#include "brine/tools/study.hpp"
#include "workflows/map_layout.hpp"

/// Whether the cores can speak for the place that an answer is for.
namespace brine {

/// `what` is, for instance, "the bands".
void warn_of_extrapolation(const Study& study, const models::CovariateValues& at,
                           std::string_view what, Warnings& warnings);

/// Of Study::at, and of the covariates that it leaves out. A map sets its own x and y.
void check_place_of_answer(const Study& study, const MapLayout& map, Warnings& warnings);

}  // namespace brine
