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
  const std::string counted =
      share.below ? fmt::format("lie below {:.3g} {}", models::to_display(*share.below, dimension),
                                models::display_unit(dimension))
                  : "indicate corrosion";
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
  const bool has_places = is_map(evidence.inspections) || !evidence.state_samples.empty();
  if (!has_places && evidence.cover_samples.empty()) return;
  const models::PriorPredictive predictive(prior, seed);
  for (std::size_t i = 0; i < evidence.inspections.size(); ++i) {
    const models::Inspection& inspection = evidence.inspections[i];
    const bool is_cover_sample = std::ranges::count(evidence.cover_samples, i) > 0;
    if (!has_places && !is_cover_sample) continue;
    const auto check = predictive.check(inspection, conflict_level(inspection.readings.size()));
    for (const auto& [reading, tail] : check.readings)
      result.conflicts.push_back({i, reading, tail});
    if (shares_scores(prior) || is_cover_sample || study.inspections[i].offset) continue;
    for (const auto& share : check.shares) {
      result.warnings.push_back(map_share_warning(inspection, share));
    }
  }
}

}  // namespace brine
