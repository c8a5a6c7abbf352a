#pragma once

#include <optional>
#include <string>

#include "brine/tools/update.hpp"
#include "report/document.hpp"

/// What a report says of the study itself.
namespace brine::report {

/// Starts a document with the study's inputs, its warnings and those of the `work` done on it, and
/// every parameter with its origin.
Document study_document(std::string title, const Study& study,
                        const std::optional<Calibration>& calibration, const Warnings& work,
                        const std::optional<CoverEstimate>& sampled_cover = {});

/// Every inspection that was made, with its result and quality.
Table inspection_table(const Study& study);

/// Such as "2. cover", for the inspection at index 1.
std::string inspection_label(const Study& study, std::size_t index);
/// Such as "0.95 % binder, 25 mm deep, at 47 years".
std::string describe_reading(const models::Inspection& inspection, const models::Reading& reading,
                             const Study& study);
/// The one reading, or else how many there are.
std::string describe_readings(const StudyInspection& made, const Study& study);
std::string describe_error(const models::Distribution& error, double relative,
                           models::Dimension dimension, const models::ChlorideBasis& basis);
/// Such as "POD 0.8, PFA 0.05".
std::string describe_quality(const models::InspectionMethod& method, bool fitted_populations,
                             const Study& study);

/// Nothing, or a text that starts with a semicolon.
std::string describe_dependence(double correlation,
                                const std::optional<models::RandomField>& field);
/// A parameter's distribution, with any correlation between places.
std::string describe_prior(const models::Prior& prior, std::size_t parameter, const Study& study);

/// "Corrosion forecast", or what stands for it with a model of something else.
std::string forecast_title(const Study& study);

}  // namespace brine::report
