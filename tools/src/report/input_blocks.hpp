#pragma once

#include <optional>
#include <string>

#include "brine/tools/update.hpp"
#include "report/document.hpp"

namespace brine::report {

/// A parameter in the profession's words. A diffusion coefficient says at what age it holds.
std::string parameter_title(const Study& study, const std::string& name);

/// Every parameter and setting with its origin, and the sources of the presets.
void add_inputs(Document& document, const Study& study,
                const std::optional<Calibration>& calibration,
                const std::optional<CoverEstimate>& sampled_cover);

/// The study's network, with its evidence.
Diagram network_diagram(const Study& study, bool with_inspections = true);

}  // namespace brine::report
