#pragma once

#include <optional>
#include <string>

#include "brine/tools/calibrate.hpp"
#include "report/document.hpp"

/// What a report says of the study itself.
namespace brine::report {

/// Starts a document with the study's inputs, its warnings and those of the `work` done on it, and
/// its model and priors as assumptions.
Document study_document(std::string title, const Study& study,
                        const std::optional<Calibration>& calibration, const Warnings& work);

/// Every inspection that was made, with its result and quality.
Table inspection_table(const Study& study);

/// Such as "2. cover", for the inspection at index 1.
std::string inspection_label(const Study& study, std::size_t index);
/// Such as "0.95 % binder, 25 mm deep, at 47 years".
std::string describe_reading(const models::Inspection& inspection, const models::Reading& reading,
                             const Study& study);
/// The one reading, or else how many there are.
std::string describe_readings(const StudyInspection& made, const Study& study);
/// Such as "POD 0.8, PFA 0.05".
std::string describe_quality(const models::InspectionMethod& method, bool fitted_populations,
                             const Study& study);

/// A parameter's distribution, with any correlation between places.
std::string describe_prior(const models::Prior& prior, std::size_t parameter, const Study& study);

}  // namespace brine::report
