#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "brine/tools/study.hpp"
#include "study/section.hpp"

/// The readers of a study's sections, one file each, and what they share.
namespace brine::io {

/// `text` is the content of `file`, in UTF-8.
Study parse_study(const std::string& text, const std::filesystem::path& file);

/// In the order in which they are called. Each may use what the earlier ones have set.
void read_calibrate(const Section& section, Study& study);
void read_system(const Section& section, Study& study);
void read_inspection(const Section& section, Study& study);
void read_plan(const Section& section, Study& study);

/// `vary`, `common` and `procedure`.
void read_calibration_choices(const Section& section, const models::Model& model,
                              CalibrateSettings& settings);

/// Sets the parameters of a `[parameters]` table in `prior`, and returns their names.
std::vector<std::string> read_parameters(const Section& section, Study& study,
                                         models::Prior& prior);
std::vector<std::string> parameter_names(const models::Model& model);

/// A list of times of exposure, each at least 0.
std::vector<double> read_times(const Entry& entry);

/// Such as "1-45, 50", in increasing order.
std::vector<ComponentRange> read_components(const Entry& entry, const Study& study);

}  // namespace brine::io
