#pragma once

#include <span>
#include <string>
#include <vector>

#include "brine/models/pod.hpp"
#include "brine/tools/distribution.hpp"
#include "brine/tools/errors.hpp"
#include "brine/tools/fit.hpp"
#include "report/document.hpp"

/// The documents of the commands that fit one table, and take no study.
namespace brine::report {

Document fit_document(std::span<const models::Profile> profiles, const std::string& chloride_unit,
                      const FitOptions& options, const FitResult& result);
Document ageing_document(const FitResult& result, const std::string& time_label,
                         const std::string& diffusion_label);

/// `name` and `unit` are those of the column; the unit may be empty.
Document distribution_document(const DistributionRanking& ranking, const std::string& name,
                               const std::string& unit);

/// `unit` may be empty.
Document errors_document(const ErrorModel& model, const std::string& unit);

Document pod_document(const std::vector<models::HitMissTrial>& trials, const std::string& unit,
                      const models::PodFit& fit);
Document pod_document(const std::vector<models::SignalTrial>& trials, const std::string& unit,
                      const models::SignalFit& fit, const models::SignalSettings& settings);

/// Adds the POD at a critical size, and the line that gives it to a study.
void add_critical_size(Document& document, const models::PodFit& fit, double size);

}  // namespace brine::report
