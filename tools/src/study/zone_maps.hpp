#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "brine/tools/study.hpp"

/// Maps that run over several zones.
namespace brine::io {

/// The number of the zone of each reading of one inspection; empty if it does not say.
using ZoneNumbers = std::vector<std::size_t>;

/// Gives each reading of a map that has no zones the zone of the nearest reading that has one, and
/// says so. It does nothing if zones overlap, as they do when each has its own origin.
void zone_by_position(Study& study, std::vector<ZoneNumbers>& numbers);

/// For each zone, the spacing of the grid along x and y, which its own readings may be too few or
/// too far apart to show. It is 0 where the other zones add nothing to those.
std::vector<std::array<double, 2>> spacing_in_zones(const models::Inspection& map,
                                                    const ZoneNumbers& numbers, std::size_t zones);

}  // namespace brine::io
