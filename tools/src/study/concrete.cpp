// A prior from [parameters], with presets for what that leaves out.
#include <fmt/core.h>

#include <algorithm>

#include "brine/base/internal/text.hpp"
#include "brine/base/internal/warnings.hpp"
#include "brine/models/internal/carbonation_model.hpp"
#include "study/presets.hpp"
#include "study/sections.hpp"
#include "study/table_keys.hpp"
#include "tables/files/text_file.hpp"
#include "tables/limits.hpp"

namespace brine::io {
namespace {

using models::Dimension;

/// Those that get a value there.
std::vector<std::string> stated_names(const std::optional<Entry>& parameters) {
  std::vector<std::string> names;
  for (const Entry& entry : parameters ? parameters->section().entries() : std::vector<Entry>()) {
    if (!is_dependence_alone(entry)) names.push_back(entry.key());
  }
  return names;
}

Section presets_file(const Concrete& concrete, Study& study) {
  const auto own = concrete.find("presets");
  if (!own) return Section::parse(std::string(built_in_presets()), "presets.toml");
  const auto file = existing_file(*own);
  if (std::ranges::count(study.inputs, file, &InputRecord::file) == 0)
    study.inputs.push_back({file, "presets"});
  return Section::parse(read_text(file, limits::study_bytes), file);
}

/// `used` are the keys that gave a preset. Unless the concrete `is_whole`, a zone may yet use
/// others.
void check_unused_keys(const Concrete& concrete, const std::string& model,
                       const std::vector<std::string>& stated, const std::vector<std::string>& used,
                       bool is_whole, Warnings& warnings) {
  for (const char* key : {"fly_ash", "slag", "silica_fume", "monthly_temperatures"}) {
    const auto entry = concrete.find(key);
    if (entry && model != "life365")
      entry->fail(fmt::format("{} has a use only with the model life365", key));
  }
  for (const auto& [key, parameter] : {std::pair{"migration_coefficient", "diffusion"},
                                       {"nominal_cover", "cover"},
                                       {"monthly_temperatures", "temperature"},
                                       {"distance", "surface_chloride"}}) {
    const auto entry = concrete.find(key);
    const bool is_overruled = std::ranges::count(stated, parameter) > 0;
    if (!entry || std::ranges::count(used, key) > 0 || !(is_overruled || is_whole)) continue;
    warn_once(
        {"concrete_key_unused",
         fmt::format(
             "{}: {} changes nothing{}", entry->place(), key,
             is_overruled
                 ? fmt::format(", because {} is given among the parameters; remove one of the two",
                               parameter)
                 : " with this model and exposure; check those, or remove it")},
        warnings);
  }
}

/// The classes of EN 206 that start with XC are those of carbonation. Empty if the model suits.
std::string why_unsuited(const std::string& exposure, const models::Model& model) {
  if (models::is_carbonation(model) && (exposure.starts_with("XS") || exposure.starts_with("XD")))
    return exposure +
           " is a class with salt, which usually reaches the steel before carbonation does; check "
           "it with the model fib34";
  if (!models::is_carbonation(model) && exposure.starts_with("XC"))
    return exposure + " is a class of carbonation, for which the model is fib34_carbonation";
  return "";
}

void check_reference_age(const ConcretePrior& result, Warnings& warnings) {
  const auto is_preset = [&](const char* name) {
    return std::ranges::any_of(result.presets,
                               [&](const Preset& preset) { return preset.parameter.name == name; });
  };
  const auto age = result.prior.model().find_parameter("reference_age");
  if (!age || !is_preset("diffusion")) return;
  // A month passes for 28 days.
  if (std::abs(result.prior.distribution(*age).mean() / (28 * models::day) - 1) < 0.1) return;
  warn_once({"preset_at_other_age",
             "the preset of diffusion holds at 28 days, but reference_age takes it for that of "
             "another age; remove reference_age, or give diffusion too"},
            warnings);
}

/// A study with no unit of its own takes that of its first preset.
models::Conversion preset_conversion(const Section& root, const Concrete& concrete,
                                     const Preset& preset, const std::string& unit, Study& study) {
  if (preset.parameter.dimension == Dimension::chloride && study.chloride.unit.empty()) {
    study.chloride.unit = unit;
    const auto stated = stated_names(root.find("parameters"));
    const auto is_content = [](const std::string& name) { return name.ends_with("_chloride"); };
    const auto reads_contents = [](const Section& inspection) {
      const auto kind = inspection.find("kind");
      return kind && (lower_case(kind->text()) == "chloride" || inspection.has("parameter"));
    };
    if (study.calibrate || std::ranges::any_of(stated, is_content) ||
        std::ranges::any_of(root.sections("inspection"), reads_contents))
      concrete.entry().fail(
          "presets need chloride_unit under [model], to be in the unit of the study's own "
          "contents");
  }
  try {
    return models::conversion(unit, preset.parameter.dimension, study.chloride);
  } catch (const InputError& error) {
    if (!concrete.is_described()) throw;
    concrete.entry().fail(fmt::format("the preset of {} is in {}, and {}", preset.parameter.name,
                                      unit, error.what()));
  }
}

/// Whether zones, groups or other concretes may still give what the study's own prior lacks.
bool has_parts(const Section& root) {
  const auto has = [&](const char* section, const char* key) {
    return root.has(section) && root.require(section).section().has(key);
  };
  return has("structure", "zone") || has("system", "group") || has("design", "concrete");
}

/// The cover and the critical content are not needed by every command.
bool must_be_given(const models::ParameterInfo& info, const Study& study) {
  const auto is = [&](std::initializer_list<std::string_view> names) {
    return std::ranges::count(names, info.name) > 0;
  };
  return !info.default_value && !is({"cover", "critical_chloride"}) &&
         !(study.calibrate &&
           is({"surface_chloride", "diffusion", "age_factor", "carbonation_rate"}));
}

std::string why_missing(const std::string& name, const PresetTable& table,
                        const std::vector<std::string>& lacking) {
  if (!lacking.empty()) return fmt::format("{} needs {} there", name, join(lacking, " and "));
  const char* other = name == "carbonation_rate" ? " (the model fib34_carbonation has presets)"
                      : name == "diffusion"      ? " (the model fib34 has presets)"
                                                 : "";
  return fmt::format("{} has no sourced value for {}{}", name, table.describe(), other);
}

void add_presets(const Section& root, const Concrete& concrete,
                 const std::vector<std::string>& stated, bool must_be_whole, Study& study,
                 ConcretePrior& result) {
  const models::Model& model = result.prior.model();
  const PresetTable table(presets_file(concrete, study), concrete, model.name(),
                          study.calibrate.has_value());
  const auto is_stated = [&](const std::string& name) {
    return std::ranges::count(stated, name) > 0;
  };
  std::vector<std::string> missing;
  std::vector<std::string> used;
  for (const models::ParameterInfo& info : model.parameters()) {
    const auto needs_it = [&](const models::ParameterInfo& other) {
      return std::ranges::count(other.needs, info.name) > 0;
    };
    const auto user = std::ranges::find_if(model.parameters(), needs_it);
    if (is_stated(info.name) || (user != model.parameters().end() && !is_stated(user->name)))
      continue;
    auto [preset, unit, lacking, keys] = table.find(info);
    used.insert(used.end(), keys.begin(), keys.end());
    if (!preset) {
      if (must_be_given(info, study)) missing.push_back(why_missing(info.name, table, lacking));
      continue;
    }
    const models::Conversion to_library = preset_conversion(root, concrete, *preset, unit, study);
    preset->distribution = preset->distribution.scaled(to_library.scale, to_library.offset);
    result.prior.set(info.name, preset->distribution);
    result.presets.push_back(std::move(*preset));
  }
  check_unused_keys(concrete, model.name(), stated, used, must_be_whole, study.warnings);
  const std::string unsuited = why_unsuited(table.exposure(), model);
  if (!unsuited.empty()) warn_once({"exposure_unsuited", unsuited}, study.warnings);
  if (missing.empty() || !must_be_whole || !concrete.is_described()) return;
  concrete.entry().fail(
      fmt::format("the presets cannot fill in everything: {}. Give {} under [parameters]{}",
                  join(missing, "; "), missing.size() > 1 ? "those" : "it",
                  unsuited.empty() ? "" : ". " + unsuited));
}

}  // namespace

std::vector<std::string> concrete_keys() {
  return {
      "binder", "water_binder", "exposure", "nominal_cover", "migration_coefficient", "distance",
      "height", "fly_ash",      "slag",     "silica_fume",   "monthly_temperatures",  "scatter",
      "presets"};
}

ConcretePrior read_prior(const Section& root, Study& study,
                         const std::optional<Section>& own_concrete,
                         const std::optional<Entry>& own_parameters) {
  const auto whole =
      root.has("concrete") ? std::optional(root.require("concrete").section()) : std::nullopt;
  if (whole) whole->allow_only(concrete_keys());
  Concrete concrete(whole, own_concrete);
  if (const auto tested = concrete.find("migration_coefficient"); tested && tested->is_section())
    concrete.tabled_migration = read_migration_tests(tested->section(), study);
  // The study's own prior may by now be that of a power law.
  const auto named =
      root.has("model") ? root.require("model").section().find("name") : std::nullopt;
  ConcretePrior result{models::Prior(own_concrete && named
                                         ? models::find_whole_life_model(lower_case(named->text()))
                                         : study.prior.model())};
  const models::Model& model = result.prior.model();
  const auto parameters = root.find("parameters");
  auto stated = stated_names(parameters);
  std::ranges::copy(stated_names(own_parameters), std::back_inserter(stated));
  if (concrete.is_described() || model.name() == "fib34_carbonation")
    add_presets(root, concrete, stated, own_concrete || !has_parts(root), study, result);
  const std::size_t warned = study.warnings.size();
  if (parameters) read_parameters(parameters->section(), study, result.prior);
  // The study's own were warned of when they were first read.
  if (own_concrete) study.warnings.resize(warned);
  if (own_parameters)
    result.own_parameters = read_parameters(own_parameters->section(), study, result.prior);
  check_reference_age(result, study.warnings);
  if (!study.calibrate || model.name() != "fib34_carbonation") return result;
  result.prior =
      root.require("calibrate").checked([&] { return models::as_power_law(result.prior); });
  if (own_concrete) return result;
  study.warnings.push_back(
      {"calibrated_as_power_law",
       "depths show only a rate and a time exponent, so fib34_carbonation gives the priors of "
       "those "
       "two, and the model carbonation goes on from there; nothing needs to be changed"});
  return result;
}

}  // namespace brine::io
