#include "brine/tools/design.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "brine/base/internal/parallel.hpp"
#include "brine/base/internal/warnings.hpp"
#include "brine/models/internal/carbonation_model.hpp"
#include "brine/models/internal/cover_search.hpp"
#include "brine/models/internal/curve.hpp"
#include "brine/models/internal/stages.hpp"
#include "brine/models/internal/wording.hpp"
#include "workflows/forecast.hpp"
#include "workflows/predict_methods.hpp"

namespace brine {
namespace {

models::Distribution stated_cover(const models::Prior& prior) {
  const std::size_t cover = prior.model().parameter_index("cover");
  if (prior.is_given(cover)) return prior.distribution(cover);
  throw InputError(
      "a design needs the scatter of the cover: give cover under [parameters] with any mean, or "
      "nominal_cover under [concrete]");
}

CoverDesign design_for(const DesignedConcrete& concrete, Study study, const Execution& execution) {
  // Enough to plot, and to bracket the target.
  constexpr cpt::Tolerance rough{.absolute = 0.01, .relative = 0.1};
  const double life = study.design.value().life;
  study.prior = concrete.prior;
  study.presets = concrete.presets;
  study.times = merged_times(study.times, {life});
  study.inspections.clear();
  study.system.reset();
  const models::Distribution cover = stated_cover(study.prior);
  CalibratedPrior start = calibrated_prior(study, execution);
  const double floor = models::normal_cdf(-study.target_reliability) / 20;
  const auto probability = [&](double mean, bool is_fine) {
    models::Prior prior = start.prior;
    prior.set("cover", models::with_mean(cover, mean));
    return cpt::Assessment(cpt::one_spot(at_limit_state(prior, study)),
                           {execution.seed, execution.max_bytes})
        .solve({.times = {life}, .tolerance = is_fine ? study.tolerance : rough, .floor = floor})
        .answer()[0];
  };
  models::CoverSearch search =
      models::search_cover(cover.sd(), study.target_reliability, probability);
  for (models::Prior* prior : {&study.prior, &start.prior})
    prior->set("cover", models::with_mean(cover, search.required.value_or(search.covers.back())));
  for (Preset& preset : study.presets) {
    if (preset.parameter.name == "cover") preset.distribution = stated_cover(study.prior);
  }
  Prediction prediction = predict_from(start, study, {}, execution);
  return {concrete.name,
          search.required,
          std::move(search.covers),
          std::move(search.probabilities),
          std::move(study),
          std::move(prediction)};
}

std::string why_unmet(const CoverDesign& design) {
  const Study& study = design.study;
  const double life = design.prediction.methods.front().forecast.service_life.value_or(0);
  const auto& importance = design.prediction.importance;
  std::string text = fmt::format(
      "no mean cover up to {:g} mm meets the target reliability of {:.3g} for {}: at that cover "
      "the "
      "probability of {} is still {} %{}. A denser concrete or {} would help, as would a shorter "
      "life or a lower target",
      design.covers.back() / models::millimetre, study.target_reliability,
      models::format_duration(study.design.value().life), models::stage_name(study.limit_state),
      models::format_number(100 * design.probabilities.back()),
      life > 0 ? ", and the life is " + models::format_duration(life)
               : ", and the target is missed from the start",
      models::is_carbonation(study.prior.model()) ? "longer curing"
                                                  : "steel with a higher critical content");
  if (importance.empty()) return text;
  return fmt::format("{}. The uncertainty of {} matters most, so measuring it may help too", text,
                     importance[0].name);
}

void warn_of_design(const CoverDesign& design, Warnings& warnings) {
  const std::string prefix = design.name.empty() ? "" : design.name + ": ";
  append(warnings, design.prediction.warnings, prefix);
  if (!design.required_cover) warnings.push_back({"no_cover_suffices", prefix + why_unmet(design)});
  if (design.required_cover == design.covers.front()) {
    warnings.push_back(
        {"least_cover_suffices", fmt::format("{}even a mean cover of {:.3g} mm meets the target, "
                                             "and thinner ones were not tried; bond, fire "
                                             "and the code's minimum decide the cover",
                                             prefix, design.covers.front() / models::millimetre)});
  }
  if (stated_cover(design.study.prior).is_fixed()) {
    warnings.push_back({"cover_without_scatter",
                        prefix + "the cover is a fixed value, so the design leaves no room for "
                                 "workmanship; give it a distribution under [parameters], whose sd "
                                 "is usually 8 to 10 mm"});
  }
}

}  // namespace

Design design(const Study& study, const Execution& execution) {
  if (!study.design)
    throw InputError(
        R"(the study needs a [design] section, with a line such as life = "100 year")");
  if (!(study.design->life > 0)) throw InputError("the life of a design must be positive");
  std::vector<DesignedConcrete> concretes = study.design->concretes;
  if (concretes.empty()) concretes.push_back({"", study.prior, study.presets});
  Design result{std::vector<CoverDesign>(concretes.size())};
  parallel_for(concretes.size(), [&](std::size_t i) {
    try {
      result.concretes[i] = design_for(concretes[i], study, {execution.seed, execution.max_bytes});
    } catch (const InputError& error) {
      if (concretes[i].name.empty()) throw;
      throw InputError(fmt::format("{}: {}", concretes[i].name, error.what()));
    }
  });
  if (std::ranges::none_of(result.concretes,
                           [](const CoverDesign& one) { return one.required_cover.has_value(); })) {
    const CoverDesign& best = *std::ranges::min_element(
        result.concretes, {}, [](const CoverDesign& one) { return one.probabilities.back(); });
    throw NoAnswerError((best.name.empty() ? "" : "even with " + best.name + ", ") +
                        why_unmet(best));
  }
  if (!study.inspections.empty() || study.system) {
    result.warnings.push_back({"inspections_ignored",
                               "a design is for one spot of concrete that is yet to be cast, so it "
                               "leaves out the study's inspections and any [system]"});
  }
  for (const CoverDesign& one : result.concretes) {
    warn_of_design(one, result.warnings);
    const auto same =
        std::ranges::find(result.concretes, one.probabilities, &CoverDesign::probabilities);
    if (&*same == &one) continue;
    result.warnings.push_back(
        {"concretes_alike", fmt::format("{} and {} give the very same answer; remove from "
                                        "[parameters] what their presets should set",
                                        same->name, one.name)});
  }
  return result;
}

}  // namespace brine
