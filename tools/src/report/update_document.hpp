#pragma once

#include <memory>

#include "brine/models/internal/potentials.hpp"
#include "brine/tools/update.hpp"
#include "report/site_map.hpp"
#include "report/zones_document.hpp"

namespace brine::report {

/// The document keeps `update`, to write a large map without copying it. Heat maps are left out
/// unless `with_maps`.
Document update_document(const Study& study, const std::shared_ptr<const Update>& update,
                         bool with_maps);

/// The same, with what compares it to other zones.
ZoneReport update_report(const Study& study, const std::shared_ptr<const Update>& update,
                         bool with_maps);

/// Its parts, each of which adds sections, JSON keys and tables.
void add_parameter_changes(Document& document, const Study& study, const Update& update);
void add_inspections(Document& document, const Study& study, const Update& update);
void add_sharing(Document& document, const Study& study, const Update& update);
void add_potentials(Document& document, const Study& study, const Update& update);
void add_map(Document& document, const Study& study, const std::shared_ptr<const Update>& whole,
             bool with_maps);
void add_heat_maps(Document& document, const Study& study, const Update& update,
                   const SiteMap& site);
void add_elements(Document& document, const Study& study,
                  const std::shared_ptr<const Update>& whole, const SiteMap& site);

/// Those beside the limit state that have an answer for each element.
std::vector<const StageForecast*> other_stages(const Study& study, const Update& update);

/// "low", "uncertain" or "high".
const char* astm_name(models::AstmClass astm_class);

}  // namespace brine::report
