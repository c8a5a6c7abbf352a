#pragma once

#include "brine/models/pod.hpp"
#include "report/document.hpp"

namespace brine::report {

Document pod_document(const std::vector<models::HitMissTrial>& trials, const std::string& unit,
                      const models::PodFit& fit);
Document pod_document(const std::vector<models::SignalTrial>& trials, const std::string& unit,
                      const models::SignalFit& fit, const models::SignalSettings& settings);

/// Adds the POD at a critical size, and the line that gives it to a study.
void add_critical_size(Document& document, const models::PodFit& fit, double size);

}  // namespace brine::report
