#include "brine/tools/fit.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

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
  // Two of these either side span most of the age factors that concretes have.
  constexpr double most_standard_error = 0.15;
  if (!has_several_ages(result.coefficients)) return;
  result.ageing = models::fit_power_law(result.coefficients);
  if (!result.ageing) {
    result.warnings.push_back(
        {"no_age_factor",
         "no power law fits the coefficients across ages; check their times and units"});
  } else if (result.ageing->age_factor < 0 || result.ageing->age_factor > 1) {
    result.warnings.push_back(
        {"age_factor_out_of_range",
         fmt::format("the age factor is {:.3g}, and that of an apparent "
                     "coefficient can only lie from 0 to 1; the ages may differ in more than their "
                     "time, so fit one kind of specimen at a time with --where",
                     result.ageing->age_factor)});
  } else if (result.ageing->age_factor_se > most_standard_error) {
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

std::optional<Warning> outlier_warning(std::span<const models::AgedCoefficient> coefficients,
                                       std::span<const std::string> places) {
  constexpr std::size_t most_named = 5;
  const auto found = models::find_outlying_coefficients(coefficients);
  if (!found) return std::nullopt;
  std::string message = fmt::format(
      "{}: the diffusion coefficient is {:.3g} times {} than the others suggest for its age; "
      "check its value, unit and time, or remove it",
      places[found->worst], std::max(found->ratio, 1 / found->ratio),
      found->ratio > 1 ? "higher" : "lower");
  for (std::size_t i = 0; i < found->others.size() && i <= most_named; ++i) {
    message += (i == 0 ? ". Also far out: " : ", ") +
               (i < most_named ? places[found->others[i]] : "and more");
  }
  if (found->law)
    message += fmt::format(". The rest give an age factor of {:.3g}", found->law->age_factor);
  return Warning{"outlying_coefficient", message};
}

/// Of the kind that reaches the greatest age, among those that have an age factor of their own.
std::string advice_to_select(const std::string& column, const std::vector<std::string>& kinds,
                             const std::vector<models::AgedCoefficient>& coefficients) {
  std::map<std::string, std::vector<models::AgedCoefficient>> by_kind;
  for (std::size_t i = 0; i < kinds.size(); ++i) by_kind[kinds[i]].push_back(coefficients[i]);
  std::string advice =
      "no kind has two ages, so the age factor cannot be told from this difference";
  double greatest_age = 0;
  for (const auto& [kind, points] : by_kind) {
    const double age = std::ranges::max(points, {}, &models::AgedCoefficient::time).time;
    const auto law = models::fit_power_law(points);
    if (!law || age <= greatest_age) continue;
    greatest_age = age;
    advice = fmt::format("fit one kind at a time: --where \"{}={}\" gives {:.3g}", column, kind,
                         law->age_factor);
    if (!std::isnan(law->age_factor_se))
      advice += fmt::format(", with a standard error of {:.2g}", law->age_factor_se);
  }
  return advice;
}

Warning contrast_warning(const models::SurfaceContrast& contrast, const FitResult& result) {
  const auto [lowest, highest] = std::ranges::minmax_element(contrast.expected);
  const auto describe = [&](auto expected) {
    const std::size_t i = expected - contrast.expected.begin();
    const std::string where = contrast.labels == nullptr
                                  ? "at " + models::format_duration(result.coefficients[i].time)
                                  : fmt::format("where {} is \"{}\"", contrast.labels->column,
                                                contrast.labels->values[i]);
    return fmt::format("{:.3g} {}", std::exp(*expected), where);
  };
  const std::string advice =
      contrast.labels == nullptr
          ? "if they are of different tests or places, fit one kind at a time with --where "
            "\"COLUMN=VALUE\", or mark laboratory tests as accelerated in a column named exposure"
          : advice_to_select(contrast.labels->column, contrast.labels->values, result.coefficients);
  return {
      "surface_chloride_differs",
      fmt::format("the surface chloride is about {} but {}, which is more than scatter explains. "
                  "The age factor pools these specimens as if only their age differed, so it may "
                  "be wrong; {}",
                  describe(highest), describe(lowest), advice)};
}

/// `pooled` has the number of the profile behind each coefficient.
void warn_of_unlike_specimens(std::span<const models::Profile> profiles,
                              std::span<const std::size_t> pooled,
                              std::span<const models::ProfileLabels> labels, FitResult& result) {
  if (!has_several_ages(result.coefficients)) return;
  std::vector<std::string> places;
  std::vector<double> surfaces;
  for (const std::size_t i : pooled) {
    places.push_back(
        fmt::format("core {} at {}", profiles[i].core, models::format_duration(profiles[i].time)));
    surfaces.push_back(result.profiles[i].surface_chloride);
  }
  std::vector<models::ProfileLabels> kinds;
  for (const auto& [column, values] : labels) {
    kinds.push_back({column});
    for (const std::size_t i : pooled) kinds.back().values.push_back(values[i]);
  }
  if (const auto outlier = outlier_warning(result.coefficients, places))
    result.warnings.push_back(*outlier);
  if (const auto contrast = models::find_surface_contrast(surfaces, result.coefficients, kinds))
    result.warnings.push_back(contrast_warning(*contrast, result));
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
  warn_of_unlike_specimens(profiles, pooled, labels, result);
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
  const auto outlier = outlier_warning(coefficients, places);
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
