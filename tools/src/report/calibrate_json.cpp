
#include "brine/models/internal/carbonation_model.hpp"
#include "report/calibrate_document.hpp"
#include "report/covariate_blocks.hpp"

namespace brine::report {
namespace {

Json interval_json(const cpt::IntervalEstimate& estimate, double unit = 1) {
  return std::vector{estimate.low / unit, estimate.high / unit};
}

Json estimate_json(const cpt::IntervalEstimate& estimate, double unit = 1) {
  return Json::Object{{"median", estimate.value / unit},
                      {"interval", interval_json(estimate, unit)}};
}

Json parameter_json(const Study& study, const cpt::ParameterEstimate& parameter) {
  const models::Dimension dimension = dimension_of(study, parameter);
  const double unit = 1 / models::to_display(1, dimension);
  return Json::Object{{"mean", parameter.mean.value / unit},
                      {"sd", parameter.sd.value / unit},
                      {"mean_interval", interval_json(parameter.mean, unit)},
                      {"sd_interval", interval_json(parameter.sd, unit)},
                      {"varies", parameter.varies},
                      {"unit", models::display_unit(dimension, study.chloride)}};
}

Json band_json(const Band& band) {
  return Json::Object{{"depth_mm", band.depth / models::millimetre},
                      {"time_day", band.time / models::day},
                      {"q05", band.q05},
                      {"q50", band.q50},
                      {"q95", band.q95},
                      {"reading_q05", band.reading_q05},
                      {"reading_q95", band.reading_q95}};
}

Json equivalent_time_json(const cpt::EquivalentTime& test) {
  return Json::Object{{"test_time_day", test.test_time / models::day},
                      {"mean_day", test.mean / models::day},
                      {"median_day", test.time.value / models::day},
                      {"interval_day", interval_json(test.time, models::day)}};
}

Json iteration_json(const cpt::Iteration& iteration) {
  std::vector<double> days = iteration.equivalent_times;
  for (double& time : days) time /= models::day;
  return Json::Object{{"iteration", iteration.number},
                      {"age_factor", iteration.age_factor},
                      {"surface_chloride", iteration.mean_surface_chloride},
                      {"diffusion_m2_s", iteration.mean_diffusion},
                      {"equivalent_times_day", days}};
}

template <typename Item, typename Convert>
Json json_of_each(const std::vector<Item>& items, const Convert& convert) {
  Json::Array array;
  array.reserve(items.size());
  for (const Item& item : items) array.push_back(convert(item));
  return array;
}

Json cores_json(const Study& study, const Calibration& calibration) {
  Json::Array cores;
  cores.reserve(calibration.cores.size());
  for (std::size_t i = 0; i < calibration.cores.size(); ++i) {
    const cpt::CoreEstimate& core = calibration.cores[i];
    const models::Profile& profile = study.profiles[i];
    Json::Object entry{{"core", profile.core},
                       {"time_day", profile.time / models::day},
                       {"surface_chloride", core.surface_chloride},
                       {"apparent_diffusion_m2_s", core.integral / profile.time},
                       {"flagged", !core.misfit.empty()}};
    if (!core.misfit.empty()) entry.emplace_back("reason", core.misfit);
    cores.emplace_back(std::move(entry));
  }
  return cores;
}

Json depth_band_json(const Band& band) {
  const auto in_mm = [](double depth) { return depth / models::millimetre; };
  return Json::Object{{"time_year", band.time / models::year},
                      {"time_day", band.time / models::day},
                      {"q05", in_mm(band.q05)},
                      {"q50", in_mm(band.q50)},
                      {"q95", in_mm(band.q95)},
                      {"reading_q05", in_mm(band.reading_q05)},
                      {"reading_q95", in_mm(band.reading_q95)}};
}

Json places_json(const Study& study, const Calibration& calibration) {
  Json places = Json::Array{};
  for (std::size_t i = 0; i < calibration.places.size(); ++i) {
    const cpt::PlaceEstimate& place = calibration.places[i];
    Json entry = Json::Object{
        {"core", study.profiles[i].core},
        {"carbonation_rate", estimate_json(place.carbonation_rate, models::millimetre)},
        {"time_exponent", estimate_json(place.time_exponent)}};
    if (!calibration.place_bands.empty())
      entry["bands"] = json_of_each(calibration.place_bands[i], depth_band_json);
    places.push_back(std::move(entry));
  }
  return places;
}

}  // namespace

models::Dimension dimension_of(const Study& study, const cpt::ParameterEstimate& parameter) {
  const models::Model& model = study.prior.model();
  return model.parameters()[model.parameter_index(parameter.name)].dimension;
}

Json calibration_json(const Study& study, const Calibration& calibration) {
  Json json;
  json["procedure"] = procedure_names.at(static_cast<std::size_t>(calibration.procedure));
  for (const auto& parameter : calibration.parameters)
    json["parameters"][parameter.name] = parameter_json(study, parameter);
  if (calibration.correlation) json["correlation"] = estimate_json(*calibration.correlation);
  const bool of_depths = models::is_carbonation(study.prior.model());
  if (calibration.error) {
    if (!of_depths) json["error"]["absolute_sd"] = estimate_json(calibration.error->absolute);
    json["error"]["relative_sd"] = estimate_json(calibration.error->relative);
  }
  if (!calibration.effects.empty()) json["effects"] = effects_json(study, calibration);
  json["bands"] = json_of_each(calibration.bands, of_depths ? depth_band_json : band_json);
  json["equivalent_times"] = json_of_each(calibration.equivalent_times, equivalent_time_json);
  if (calibration.acceleration)
    json["acceleration_factor"] = estimate_json(*calibration.acceleration);
  json["iterations"] = json_of_each(calibration.iterations, iteration_json);
  json["converged"] = true;  // Otherwise there is no result.
  for (const auto& prior : calibration.priors) json["priors"][prior.unknown] = prior.distribution;
  json["states"] = calibration.states;
  json["effective_states"] = calibration.effective_states;
  json[of_depths ? "places" : "cores"] =
      of_depths ? places_json(study, calibration) : cores_json(study, calibration);
  return json;
}

}  // namespace brine::report
