#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/base/internal/text.hpp"
#include "brine/models/internal/inspection_kind.hpp"
#include "brine/models/internal/own_quantities.hpp"
#include "brine/models/pod.hpp"
#include "study/damage_checks.hpp"
#include "study/dependence.hpp"
#include "study/inspection.hpp"
#include "study/sections.hpp"
#include "tables/plausible.hpp"

namespace brine::io {
namespace {

using models::Dimension;

/// These are against copper sulfate, where corroding steel is never positive.
void warn_if_positive(const Entry& entry, double volts, Warnings& warnings) {
  if (volts <= 0) return;
  warnings.push_back(
      {"implausible_value",
       fmt::format(
           "{}: {} is at +{:g} mV, where corroding steel is negative; was the minus sign dropped?",
           entry.place(), entry.key(), volts / models::millivolt)});
}

models::Distribution read_population(const Entry& entry) {
  if (!entry.is_section()) entry.reject("it must be a distribution");
  auto density = entry.distribution(Dimension::potential);
  const double size = std::max(std::abs(density.quantile(0.1)), std::abs(density.quantile(0.9)));
  if (const auto slip = potential_unit_slip(size)) entry.fail(entry.key() + ": " + *slip);
  return density;
}

void warn_of_positive_potentials(const Section& section, Warnings& warnings) {
  if (const auto cut = section.find("threshold"))
    warn_if_positive(*cut, read_potential(*cut), warnings);
  if (const auto active = section.find("active")) {
    warn_if_positive(*active, read_population(*active).quantile(0.5), warnings);
  }
}

std::vector<std::string> pod_curve_keys(std::vector<std::string> others = {}) {
  others.insert(others.begin(),
                {"a50", "a90", "location", "scale", "floor", "ceiling", "link", "log_size"});
  return others;
}

/// By its location and scale, or by the sizes at which its POD is 50 and 90 %. Sizes that are `of`
/// a quantity may have a unit.
models::PodCurve read_pod_curve(const Section& keys, const models::ParameterInfo* of = nullptr) {
  models::PodCurve curve{.log_size = keys.require("log_size").boolean()};
  if (const auto link = keys.find("link")) {
    curve.link = static_cast<models::PodLink>(link->choice(models::pod_link_names()));
  }
  if (const auto floor = keys.find("floor")) curve.floor = floor->probability();
  if (const auto ceiling = keys.find("ceiling")) curve.ceiling = ceiling->probability();
  if (curve.floor >= curve.ceiling) keys.entry().fail("the floor of pod must be under its ceiling");
  const Entry first = keys.require_one({"a50", "location"});
  if (first.key() == "location") {
    keys.forbid({"a90"}, "has a use only with a50");
    curve.location = first.number();
    curve.scale = keys.require("scale").positive(Dimension::none);
    return curve;
  }
  keys.forbid({"scale"}, "has a use only with location");
  const auto size = [&](const Entry& entry) {
    if (of == nullptr || !entry.is_text()) return entry.number();
    return entry.quantity(of->dimension, models::basis_of(*of, {})) / models::unit_scale(*of);
  };
  const double a50 = size(first);
  const double a90 = size(keys.require("a90"));
  return keys.entry().checked([&] { return curve.moved_through(a50, a90); });
}

/// A probability, or a curve and the size to read it at, as `brine pod` prints them.
double read_pod(const Entry& entry) {
  if (!entry.is_section()) return entry.probability();
  const Section keys = entry.section();
  keys.allow_only(pod_curve_keys({"critical_size"}));
  return read_pod_curve(keys).pod(keys.require("critical_size").positive(Dimension::none));
}

models::Indication read_detection(const Section& section) {
  return {read_pod(section.require("pod")), section.require("pfa").probability()};
}

void read_potential_method(const Section& section, const Study& /*study*/,
                           StudyInspection& result) {
  const Entry way = section.require_one({"threshold", "active", "populations"});
  if (way.key() != "threshold") section.forbid({"pod", "pfa"}, "has a use only with threshold");
  if (way.key() != "active") section.forbid({"passive"}, "has a use only with active");
  if (way.key() == "threshold") {
    const auto [pod, pfa] = read_detection(section);
    result.inspection.method = models::PotentialThreshold{read_potential(way), pod, pfa};
  } else if (way.key() == "active") {
    result.inspection.method = models::PotentialDensities{
        read_population(way), read_population(section.require("passive"))};
  } else {
    way.choice({"fit"});
    result.inspection.method = models::PotentialDensities{};
    result.fit_populations = true;
  }
}

void read_bound(const Section& section, const Study& study, StudyInspection& result) {
  const models::Model& model = study.prior.model();
  const auto& parameter =
      model.parameters()[section.require("parameter").choice(parameter_names(model))];
  const models::ChlorideBasis basis = models::basis_of(parameter, study.chloride);
  models::Bound bound{parameter.name};
  const auto below = section.find("below");
  const auto above = section.find("above");
  if (!below && !above) section.entry().fail("a bound needs below, above or both");
  if (below) bound.max = below->quantity(parameter.dimension, basis);
  if (above) bound.min = above->quantity(parameter.dimension, basis);
  if (below && above && bound.min >= bound.max) {
    above->reject("it must be less than below, which is " + below->written());
  }
  result.inspection.method = bound;
}

void read_indication(const Section& section, const Study& study, StudyInspection& result) {
  const auto of = section.find("of");
  result.inspection.method = models::damage_survey(
      of ? read_stage(*of, study) : models::Stage::depassivation, read_detection(section));
}

void read_carbonation(const Section& section, const Study& study, StudyInspection& result) {
  const StatedError error = read_error(section.require("error"), Dimension::length, study.chloride);
  result.inspection.method = models::carbonation_test(error.constant, error.relative);
}

void read_corrosion_rate(const Section& section, const Study& /*study*/, StudyInspection& result) {
  result.inspection.method = models::corrosion_rate_test(
      section.require("error_factor").distribution(Dimension::none),
      section.require("passive").distribution(Dimension::corrosion_rate));
}

models::SeenQuantity read_seen_quantity(const Section& section, const Study& study) {
  const models::DamageModel* model = models::as_damage_model(study.prior.model());
  std::vector<std::string> names(model->observables().size());
  std::ranges::transform(model->observables(), names.begin(), &models::ParameterInfo::name);
  return {model, model->observables()[section.require("of").choice(names)]};
}

void read_quantity_measurement(const Section& section, const Study& study,
                               StudyInspection& result) {
  const models::SeenQuantity seen = read_seen_quantity(section, study);
  const StatedError error = read_error(section.require("error"), seen.info.dimension,
                                       models::basis_of(seen.info, study.chloride));
  result.inspection.method = models::quantity_measurement(seen, error.constant, error.relative);
}

void read_quantity_detection(const Section& section, const Study& study, StudyInspection& result) {
  const Entry pod = section.require("pod");
  if (!pod.is_section())
    pod.reject("it must be a curve, such as { a50 = 2, a90 = 5, log_size = true }");
  pod.section().allow_only(pod_curve_keys());
  const models::SeenQuantity seen = read_seen_quantity(section, study);
  result.inspection.method = models::quantity_detection(
      seen, {read_pod_curve(pod.section(), &seen.info), section.require("pfa").probability()});
}

template <typename Method>
void read_measurement(const Section& section, const Study& study, StudyInspection& result) {
  const Dimension dimension = models::kind_of(Method{}).dimension;
  const StatedError error = read_error(section.require("error"), dimension, study.chloride);
  result.inspection.method = Method{error.constant, error.relative};
}

/// How a study writes one kind of inspection.
struct KindKeys {
  std::string name;
  /// Of a single reading. A kind with none has neither a file nor a plan.
  std::vector<std::string> reading;
  std::vector<std::string> method;
  void (*read_method)(const Section&, const Study&, StudyInspection&);
  /// It sees a quantity of a DamageModel, and has no plan.
  bool is_of_own_model = false;
};

const std::vector<KindKeys>& study_kinds() {
  static const std::vector<KindKeys> kinds{
      {"cover", {"value", "below", "above"}, {"error"}, read_measurement<models::CoverSurvey>},
      {"chloride",
       {"depth", "value", "below", "above"},
       {"error"},
       read_measurement<models::ChlorideTest>},
      {"carbonation", {"value", "below", "above"}, {"error"}, read_carbonation},
      {"corrosion_rate",
       {"value", "below", "above"},
       {"error_factor", "passive"},
       read_corrosion_rate},
      {"indication", {"indicated", "share", "places"}, {"pod", "pfa", "of"}, read_indication},
      {"potential",
       {"value", "electrode"},
       {"threshold", "pod", "pfa", "active", "passive", "populations"},
       read_potential_method},
      {"bound", {}, {"parameter", "below", "above"}, read_bound},
      {"measurement",
       {"value", "below", "above"},
       {"of", "error"},
       read_quantity_measurement,
       true},
      {"detection", {"indicated"}, {"of", "pod", "pfa"}, read_quantity_detection, true}};
  return kinds;
}

std::vector<std::string> inspection_keys(const KindKeys& kind) {
  std::vector<std::string> keys{"kind", "name", "components", "x", "y", "time", "zone"};
  const auto add = [&](const std::vector<std::string>& more) {
    keys.insert(keys.end(), more.begin(), more.end());
  };
  if (!kind.reading.empty()) {
    add({"file", "repeats", "sample", "offset"});
    if (models::find_kind(kind.name).cored) add({"scatter"});
    add(inspection_file_keys(kind.name));
  }
  add(kind.reading);
  add(kind.method);
  return keys;
}

const KindKeys& read_kind(const Section& section, const Study& study, bool planned) {
  std::vector<std::string> names;
  for (const KindKeys& kind : study_kinds()) {
    if (kind.is_of_own_model &&
        (planned || models::as_damage_model(study.prior.model()) == nullptr))
      continue;
    if (!planned || !kind.reading.empty()) names.push_back(kind.name);
  }
  const std::string& name = names[section.require("kind").choice(names)];
  // What the others need may come from a zone or a group, and is checked later.
  if (name == "chloride" || name == "carbonation" || name == "cover") {
    try {
      models::find_kind(name).check_prior(study.prior);
    } catch (const InputError& error) {
      section.require("kind").fail(error.what());
    }
  }
  return *std::ranges::find(study_kinds(), name, &KindKeys::name);
}

}  // namespace

ReadingZones read_inspection(const Section& section, Study& study) {
  if (!section.has("kind")) {
    // A misspelt "kind" is then named as such.
    std::vector<std::string> any;
    for (const KindKeys& kind : study_kinds()) {
      std::ranges::copy(inspection_keys(kind), std::back_inserter(any));
    }
    section.allow_only(any);
  }
  const KindKeys& kind = read_kind(section, study, false);
  section.allow_only(inspection_keys(kind));

  StudyInspection result;
  const auto name = section.find("name");
  result.inspection.name =
      fmt::format("inspection {} ({}, {})",
                  name ? name->written() : std::to_string(study.inspections.size() + 1), kind.name,
                  section.entry().place());
  kind.read_method(section, study, result);
  if (models::find_kind(kind.name).dimension == Dimension::potential) {
    warn_of_positive_potentials(section, study.warnings);
  }
  ReadingZones zones{read_inspection_readings(section, study, result)};
  zones.from_column = !zones.of_readings.empty();
  if (const auto zone = section.find("zone")) {
    if (study.zone_column.empty()) zone->fail("zone has a use only with zones under [structure]");
    if (zones.from_column) zone->fail("the table has a column of zones; use where to pick one");
    zones.of_readings.assign(result.inspection.readings.size(), zone->text());
  }
  read_sharing(section, study, result);
  result.is_share = section.has("share");
  if (result.is_share) result.sample = true;
  if (const auto repeats = section.find("repeats")) result.repeats = repeats->boolean();
  if (const auto components = section.find("components")) {
    result.components = read_components(*components, study);
  }
  check_damage_survey(section, result, study);
  study.inspections.push_back(std::move(result));
  return zones;
}

StudyInspection read_planned_method(const Section& section, const Study& study,
                                    std::vector<std::string> other_keys) {
  const KindKeys& kind = read_kind(section, study, true);
  const bool cored = models::find_kind(kind.name).cored;
  other_keys.emplace_back("kind");
  other_keys.insert(other_keys.end(), kind.method.begin(), kind.method.end());
  if (cored) other_keys.emplace_back("depth");
  section.allow_only(other_keys);

  StudyInspection result;
  kind.read_method(section, study, result);
  const Slice slice = cored ? read_sample_depth(section.require("depth")) : Slice{};
  result.inspection.readings = {{.depth = slice.middle, .thickness = slice.thickness}};
  return result;
}

}  // namespace brine::io
