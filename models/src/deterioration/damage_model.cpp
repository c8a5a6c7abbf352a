#include "brine/models/damage_model.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "brine/base/diagnostics.hpp"
#include "brine/base/internal/parallel.hpp"
#include "brine/base/internal/text.hpp"
#include "brine/models/internal/own_quantities.hpp"
#include "brine/models/internal/vector_math.hpp"

namespace brine::models {
namespace {

/// Any length would do: the front is this times the used share of the capacity.
constexpr double stand_in_cover = 50 * millimetre;

Dimension dimension_of_unit(const std::string& unit) {
  if (unit.empty()) return Dimension::none;
  if (unit == "chloride") return Dimension::chloride;
  // Not temperatures, for a unit does not say whether they are differences.
  for (const Dimension known : {Dimension::length, Dimension::time, Dimension::area,
                                Dimension::diffusivity, Dimension::corrosion_rate}) {
    // Letter case counts here, since "A" and "S" are no times.
    if (canonical_unit(unit, known) && unit == lower_case(unit)) return known;
  }
  return Dimension::own;
}

ParameterInfo info_of(const DamageModel::Quantity& quantity) {
  ParameterInfo info{
      .name = quantity.name, .dimension = dimension_of_unit(quantity.unit), .unit = quantity.unit};
  const double scale = unit_scale(info);
  info.min = quantity.min * scale;
  info.max = quantity.max * scale;
  if (quantity.default_value) info.default_value = *quantity.default_value * scale;
  return info;
}

void check_description(const DamageModel::Description& given) {
  const auto refuse = [&](const std::string& fault) {
    return InputError(fmt::format("the model {}: {}", given.name, fault));
  };
  if (given.name.empty() || given.limit_state.empty())
    throw refuse("its name and its limit_state cannot be empty");
  std::vector<std::string> names;
  for (const auto* list : {&given.parameters, &given.quantities}) {
    for (const DamageModel::Quantity& one : *list) {
      if (one.name.empty() || one.name == "damage" || std::ranges::count(names, one.name) > 0)
        throw refuse(fmt::format("the name \"{}\" is empty or taken; choose another", one.name));
      if (one.name == "cover" &&
          (given.capacity != "cover" || dimension_of_unit(one.unit) != Dimension::length))
        throw refuse("the name cover is kept for a capacity that is a length; choose another");
      const double usual =
          one.default_value.value_or(std::clamp(0.0, one.min, std::max(one.min, one.max)));
      if (!(one.min < one.max && usual >= one.min && usual <= one.max && std::isfinite(usual)))
        throw refuse(one.name + " needs a min under its max, and any default between them");
      names.push_back(one.name);
    }
  }
  names.resize(given.parameters.size());
  if (std::ranges::count(names, given.capacity) == 0)
    throw refuse(fmt::format("its capacity \"{}\" is none of its parameters; {}", given.capacity,
                             suggestion(given.capacity, names)));
}

/// The damage over the capacity, carried on to capacities of 0 and less. From 1 on, it is reached.
double used_share(double damage, double capacity) {
  if (capacity > 0) return damage / capacity;
  return 1 + (damage - capacity) / (capacity < 0 ? -capacity : 1);
}

/// Such as "below 0.2", if one value of the parameter parts the cases with a NaN from the others.
std::string range_of_nan(std::span<const double> parameter, std::span<const double> found) {
  // Among fewer, some parameter would part them by chance.
  constexpr std::size_t least_cases = 64;
  std::array lowest{HUGE_VAL, HUGE_VAL};
  std::array highest{-HUGE_VAL, -HUGE_VAL};
  for (std::size_t i = 0; i < found.size(); ++i) {
    const std::size_t side = std::isnan(found[i]) ? 1 : 0;
    lowest[side] = std::min(lowest[side], parameter[i]);
    highest[side] = std::max(highest[side], parameter[i]);
  }
  if (found.size() < least_cases || std::isinf(lowest[0])) return "";
  if (highest[1] < lowest[0]) return fmt::format("{:.4g} or less", highest[1]);
  return lowest[1] > highest[0] ? fmt::format("{:.4g} or more", lowest[1]) : "";
}

}  // namespace

DamageModel::DamageModel(Description description) : description_(std::move(description)) {
  check_description(description_);
  for (const Quantity& parameter : description_.parameters) {
    if (parameter.name == description_.capacity) capacity_ = parameters_.size();
    parameters_.push_back(info_of(parameter));
    scales_.push_back(unit_scale(parameters_.back()));
  }
  observables_ = {info_of({"damage", description_.parameters[capacity_].unit})};
  std::ranges::transform(description_.quantities, std::back_inserter(observables_), info_of);
  std::ranges::copy_if(parameters_, std::back_inserter(observables_),
                       [](const ParameterInfo& info) { return info.name != "cover"; });
  // A reading with no dimension would be a yes or a no.
  for (ParameterInfo& info : observables_)
    info.dimension = info.dimension == Dimension::none ? Dimension::own : info.dimension;
  if (!has_cover()) parameters_.push_back({"cover", Dimension::length, stand_in_cover});
}

void DamageModel::quantity(const std::string& name, const Columns& /*values*/, double /*years*/,
                           Columns& /*out*/) const {
  throw InputError(fmt::format("the model {} does not compute its {}", description_.name, name));
}

void DamageModel::chloride(const Columns& /*values*/, double /*years*/,
                           std::span<const double> /*depths_mm*/, Columns& /*out*/) const {
  throw InputError(fmt::format("the model {} does not compute chloride contents", name()));
}

Columns DamageModel::in_own_units(const Columns& values) const {
  stop_if_asked();
  Columns own(scales_.size(), values.cases());
  for (std::size_t p = 0; p < scales_.size(); ++p) {
    const double factor = has_cover() && p == capacity_ ? std::nan("") : 1 / scales_[p];
    std::ranges::transform(values[p], own[p].begin(), [&](double value) { return value * factor; });
  }
  return own;
}

std::string DamageModel::describe_case(const Columns& own, std::size_t number) const {
  std::vector<std::string> parts;
  for (std::size_t p = 0; p < own.columns(); ++p) {
    if (!std::isnan(own[p][number]))
      parts.push_back(fmt::format("{} = {:.4g}", parameters_[p].name, own[p][number]));
  }
  return join(parts);
}

void DamageModel::refuse_nan(const std::string& function, const Columns& own,
                             std::span<const double> found, double time) const {
  const auto first = std::ranges::find_if(found, [](double value) { return std::isnan(value); });
  if (first == found.end()) return;
  std::string cause;
  for (std::size_t p = 0; p < own.columns() && cause.empty(); ++p) {
    const std::string range = range_of_nan(own[p], found);
    if (!range.empty())
      cause = fmt::format(" It does so wherever {} is {}.", parameters_[p].name, range);
  }
  throw InputError(fmt::format(
      "the model {}: {} gives NaN at {:.4g} years for {}.{} Return a number there, or infinity for "
      "damage without bound; or truncate the parameter with min and max",
      name(), function, time / year, describe_case(own, first - found.begin()), cause));
}

void DamageModel::find_damage(const Columns& values, std::span<const double> times,
                              Columns& out) const {
  out.resize(times.size(), values.cases());
  if (times.empty() || values.cases() == 0) return;
  std::vector<double> years(times.begin(), times.end());
  for (double& time : years) time /= year;
  const Columns own = in_own_units(values);
  damage(own, years, out);
  for (std::size_t k = 0; k < times.size(); ++k) {
    refuse_nan("damage", own, out[k], times[k]);
    for (double& value : out[k]) value *= scales_[capacity_];
  }
}

void DamageModel::find_lasting_damage(const Columns& values, std::span<const double> times,
                                      Columns& out) const {
  // A fall of less than this share of the capacity is rounding.
  constexpr double rounding = 1e-6;
  find_damage(values, times, out);
  const auto capacity = values[capacity_];
  for (std::size_t k = 1; k < times.size(); ++k) {
    for (std::size_t i = 0; times[k] > times[k - 1] && i < capacity.size(); ++i) {
      if (out[k - 1][i] < capacity[i] ||
          out[k][i] >= capacity[i] - rounding * std::abs(capacity[i]))
        continue;
      throw InputError(
          fmt::format("the model {}: its damage has reached {} at {:.4g} years, but not at {:.4g}, "
                      "for {}. Damage cannot fall with time; return the greatest so far",
                      name(), description_.capacity, times[k - 1] / year, times[k] / year,
                      describe_case(in_own_units(values), i)));
    }
  }
}

void DamageModel::refuse_recovery_before(const Columns& values, double time) const {
  // Few enough to add little to a batch of samples, of which there are many.
  constexpr std::size_t most_cases = 64;
  constexpr std::size_t steps = 8;
  Columns few(values.columns(), std::min(values.cases(), most_cases));
  for (std::size_t p = 0; p < few.columns(); ++p)
    std::ranges::copy(values[p].first(few.cases()), few[p].begin());
  std::array<double, steps> times{};
  for (std::size_t k = 0; k < steps; ++k) times[k] = time * static_cast<double>(k + 1) / steps;
  Columns found;
  find_lasting_damage(few, times, found);
}

void DamageModel::front(const Columns& values, std::span<const double> times, Columns& out) const {
  find_lasting_damage(values, times, out);
  const auto capacity = values[capacity_];
  for (std::size_t k = 0; !has_cover() && k < times.size(); ++k) {
    std::ranges::transform(out[k], capacity, out[k].begin(), [](double done, double limit) {
      return stand_in_cover * used_share(done, limit);
    });
  }
}

void DamageModel::margin(const Columns& values, double time, std::span<double> out) const {
  // Keeps the margin finite, and large enough for the methods to take it as endless.
  constexpr double least_share = 1e-100;
  Columns found;
  find_damage(values, {&time, 1}, found);
  refuse_recovery_before(values, time);
  for (std::size_t i = 0; i < out.size(); ++i)
    out[i] =
        1 / std::clamp(used_share(found[0][i], values[capacity_][i]), least_share, 1 / least_share);
  vector_math::log(out);
}

void DamageModel::content(const Columns& values, double time, std::span<const double> depths,
                          Columns& out) const {
  std::vector<double> millimetres(depths.begin(), depths.end());
  for (double& depth : millimetres) depth /= millimetre;
  const Columns own = in_own_units(values);
  out.resize(depths.size(), values.cases());
  chloride(own, time / year, millimetres, out);
  for (std::size_t k = 0; k < depths.size(); ++k) refuse_nan("chloride", own, out[k], time);
}

std::vector<double> DamageModel::observe(const std::string& observable, const Columns& values,
                                         double time) const {
  // No reading is near it, and unlike infinity it has a likelihood.
  constexpr double endless = 1e30;
  if (const auto index = find_parameter(observable))
    return {values[*index].begin(), values[*index].end()};
  Columns found(1, values.cases());
  double scale = 1;
  if (observable == "damage") {
    find_damage(values, {&time, 1}, found);
  } else {
    const auto known = std::ranges::find(observables_, observable, &ParameterInfo::name);
    if (known == observables_.end())
      throw InputError(fmt::format("the model {} has no quantity \"{}\"", name(), observable));
    const Columns own = in_own_units(values);
    quantity(observable, own, time / year, found);
    refuse_nan(observable, own, found[0], time);
    scale = unit_scale(*known);
  }
  std::vector<double> truths(found[0].begin(), found[0].end());
  for (double& truth : truths) truth = std::clamp(truth * scale, -endless, endless);
  return truths;
}

}  // namespace brine::models
