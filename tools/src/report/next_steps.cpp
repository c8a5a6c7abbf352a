#include "report/next_steps.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/models/internal/carbonation_model.hpp"
#include "brine/models/internal/inspection_kind.hpp"
#include "brine/models/internal/own_quantities.hpp"
#include "brine/tools/internal/planned_times.hpp"
#include "report/calendar.hpp"
#include "report/forecast_blocks.hpp"

namespace brine::report {
namespace {

std::string step_for_life(const Forecast& forecast, const Study& study) {
  // About the time that it takes to fund, design and let a repair, and a usual time between
  // inspections.
  constexpr double lead_time = 10 * models::year;
  const double life = forecast.service_life.value_or(HUGE_VAL);
  const double now = present_time(study);
  // The usual times between inspections, and the usual remedies, are known for concrete alone.
  if (!models::is_of_concrete(study.prior.model()) && std::isfinite(life)) {
    return life <= now ? "The limit is not met. Check the inputs, and inspect or repair now."
                       : fmt::format("Inspect or repair before {}.", forecast_year(study, life));
  }
  if (life == 0 && now == 0)
    return "The limit is not met even at first. Check the inputs, or choose a thicker cover or a "
           "denser concrete.";
  if (has_passed_limit(forecast, study)) {
    const bool has_seen_steel = std::ranges::any_of(study.inspections, [](const auto& made) {
      return models::depends_on_stage(made.inspection.method);
    });
    return has_seen_steel || study.limit_state != models::Stage::depassivation
               ? "Plan repair or protection now. Map the damage to find where it is needed."
               : "Find where the steel corrodes, by a half-cell survey and a few break-outs, and "
                 "plan repair or protection now.";
  }
  if (std::isinf(life)) return "Routine inspection is enough.";
  if (life < now + lead_time)
    return fmt::format("Plan protection or repair before {}.", forecast_year(study, life));
  return "The limit calls for no repair yet. Inspect within ten years, and update this forecast.";
}

}  // namespace

std::vector<std::string> forecast_steps(const Forecast& forecast, const Study& study) {
  // An interval this wide spans more than one decision.
  constexpr double wide_ratio = 2;
  if (std::isnan(forecast.service_life.value_or(0))) return {};
  std::vector steps{step_for_life(forecast, study)};
  const CalibrationBand band = forecast.band.value_or(CalibrationBand());
  if (study.calibrate && !has_passed_limit(forecast, study) &&
      band.longest_life.value_or(HUGE_VAL) > wide_ratio * band.shortest_life.value_or(HUGE_VAL)) {
    steps.push_back(
        fmt::format("More {}, and above all some from a later year, would narrow the interval.",
                    models::is_carbonation(study.prior.model()) ? "depths" : "cores"));
  }
  return steps;
}

}  // namespace brine::report
