#include "brine/tools/fit.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/base/internal/parallel.hpp"
#include "brine/base/internal/text.hpp"
#include "brine/models/internal/wording.hpp"
#include "workflows/fit_checks.hpp"

namespace brine {
namespace {

bool has_several_ages(std::span<const models::AgedCoefficient> points) {
  return std::ranges::any_of(points,
                             [&](const auto& point) { return point.time != points[0].time; });
}

void fit_ageing(FitResult& result) {
  if (!has_several_ages(result.coefficients)) return;
  result.ageing = models::fit_power_law(result.coefficients);
  if (!result.ageing) {
    result.warnings.push_back({"no_age_factor", "no power law fits the coefficients across ages"});
  } else if (result.ageing->age_factor < 0 || result.ageing->age_factor > 1) {
    result.warnings.push_back(
        {"age_factor_out_of_range",
         fmt::format(
             "the age factor is {:.3g}, and that of an apparent "
             "coefficient can only lie from 0 to 1; the ages may differ in more than their time",
             result.ageing->age_factor)});
  } else if (result.ageing->age_factor_se > 0.15) {
    result.warnings.push_back({"age_factor_poorly_identified",
                               fmt::format("the age factor has a standard error of {:.2g}; add "
                                           "cores at a much earlier or later age",
                                           result.ageing->age_factor_se)});
  }
}

void warn_of_cores(Warnings& warnings, const char* code, std::vector<std::string> cores,
                   const char* advice) {
  constexpr std::size_t most_named = 8;
  if (cores.empty()) return;
  if (cores.size() > most_named) {
    cores[most_named] = fmt::format("and {} more", cores.size() - most_named);
    cores.resize(most_named + 1);
  }
  warnings.push_back({code, fmt::format("{}: {}", advice, join(cores, "; "))});
}

void judge_pooled_profiles(std::span<const models::Profile> profiles,
                           std::span<const std::size_t> pooled,
                           std::span<const models::ProfileLabels> labels, FitResult& result) {
  if (!has_several_ages(result.coefficients)) return;
  std::vector<std::string> places;
  for (const std::size_t i : pooled) {
    places.push_back(
        fmt::format("core {} at {}", profiles[i].core, models::format_duration(profiles[i].time)));
  }
  for (const auto& warning : {find_outlying_coefficient(result.coefficients, places),
                              find_unlike_specimens(result, pooled, labels)}) {
    if (warning) result.warnings.push_back(*warning);
  }
}

}  // namespace

FitResult fit_profiles(std::span<const models::Profile> profiles, const FitOptions& options) {
  return fit_labelled_profiles(profiles, options, {});
}

FitResult fit_labelled_profiles(std::span<const models::Profile> profiles,
                                const FitOptions& options,
                                std::span<const models::ProfileLabels> labels) {
  const double initial = options.initial_chloride;
  if (!(initial >= 0) || std::isinf(initial)) {
    throw InputError(fmt::format("the initial chloride is {}; it cannot be negative", initial));
  }
  FitResult result{std::vector<models::ProfileFit>(profiles.size())};
  parallel_for(profiles.size(),
               [&](std::size_t i) { result.profiles[i] = fit_profile(profiles[i], initial); });
  std::vector<std::string> unidentifiable;
  std::vector<std::size_t> pooled;
  for (std::size_t i = 0; i < profiles.size(); ++i) {
    const models::ProfileFit& fit = result.profiles[i];
    if (!fit.unidentifiable.empty()) {
      unidentifiable.push_back(
          fmt::format("core {}, because {}", profiles[i].core, fit.unidentifiable));
      continue;
    }
    if (profiles[i].accelerated) continue;
    result.coefficients.push_back({profiles[i].time, fit.diffusion});
    pooled.push_back(i);
  }
  warn_of_cores(result.warnings, "unidentifiable", unidentifiable,
                "no diffusion coefficient can be given for");
  const auto warn_where = [&](bool models::ProfileFit::*flag, const char* code,
                              const char* advice) {
    std::vector<std::string> cores;
    for (std::size_t i = 0; i < profiles.size(); ++i) {
      if (result.profiles[i].*flag) cores.push_back("core " + profiles[i].core);
    }
    warn_of_cores(result.warnings, code, cores, advice);
  };
  warn_where(&models::ProfileFit::unbounded, "poorly_identified",
             "these have too few or too scattered readings to bound D, so do not rely on their "
             "values alone; brine calibrate pools them");
  warn_where(
      &models::ProfileFit::peaks_inside, "surface_peak",
      "these rise before they fall, which inflates D unless --skip-first or --skip-depth is set");
  warn_where(&models::ProfileFit::levels_out, "background_chloride",
             "these level out above the initial chloride, which inflates D unless "
             "--initial-chloride is set");
  fit_ageing(result);
  judge_pooled_profiles(profiles, pooled, labels, result);
  if (result.ageing && std::ranges::any_of(profiles, &models::Profile::accelerated)) {
    result.warnings.push_back({"accelerated_left_out",
                               "the age factor is from the natural profiles alone; brine calibrate "
                               "finds equivalent times for the accelerated ones"});
  }
  return result;
}

FitResult fit_coefficients(std::span<const models::AgedCoefficient> coefficients) {
  std::vector<std::string> places(coefficients.size());
  for (std::size_t i = 0; i < places.size(); ++i) places[i] = fmt::format("point {}", i + 1);
  return fit_placed_coefficients(coefficients, places);
}

FitResult fit_placed_coefficients(std::span<const models::AgedCoefficient> coefficients,
                                  std::span<const std::string> places) {
  if (!has_several_ages(coefficients)) {
    throw InputError("the coefficients are of a single age; an age factor needs two or more");
  }
  FitResult result{.coefficients = {coefficients.begin(), coefficients.end()}};
  fit_ageing(result);
  const auto outlier = find_outlying_coefficient(coefficients, places);
  if (outlier) result.warnings.insert(result.warnings.begin(), *outlier);
  if (result.ageing) return result;
  if (outlier) throw NoAnswerError(outlier->message + ". With it, no power law fits");
  const auto [least, most] =
      std::ranges::minmax_element(coefficients, {}, &models::AgedCoefficient::diffusion);
  throw NoAnswerError(
      fmt::format("no power law with an exponent from -5 to 5 fits the coefficients; check the "
                  "least, {:g} ({}), and the greatest, {:g} ({})",
                  least->diffusion, places[least - coefficients.begin()], most->diffusion,
                  places[most - coefficients.begin()]));
}

}  // namespace brine
