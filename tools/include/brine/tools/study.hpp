#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "brine/base/diagnostics.hpp"
#include "brine/base/execution.hpp"
#include "brine/cpt/resolution.hpp"
#include "brine/models/inspection.hpp"
#include "brine/models/prior.hpp"
#include "brine/models/profile.hpp"
#include "brine/tools/calibrate_settings.hpp"
#include "brine/tools/plan_settings.hpp"
#include "brine/tools/repair.hpp"

namespace brine {

/// What was read from one file, for the user to check.
struct InputRecord {
  std::filesystem::path file;
  std::string summary;                ///< Such as "9 cores, 54 readings; depth in mm".
  std::vector<std::string> left_out;  ///< Each row that was not used, and why.
};

/// Components `first` to `last`, both included, counted from 1.
struct ComponentRange {
  std::size_t first = 1;
  std::size_t last = 1;
};

/// How a survey was laid out on its sheet.
struct SiteGrid {
  /// In the sheet's order. There are no labels if it has none.
  struct Edge {
    std::vector<double> positions;
    std::vector<std::string> labels;
  };

  Edge columns;
  Edge rows;
  bool rows_are_x = false;
};

struct StudyInspection {
  /// Potentials are already against copper sulfate.
  models::Inspection inspection;
  /// The active and passive densities are still to be fitted to the readings.
  bool fit_populations = false;
  /// Several readings at one place and time are independent repeats, not a mistake.
  bool repeats = false;
  std::vector<ComponentRange> components;
  /// Whether readings with no position are from different places of the member. If neither this nor
  /// `repeats` is set, their scatter decides.
  std::optional<bool> sample = {};
  std::optional<models::SurveyOffset> offset = {};
  /// Of a chloride inspection. It holds for every core of the study.
  std::optional<std::vector<models::CoreScatter>> scatter = {};
  /// Its readings stand for a share of the whole area, the hits first. All such inspections are of
  /// the same places.
  bool is_share = false;
  /// Of a matrix.
  std::optional<SiteGrid> grid = {};
};

/// A value that the study left to the presets.
struct Preset {
  models::ParameterInfo parameter;
  models::Distribution distribution;
  std::string source;
  /// How well the source was confirmed.
  std::string standing;
  /// Its mean is the study's own measurement.
  bool is_measured = false;
};

/// A part of a structure that has an answer of its own.
struct Zone {
  std::string name;
  /// The study's prior, with the zone's own parameters set over it.
  models::Prior prior;
  std::vector<std::string> own_parameters;
  /// Those of the study's inspections that were made in it, with the readings taken there.
  std::vector<StudyInspection> inspections;
  /// These stand in place of the study's.
  models::CovariateValues at = {};
  std::vector<Preset> presets = {};
};

/// One of several concretes to design for.
struct DesignedConcrete {
  std::string name;
  models::Prior prior;
  std::vector<Preset> presets;
};

struct DesignSettings {
  double life = 0;
  /// If there are none, the design is for the study's own prior.
  std::vector<DesignedConcrete> concretes;
};

struct ZoneContext;

/// Components with parameters of their own. Groups are numbered one after another.
struct ComponentGroup {
  std::string name;
  std::size_t components = 1;
  /// The study's prior, with the group's own parameters set over it.
  models::Prior prior;
  std::vector<std::string> own_parameters;
};

struct SystemSettings {
  std::size_t components = 1;
  std::size_t fails_when = 1;
  /// Empty when all components are alike; otherwise their counts sum to `components`.
  std::vector<ComponentGroup> groups;
};

/// A study file in the library's units. A program may also fill one in itself.
struct Study {
  models::Prior prior{models::find_model("fick")};
  models::ChlorideBasis chloride;

  std::optional<CalibrateSettings> calibrate;
  /// The cores of `[calibrate]`, without the readings above its skip depth. For carbonation each is
  /// a place, whose readings are its depths at their own times.
  std::vector<models::Profile> profiles;

  std::vector<double> times;
  double target_reliability = 1.3;
  cpt::Tolerance tolerance;

  std::vector<StudyInspection> inspections;
  std::optional<SystemSettings> system;
  std::optional<PlanSettings> plan;

  /// The study file first, then the tables that it names.
  std::vector<InputRecord> inputs;
  Warnings warnings;

  /// The values of the covariates that a prediction is for.
  models::CovariateValues at = {};
  /// The column that splits the structure, and its zones. See zone_studies().
  std::string zone_column = {};
  std::vector<Zone> zones = {};
  /// With random fields, gaps inside a map's grid become elements.
  bool fill_gaps = true;
  /// For the library's own use: what the study of one zone has from the others.
  std::shared_ptr<const ZoneContext> zone_context = nullptr;

  /// What the probabilities and the service life are of.
  models::Stage limit_state = models::Stage::depassivation;
  /// They are in `prior` already.
  std::vector<Preset> presets = {};
  std::optional<DesignSettings> design = {};

  std::string title = {};
  /// The calendar year in which exposure began, and the time of exposure today.
  std::optional<double> built = {};
  std::optional<double> today = {};
  std::optional<RepairSettings> repair = {};
};

/// Throws InputError with the file, the line, the value and the rule.
Study read_study(const std::filesystem::path& file);

/// A study for each of `study.zones`, in their order. It calibrates once for all of them. The
/// workflows take these, and refuse a study that still has zones.
std::vector<Study> zone_studies(const Study& study, const Execution& execution = {});

}  // namespace brine
