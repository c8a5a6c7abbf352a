#pragma once

#include <vector>

#include "brine/tools/study.hpp"
#include "study/section.hpp"

namespace brine::io {

/// Lays a sheet that has only some labels of another over those same cells, and warns of maps that
/// seem to be misplaced or misdated. `sections` are those that the inspections were read from.
void reconcile_maps(const std::vector<Section>& sections, Study& study);

}  // namespace brine::io
