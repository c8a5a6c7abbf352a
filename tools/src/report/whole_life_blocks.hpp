#pragma once

#include <span>

#include "brine/tools/forecast.hpp"
#include "report/document.hpp"

namespace brine::report {

/// `limit_states` in the JSON and, with more than depassivation, the stages and the steel loss.
void add_whole_life(Document& document, const Study& study, const WholeLife& life, bool is_updated);

/// `importance` in the JSON, a sentence in the summary and a section with the rest.
void add_importance(Document& document, std::span<const models::Importance> importance);
/// "the cover", or "the calibration itself".
std::string describe_source(const models::Importance& importance);

}  // namespace brine::report
