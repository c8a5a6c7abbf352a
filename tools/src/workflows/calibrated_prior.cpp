#include "workflows/calibrated_prior.hpp"

#include <algorithm>
#include <cmath>

#include "brine/base/internal/parallel.hpp"
#include "brine/base/internal/warnings.hpp"
#include "brine/cpt/internal/outlook.hpp"
#include "workflows/forecast.hpp"

namespace brine {

CalibratedPrior calibrated_prior(const Study& study, const Execution& execution) {
  require_one_zone(study);
  if (!study.calibrate) return {study.prior, std::nullopt, study.prior.validate()};
  const auto cores = fit_cores(study, execution);
  Calibration calibration = calibration_from(*cores, study, execution);
  CalibratedPrior result{calibration.prior, std::nullopt, calibration.warnings, cores};
  append(result.warnings, result.prior.validate());
  result.calibration = std::move(calibration);
  return result;
}

std::vector<LifeTrend> life_trends(const Study& study, const CalibratedPrior& start,
                                   const models::UncertainPopulation& covers,
                                   const Execution& execution) {
  // The life is smooth along a number, and a plot shows no error of a few per cent.
  constexpr std::size_t points = 5;
  constexpr cpt::Tolerance for_a_plot{.absolute = 0.01, .relative = 0.2};
  std::vector<LifeTrend> trends;
  for (std::size_t i = 0; study.calibrate && i < study.calibrate->covariates.size(); ++i) {
    const models::Covariate& covariate = study.calibrate->covariates[i];
    if (covariate.name == study.zone_column) continue;
    const auto range = std::ranges::minmax(covariate.values);
    LifeTrend& trend = trends.emplace_back(LifeTrend{i});
    trend.points.resize(covariate.levels.empty() ? points : covariate.levels.size());
    parallel_for(trend.points.size(), [&](std::size_t k) {
      models::CovariateValues at = covariates_at(study);
      const double value = at[covariate.name] =
          covariate.levels.empty() ? std::lerp(range.min, range.max, k / (points - 1.0)) : 1.0 * k;
      const models::Prior prior =
          with_population(study.prior, population_of(*start.cores, study, {at}).joined(covers));
      const cpt::Outlook outlook = cpt::outlook_of(
          {cpt::one_spot(at_limit_state(prior, study)), {execution.seed, execution.max_bytes}},
          {{std::ranges::max(study.times)}, for_a_plot}, study.target_reliability);
      const CalibrationBand band = outlook.band.value_or(CalibrationBand());
      trend.points[k] = {value, outlook.service_life, band.shortest_life, band.longest_life};
    });
  }
  return trends;
}

}  // namespace brine
