#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "brine/tools/study.hpp"
#include "study/section.hpp"

/// The readers of a study's sections, one file each, and what they share.
namespace brine::io {

/// `text` is the content of `file`, in UTF-8.
Study parse_study(const std::string& text, const std::filesystem::path& file,
                  const Sources& sources = {});

/// The zones that an inspection was made in.
struct ReadingZones {
  /// Empty if it does not say.
  std::vector<std::string> of_readings;
  bool from_column = false;
};

/// In the order in which they are called. Each may use what the earlier ones have set.
void read_structure(const Section& section, Study& study);
void read_calibrate(const Section& section, Study& study);
void read_system(const Section& section, Study& study);
ReadingZones read_inspection(const Section& section, Study& study);
/// The rest of `[structure]`. `labels` are those of each inspection.
void read_zones(const Section& root, const std::vector<ReadingZones>& labels, Study& study);
void read_plan(const Section& section, Study& study);
void read_repair(const Section& section, Study& study);
void read_design(const Section& root, Study& study);

struct ConcretePrior {
  models::Prior prior;
  std::vector<Preset> presets;
  /// Those that the part's own parameters give a value.
  std::vector<std::string> own_parameters;
};

/// From `[parameters]`, `[concrete]` and the presets. A part of the study, such as a zone, may have
/// its own of the first two, which stand over the study's.
ConcretePrior read_prior(const Section& root, Study& study,
                         const std::optional<Section>& own_concrete = {},
                         const std::optional<Entry>& own_parameters = {});
/// The mean coefficient of a table of migration tests at 28 days.
double read_migration_tests(const Section& section, Study& study);
/// The keys that describe a concrete.
std::vector<std::string> concrete_keys();

models::Stage read_stage(const Entry& entry, const Study& study);

/// `vary`, `common` and `procedure`.
void read_calibration_choices(const Section& section, const models::Model& model,
                              CalibrateSettings& settings);

/// The table `at`.
models::CovariateValues read_covariate_values(const Entry& entry,
                                              const std::vector<models::Covariate>& covariates,
                                              const std::string& zone_column);

/// A calibrated or preset parameter needs no distribution for its correlation or its field.
bool is_dependence_alone(const Entry& entry);
/// Sets the parameters of a `[parameters]` table in `prior`, and names those that got a value.
std::vector<std::string> read_parameters(const Section& section, Study& study,
                                         models::Prior& prior);
std::vector<std::string> parameter_names(const models::Model& model);

/// `built` and `today`.
void read_calendar(const Section& structure, Study& study);
/// A time of exposure of at least 0, a calendar year or "today"; and a list of them.
double read_time(const Entry& entry, const Study& study);
std::vector<double> read_times(const Entry& entry, const Study& study);
/// Gives a study that knows today its default times, and checks its evidence against that.
void settle_today(Study& study);

/// Such as "1-45, 50", in increasing order.
std::vector<ComponentRange> read_components(const Entry& entry, const Study& study);

}  // namespace brine::io
