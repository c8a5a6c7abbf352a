#include <fmt/core.h>

#include <algorithm>

#include "brine/models/internal/inspection_kind.hpp"
#include "brine/models/internal/prior_predictive.hpp"
#include "workflows/map_layout.hpp"
#include "workflows/update_problem.hpp"

namespace brine {
namespace {

Warning map_share_warning(const models::Inspection& inspection, const models::SurveyShare& share) {
  const models::Dimension dimension = models::kind_of(inspection.method).dimension;
  const models::Stage stage = models::kind_of(inspection.method).stage;
  const std::string counted =
      share.below ? fmt::format("lie below {:.3g} {}", models::to_display(*share.below, dimension),
                                models::display_unit(dimension))
      : stage == models::Stage::depassivation ? "indicate corrosion"
                                              : "indicate " + models::stage_name(stage);
  return {"map_conflicts_with_prior",
          fmt::format("{}: {:.0f} % of the readings {}, where the prior expects {:.0f} %. Without "
                      "correlation each element is updated alone and nothing is learnt from that; "
                      "give the doubtful parameters a correlation, or revise them",
                      inspection.name, 100 * share.observed, counted, 100 * share.expected)};
}

}  // namespace

void find_prior_conflicts(const Study& study, const models::Prior& prior,
                          const ResolvedInspections& evidence, std::uint64_t seed, Update& result) {
  // The network of a spot judges each reading by the others too.
  if (!is_map(evidence.inspections) && evidence.state_samples.empty()) return;
  const models::PriorPredictive predictive(prior, seed);
  for (std::size_t i = 0; i < evidence.inspections.size(); ++i) {
    const models::Inspection& inspection = evidence.inspections[i];
    if (std::ranges::count(evidence.cover_samples, i) > 0) continue;
    const bool survey = inspection.mapped ? !models::kind_of(inspection.method).pointwise
                                          : std::ranges::count(evidence.state_samples, i) > 0;
    const auto check =
        predictive.check(inspection, conflict_level(inspection.readings.size()), survey);
    for (const auto& [reading, tail] : check.readings)
      result.conflicts.push_back({i, reading, tail});
    if (shares_scores(prior) || study.inspections[i].offset) continue;
    for (const auto& share : check.shares) {
      result.warnings.push_back(map_share_warning(inspection, share));
    }
  }
}

void check_cover_samples(const Study& study, const Situation& situation, std::uint64_t seed,
                         Update& result) {
  if (situation.evidence.cover_samples.empty()) return;
  const models::PriorPredictive predictive(situation.prior, seed);
  for (const std::size_t i : situation.evidence.cover_samples) {
    const models::Inspection& covers = study.inspections[i].inspection;
    const auto check = predictive.check(covers, conflict_level(covers.readings.size()), false);
    for (const auto& [reading, tail] : check.readings)
      result.conflicts.push_back({i, reading, tail});
    const auto tail = predictive.heavy_low_tail(covers);
    if (!tail) continue;
    result.warnings.push_back(
        {"thin_covers_exceed_fit",
         fmt::format("{}: {:.0f} % of its covers lie below {:.3g} mm, where the fitted "
                     "distribution has {:.2g} %, so the risk is understated. If the thin ones are "
                     "of one part, such as a dropped mat, make that a zone; otherwise try another "
                     "dist for cover under [parameters]",
                     covers.name, 100 * tail->observed,
                     tail->below.value_or(0) / models::millimetre, 100 * tail->expected)});
  }
}

}  // namespace brine
