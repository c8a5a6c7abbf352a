#pragma once

#include <functional>

#include "brine/base/execution.hpp"
#include "report/zones_document.hpp"

namespace brine::cli {

/// Runs a command on each zone of a study and sets the results side by side, or on the whole study
/// if it has no zones.
report::Document by_zone(const Study& study, const Execution& execution,
                         const std::function<report::ZoneReport(const Study&)>& run);

}  // namespace brine::cli
