#pragma once

#include <iosfwd>
#include <memory>

#include "brine/tools/update.hpp"
#include "report/site_map.hpp"
#include "report/zones_document.hpp"

namespace brine::report {

/// "R1" for the first.
std::string area_name(std::size_t number);
/// As many as a map can show, the largest first.
std::vector<Outline> repair_outlines(const Repair& repair);
/// The sentence that says what is to be repaired. `rule` says what holds in the areas.
std::string describe_areas(std::size_t count, std::size_t too_small, const std::string& size,
                           const std::string& rule);
ZoneRepair zone_repair(const Study& study, const std::shared_ptr<const Update>& update);
/// Puts the repairs of all the zones together at the head of `whole`, if any has a map.
void add_repair_of_zones(Document& whole, const std::vector<ZoneReport>& zones);

/// Sets the finding and the next steps, and adds the tables, the keys and the files. `update` must
/// have a repair.
void add_repair(Document& document, const Study& study, const std::shared_ptr<const Update>& update,
                const SiteMap& site);

/// As DXF: the areas with their names, and the map's frame with the site's labels.
void write_repair_drawing(std::ostream& out, const std::string& title, const MapUpdate& map,
                          const Repair& repair, const SiteMap& site);

}  // namespace brine::report
