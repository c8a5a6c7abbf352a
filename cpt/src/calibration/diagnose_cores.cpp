#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/base/internal/text.hpp"
#include "brine/models/internal/student.hpp"
#include "calibration/diagnose.hpp"

namespace brine::cpt {
namespace {

/// The chance that any core of a sound set is flagged by one of the three tests.
constexpr double false_alarms = 0.05;
// In mean squared residuals, which are 1 on average. A core below the first is never said to stray,
// however exact the others are. Large residuals are less rare under a skewed or heavy-tailed error.
constexpr double straying_misfit = 2;
constexpr double long_tailed_misfit = 6;
/// The other cores' scatter means little on fewer degrees of freedom.
constexpr double least_freedom = 3;
/// A given error is too small if the residuals are 1.5 times as large, and 3 sds above chance.
constexpr double too_small_variance_ratio = 2.25;
constexpr double too_small_score = 3;

/// How far each core lies from the others. It is left out of their scatter, which it would
/// otherwise widen enough to hide in.
class LeaveOneOut {
 public:
  LeaveOneOut(const std::vector<CoreMode>& core_modes, double CoreMode::*offset,
              double CoreMode::*variance)
      : offset_(offset), others_(core_modes.size() - 1.0) {
    for (const CoreMode& mode : core_modes) {
      sum_ += mode.*offset;
      squares_ += std::pow(mode.*offset, 2);
      blur_ += mode.*variance / core_modes.size();
    }
  }

  double student_score(const CoreMode& mode) const {
    const double own = mode.*offset_;
    const double mean = (sum_ - own) / others_;
    const double scatter = (squares_ - own * own - others_ * mean * mean) / (others_ - 1);
    return (own - mean) / std::sqrt(std::max(scatter, 0.0) * (1 + 1 / others_) + blur_ + 1e-12);
  }

 private:
  double CoreMode::*offset_;
  double others_;
  double sum_ = 0;
  double squares_ = 0;
  double blur_ = 0;
};

/// Paulson's normal score of a ratio of two mean squares.
double variance_ratio_score(double ratio, double own_freedom, double other_freedom) {
  const double own = 2 / (9 * own_freedom);
  const double other = 2 / (9 * other_freedom);
  const double root = std::cbrt(ratio);
  return ((1 - other) * root - (1 - own)) / std::sqrt(other * root * root + own);
}

void warn_of_misfits(const CalibrationProblem& problem, PopulationFit& fit) {
  constexpr std::size_t most_named = 8;
  std::vector<std::string> named;
  std::size_t count = 0;
  for (std::size_t i = 0; i < fit.cores.size(); ++i) {
    if (fit.cores[i].misfit.empty() || ++count > most_named) continue;
    named.push_back(fmt::format("core {} does not fit the rest: {}", problem.profiles[i].core,
                                fit.cores[i].misfit));
  }
  if (count == 0) return;
  if (count > most_named) named.push_back(fmt::format("nor do {} more", count - most_named));
  fit.warnings.push_back(
      {"outlying_core", join(named, "; ") + ". Nothing was left out: look for a crack, a repair, "
                                            "another exposure or a slip in the table"});
}

}  // namespace

void diagnose_cores(const CalibrationProblem& problem, const Roles& roles,
                    const std::vector<CoreMode>& core_modes, PopulationFit& fit) {
  using Ingress = models::IngressModel;
  const double each = false_alarms / (3 * core_modes.size());
  const double far = models::student_limit(each, core_modes.size() - 2.0);
  const LeaveOneOut surface(core_modes, &CoreMode::v_offset, &CoreMode::v_variance);
  const LeaveOneOut ingress(core_modes, &CoreMode::u_offset, &CoreMode::u_variance);
  const double own_values = (roles.of[Ingress::surface_chloride] == Role::varies ? 1 : 0) +
                            (roles.of[Ingress::diffusion] == Role::varies ? 1 : 0);
  const auto spare = [&](const CoreMode& mode) {
    return std::max(mode.measured - own_values, 1.0);
  };
  double all_squares = 0;
  double all_spare = 0;
  for (const CoreMode& mode : core_modes) {
    all_squares += mode.squared_residuals;
    all_spare += spare(mode);
  }

  const bool long_tailed =
      problem.error && !problem.error->is_fixed() && problem.error->family() != "normal";
  const double least_misfit = long_tailed ? long_tailed_misfit : straying_misfit;
  fit.cores.resize(core_modes.size());
  for (const CoreMode& mode : core_modes) {
    std::vector<std::string> reasons;
    const auto test = [&](const LeaveOneOut& others, const char* name) {
      const double score = others.student_score(mode);
      if (std::abs(score) > far)
        reasons.push_back(fmt::format("its {} is far {}", name, score > 0 ? "higher" : "lower"));
    };
    test(surface, "surface chloride");
    test(ingress, "diffusion");
    const double other_spare = all_spare - spare(mode);
    const double usual = (all_squares - mode.squared_residuals) / other_spare;
    const double own = mode.squared_residuals / spare(mode);
    if (other_spare > least_freedom && own > least_misfit &&
        variance_ratio_score(own / std::max(usual, 1e-6), spare(mode), other_spare) >
            -models::normal_quantile(each)) {
      reasons.emplace_back("its readings stray from the model's shape");
    }
    fit.cores[mode.profile] = {std::exp(mode.v), std::exp(mode.u), join(reasons, " and ")};
  }
  warn_of_misfits(problem, fit);
  const double ratio = all_squares / all_spare;
  const auto strays = [&](const CoreMode& mode) {
    return mode.squared_residuals > straying_misfit * spare(mode);
  };
  if (long_tailed && 2.0 * std::ranges::count_if(core_modes, strays) <= core_modes.size()) return;
  if (problem.error && ratio > too_small_variance_ratio &&
      variance_ratio_score(ratio, all_spare, HUGE_VAL) > too_small_score) {
    fit.warnings.push_back(
        {"error_too_small",
         fmt::format(
             "the readings scatter {:.3g} times more than the error under [calibrate] "
             "allows, so the intervals are too narrow; remove it to have the error estimated",
             std::sqrt(ratio))});
  }
}

}  // namespace brine::cpt
