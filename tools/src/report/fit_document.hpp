#pragma once

#include "brine/tools/fit.hpp"
#include "report/document.hpp"

namespace brine::report {

Document fit_document(std::span<const models::Profile> profiles, const std::string& chloride_unit,
                      const FitOptions& options, const FitResult& result);
Document ageing_document(const FitResult& result, const std::string& time_label,
                         const std::string& diffusion_label);

}  // namespace brine::report
