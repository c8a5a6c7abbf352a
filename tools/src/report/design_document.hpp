#pragma once

#include "brine/tools/design.hpp"
#include "report/zones_document.hpp"

namespace brine::report {

/// The keys at the top of its JSON are those of the first concrete that meets the target. The zone
/// that needs more cover is the worse.
ZoneReport design_report(const Study& study, const Design& design);

}  // namespace brine::report
