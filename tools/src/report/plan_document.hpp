#pragma once

#include "brine/tools/plan.hpp"
#include "report/zones_document.hpp"

namespace brine::report {

Document plan_document(const Study& study, const Plan& plan);
/// The same, with what compares it to other zones.
ZoneReport plan_report(const Study& study, const Plan& plan);

/// Each adds a sentence to the answer, its options to `options`, and its own keys and blocks.
void add_field_plan(Document& document, const Study& study, const FieldPlan& settings,
                    const FieldAppraisal& field, const std::string& currency);
void add_laboratory_plan(Document& document, const Study& study, const LaboratoryPlan& settings,
                         const LaboratoryAppraisal& laboratory, const std::string& currency);

/// The map of where `option` is worth most, as blocks, `places` and places.csv.
void add_places(Document& document, const PlaceRanking& ranking, const InspectionValue& option,
                const std::string& currency, const Study& study);

}  // namespace brine::report
