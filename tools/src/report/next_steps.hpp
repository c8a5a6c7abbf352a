#pragma once

#include <string>
#include <vector>

#include "brine/tools/forecast.hpp"
#include "brine/tools/study.hpp"

namespace brine::report {

/// What an owner can do about a forecast for a spot, a member or a system.
std::vector<std::string> forecast_steps(const Forecast& forecast, const Study& study);

}  // namespace brine::report
