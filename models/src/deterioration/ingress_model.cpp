#include <algorithm>
#include <cmath>
#include <numbers>

#include "brine/models/internal/build_up.hpp"
#include "brine/models/internal/ingress_kernels.hpp"
#include "brine/models/internal/vector_math.hpp"
#include "brine/models/model.hpp"

namespace brine::models {
namespace {

constexpr double every_cover = std::numeric_limits<double>::infinity();

/// One over 2 sqrt(I), kept finite so that no ingress at no depth is 0 and not NaN.
void to_inverse_width(std::span<double> integral) {
  for (double& value : integral) value = 0.25 / std::max(value, 1e-200);
  vector_math::sqrt(integral);
}

}  // namespace

IngressModel::IngressModel(const std::vector<ParameterInfo>& own_parameters)
    : IngressModel(own_parameters, false) {}

IngressModel::IngressModel(const std::vector<ParameterInfo>& own_parameters, bool whole_life)
    : parameters_{{"surface_chloride", Dimension::chloride},
                  {"initial_chloride", Dimension::chloride, 0.0},
                  {"critical_chloride", Dimension::chloride},
                  {"cover", Dimension::length},
                  {"diffusion", Dimension::diffusivity},
                  {"model_error", Dimension::none, 1.0}} {
  for (const auto& parameter : own_parameters) {
    if (parameter.name == "convection_depth") convection_column_ = parameters_.size();
    parameters_.push_back(parameter);
  }
  if (!whole_life) return;
  build_up_column_ = parameters_.size();
  parameters_.push_back({"build_up_time", Dimension::time, std::nan("")});
  std::ranges::copy(propagation_parameters(), std::back_inserter(parameters_));
}

bool IngressModel::builds_up(const Columns& values) const {
  return build_up_column_ && values.cases() > 0 && !std::isnan(values[*build_up_column_][0]) &&
         std::ranges::any_of(values[*build_up_column_], [](double time) { return time > 0; });
}

void IngressModel::integral(const Columns& values, std::span<const double> times,
                            Columns& out) const {
  out.resize(times.size(), values.cases());
  const auto coefficient = values[diffusion];
  const auto factor = values[model_error];
  for (std::size_t k = 0; k < times.size(); ++k) {
    const auto column = out[k];
    if (times[k] <= 0) {
      std::ranges::fill(column, 0.0);
      continue;
    }
    effective_time(values, times[k], column);
    vector_math::multiply_positive(coefficient, factor, column);
  }
}

void IngressModel::content(const Columns& values, double time, std::span<const double> depths,
                           Columns& out) const {
  Columns scratch;
  integral(values, {&time, 1}, scratch);
  const auto inverse_width = scratch[0];
  to_inverse_width(inverse_width);
  const auto surface = values[surface_chloride];
  const auto initial = values[initial_chloride];
  out.resize(depths.size(), values.cases());
  std::optional<BuildUp> ramp;
  if (builds_up(values)) ramp.emplace(*this, values, time).set_time(time);
  for (std::size_t k = 0; k < depths.size(); ++k) {
    const auto column = out[k];
    const double depth = std::max(depths[k], 0.0);
    if (convection_column_) {
      const auto convection = values[*convection_column_];
      for (std::size_t i = 0; i < column.size(); ++i) {
        column[i] = std::max(depth - convection[i], 0.0) * inverse_width[i];
      }
    } else {
      for (std::size_t i = 0; i < column.size(); ++i) column[i] = depth * inverse_width[i];
    }
    ramp ? ramp->to_shares(column) : vector_math::erfc(column);
    for (std::size_t i = 0; i < column.size(); ++i) {
      column[i] = initial[i] + (surface[i] - initial[i]) * column[i];
    }
  }
}

void IngressModel::margin(const Columns& values, double time, std::span<double> out) const {
  Columns scratch;
  integral(values, {&time, 1}, scratch);
  const auto reached = scratch[0];
  to_inverse_width(reached);
  const auto surface = values[surface_chloride];
  const auto initial = values[initial_chloride];
  const auto critical = values[critical_chloride];
  for (std::size_t i = 0; i < out.size(); ++i) {
    const double convection = convection_column_ ? values[*convection_column_][i] : 0;
    reached[i] *= std::max(values[cover][i] - convection, 0.0);
    out[i] = (critical[i] - initial[i]) / std::max(surface[i] - initial[i], 1e-200);
  }
  std::optional<BuildUp> ramp;
  if (builds_up(values)) ramp.emplace(*this, values, time).set_time(time);
  ramp ? ramp->to_log_shares(reached) : vector_math::log_erfc(reached);
  vector_math::log(out);
  // The logarithm of the needed share of the surface content, less that of the share reached.
  for (std::size_t i = 0; i < out.size(); ++i) out[i] -= reached[i];
}

void IngressModel::front(const Columns& values, std::span<const double> times, Columns& out) const {
  const auto surface = values[surface_chloride];
  const auto initial = values[initial_chloride];
  const auto critical = values[critical_chloride];
  std::vector<double> reach(values.cases());
  std::vector<double> start(values.cases());
  for (std::size_t i = 0; i < reach.size(); ++i) {
    const bool from_the_start = initial[i] >= critical[i];
    const bool never = surface[i] < critical[i];
    start[i] = convection_column_ ? values[*convection_column_][i] : 0;
    reach[i] = (critical[i] - initial[i]) / (surface[i] - initial[i]) / 2;
    if (from_the_start || never) {
      start[i] = from_the_start ? every_cover : -every_cover;
      reach[i] = 0.5;
    }
  }
  integral(values, times, out);
  if (builds_up(values) && !times.empty()) {
    BuildUp ramp(*this, values, std::ranges::max(times));
    std::vector<double> z(reach.size());
    for (std::size_t k = 0; k < times.size(); ++k) {
      ramp.set_time(times[k]);
      for (std::size_t i = 0; i < z.size(); ++i) z[i] = 2 * reach[i];
      ramp.from_shares(z);
      const auto column = out[k];
      vector_math::sqrt(column);
      for (std::size_t i = 0; i < z.size(); ++i)
        column[i] = std::isinf(start[i]) ? start[i]
                    : z[i] < 0           ? z[i]
                                         : start[i] + 2 * z[i] * column[i];
    }
    return;
  }
  // 2 erfc^-1(r) is -sqrt(2) times the normal score of r / 2.
  vector_math::normal_quantile(reach);
  for (std::size_t k = 0; k < times.size(); ++k) {
    const auto column = out[k];
    vector_math::sqrt(column);
    for (std::size_t i = 0; i < column.size(); ++i) {
      column[i] = start[i] - std::numbers::sqrt2 * reach[i] * column[i];
    }
  }
}

}  // namespace brine::models
