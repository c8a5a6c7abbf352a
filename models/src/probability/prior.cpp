#include "brine/models/prior.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/base/internal/text.hpp"
#include "brine/models/internal/stages.hpp"

namespace brine::models {
namespace {

double probability_outside(const Distribution& distribution, const ParameterInfo& info) {
  if (distribution.is_fixed()) {
    return distribution.mean() >= info.min && distribution.mean() <= info.max ? 0 : 1;
  }
  return distribution.cdf(info.min) + distribution.survival(info.max);
}

std::string shown(double value, Dimension dimension) {
  const std::string unit = display_unit(dimension);
  return fmt::format("{:g}{}{}", to_display(value, dimension), unit.empty() ? "" : " ", unit);
}

std::string outside_range(const ParameterInfo& info) {
  if (std::isinf(info.min)) return "above " + shown(info.max, info.dimension);
  const std::string below = "below " + shown(info.min, info.dimension);
  return std::isinf(info.max) ? below : below + " or above " + shown(info.max, info.dimension);
}

void check_population(const Population& population, const Model& model) {
  const std::size_t members = population.members.size();
  if (members == 0 || population.draws.empty()) {
    throw InputError("a population needs at least one parameter and one draw");
  }
  for (const auto& member : population.members) model.parameter_index(member.parameter);
  const auto finite = [](double value) { return std::isfinite(value); };
  for (const auto& draw : population.draws) {
    if (draw.location.size() != members || draw.factor.size() != members * members ||
        !std::ranges::all_of(draw.location, finite) || !std::ranges::all_of(draw.factor, finite)) {
      throw InputError(
          fmt::format("each draw of a population of {} parameters needs {} finite "
                      "locations and {} factors",
                      members, members, members * members));
    }
  }
}

void check_correlation(std::string_view what, double correlation) {
  if (correlation >= 0 && correlation <= 1) return;
  throw InputError(
      fmt::format("the correlation of {} is {}; it must lie from 0 to 1", what, correlation));
}

}  // namespace

void RandomField::validate(const std::string& what, double correlation) const {
  // 0.7 + 0.3 may come out a hair over 1.
  constexpr double rounding = 1e-12;
  check_correlation(what, correlation);
  for (const double length : {length_x, length_y}) {
    if (fit_length || (length > 0 && std::isfinite(length))) continue;
    throw InputError(fmt::format(
        "the correlation_length of {} is {:g} m; it must be positive, or \"fit\"", what, length));
  }
  if (!(nugget >= 0 && nugget <= 1)) {
    throw InputError(fmt::format(
        "the nugget of {} is {:g}; it is a share of the variance, from 0 to 1", what, nugget));
  }
  if (nugget + correlation > 1 + rounding) {
    throw InputError(fmt::format(
        "the nugget and the correlation of {} sum to {:g}; they are shares of one variance, so "
        "together they cannot pass 1",
        what, nugget + correlation));
  }
}

Prior::Prior(const Model& model) : model_(&model) {
  for (const auto& info : model.parameters()) {
    entries_.push_back({Distribution::fixed(info.default_value.value_or(std::nan("")))});
  }
}

void Prior::set(std::string_view parameter, const Distribution& distribution, double correlation) {
  constexpr double most_outside = 0.2;
  const std::size_t index = model_->parameter_index(parameter);
  const ParameterInfo& info = model_->parameters()[index];
  check_correlation(parameter, correlation);
  const double outside = probability_outside(distribution, info);
  const double mean = distribution.mean();
  if (outside > most_outside && info.max == 1 && mean > 2 && mean <= 100) {
    throw InputError(
        fmt::format("{0} is {1:g}; it is a fraction from 0 to 1, so write {2:g} for {1:g} %",
                    parameter, mean, mean / 100));
  }
  if (distribution.is_fixed() && outside > 0) {
    throw InputError(fmt::format("{} is {}; it cannot be {}", parameter,
                                 shown(mean, info.dimension), outside_range(info)));
  }
  if (outside > most_outside) {
    throw InputError(
        fmt::format("{} cannot be {}, but {:.3g} % of its distribution is; check the "
                    "unit, or truncate it with min and max",
                    parameter, outside_range(info), 100 * outside));
  }
  if (parameter == "reference_age" && distribution.max() <= 0) {
    throw InputError("reference_age is 0; it must be positive");
  }
  entries_[index] = {distribution, correlation, true};
}

void Prior::set_dependence(std::string_view parameter, double correlation,
                           const std::optional<RandomField>& field) {
  Entry& entry = entries_[model_->parameter_index(parameter)];
  check_correlation(parameter, correlation);
  if (field) field->validate(std::string(parameter), correlation);
  entry.correlation = correlation;
  entry.field = field;
}

void Prior::set(Population population) { set(std::move(population), nullptr); }

void Prior::set(Population population, std::shared_ptr<const PopulationPosterior> posterior) {
  check_population(population, *model_);
  population_ = std::make_shared<const Population>(std::move(population));
  posterior_ = std::move(posterior);
}

Prior Prior::with_model(std::shared_ptr<const Model> model) const {
  Prior copy = *this;
  copy.model_ = model.get();
  copy.owned_model_ = std::move(model);
  return copy;
}

bool Prior::is_calibrated(std::size_t parameter) const {
  return population_ && std::ranges::any_of(population_->members, [&](const auto& member) {
           return member.parameter == model_->parameters()[parameter].name;
         });
}

Warnings Prior::validate() const {
  constexpr double least_reported = 1e-5;
  const auto& parameters = model_->parameters();
  const auto known = [&](std::size_t i) { return is_given(i) || is_calibrated(i); };
  std::vector<std::string> missing;
  Warnings warnings;
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    const ParameterInfo& info = parameters[i];
    if (!known(i) && !info.default_value) missing.push_back(info.name);
    for (const auto& needed : info.needs) {
      if (known(i) || !known(model_->parameter_index(needed))) continue;
      warnings.push_back(
          {"unused_parameter",
           fmt::format("{} has no effect, because {} is not given; give that too, or remove it",
                       needed, info.name)});
    }
    if (!is_given(i) || is_calibrated(i)) continue;
    for (const auto& needed : info.needs) {
      if (!known(model_->parameter_index(needed))) {
        missing.push_back(fmt::format("{} (because {} is given)", needed, info.name));
      }
    }
    const double outside = probability_outside(distribution(i), info);
    if (outside > least_reported) {
      warnings.push_back(
          {"outside_physical_range",
           fmt::format("{:.2g} % of the distribution of {} lies {}. It is used as written{}; "
                       "truncate it with min and max",
                       100 * outside, info.name, outside_range(info),
                       info.dimension == Dimension::diffusivity
                           ? ", and a negative diffusion lets nothing in"
                           : "")});
    }
  }
  if (!missing.empty()) {
    throw InputError(
        fmt::format("the model {} needs {} under [parameters]", model_->name(), join(missing)));
  }
  check_propagation(*this);
  const auto start = model_->find_parameter("exposure_start");
  const auto ageing = model_->find_parameter("age_factor");
  if (start && ageing && distribution(*start).max() <= 0 && !is_calibrated(*start) &&
      !is_calibrated(*ageing) && distribution(*ageing).survival(0.999) > 0.01) {
    throw InputError(
        "exposure_start is 0 and age_factor reaches 1, so the ingress is infinite; "
        "give the age of the concrete when its exposure began");
  }
  return warnings;
}

}  // namespace brine::models
