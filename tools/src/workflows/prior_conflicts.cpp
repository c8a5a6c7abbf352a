#include <fmt/core.h>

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

void find_prior_conflicts(const UpdateProblem& problem,
                          std::span<const models::Inspection> inspections, Update& result) {
  const models::PriorPredictive predictive(problem.prior, problem.execution.seed);
  for (std::size_t i = 0; i < inspections.size(); ++i) {
    const models::Inspection& inspection = inspections[i];
    const auto check = predictive.check(inspection, conflict_level(inspection.readings.size()));
    for (const auto& [reading, tail] : check.readings)
      result.conflicts.push_back({i, reading, tail});
    if (shares_scores(problem.prior)) continue;
    for (const auto& share : check.shares) {
      result.warnings.push_back(map_share_warning(inspection, share));
    }
  }
}

}  // namespace brine
