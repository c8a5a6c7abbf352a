#include "calibration/marginal_likelihood.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>

#include "brine/base/internal/parallel.hpp"
#include "calibration/maximise.hpp"

namespace brine::cpt {
namespace {

/// Enough to outweigh the decoding of the states and of each age's prior.
constexpr std::size_t cores_a_task = 128;
constexpr std::size_t states_a_task = 32;
/// Fewer, because one core may go through every grid.
constexpr std::size_t cores_a_refinement = 8;

/// Some of the states, with the last repeated to fill a pack.
models::Columns packed_states(const models::Columns& states, std::size_t begin, std::size_t end) {
  models::Columns packed(states.columns(),
                         (end - begin + state_pack - 1) / state_pack * state_pack);
  for (std::size_t axis = 0; axis < states.columns(); ++axis) {
    for (std::size_t i = 0; i < packed.cases(); ++i) {
      packed[axis][i] = states[axis][std::min(begin + i, end - 1)];
    }
  }
  return packed;
}

/// A slice that is thin beside the width of its profile needs fewer points for an error of 1e-5.
std::vector<models::DepthWeight> slice_points(const models::Reading& reading, double width) {
  // The thickest slices, in widths, that Gauss-Legendre rules of two and three points can take.
  constexpr double two_point_limit = 0.2;
  constexpr double three_point_limit = 0.7;
  const double middle = reading.depth;
  const double half = reading.thickness / 2;
  if (half == 0 || reading.thickness > three_point_limit * width)
    return models::slice_quadrature(middle, reading.thickness);
  if (reading.thickness < two_point_limit * width) {
    const double offset = half / std::sqrt(3.0);
    return {{middle - offset, 0.5}, {middle + offset, 0.5}};
  }
  const double offset = half * std::sqrt(0.6);
  return {{middle - offset, 5.0 / 18}, {middle, 8.0 / 18}, {middle + offset, 5.0 / 18}};
}

/// Laboratories write 0 for whatever is under their resolution, taken as half the least reading.
/// Where negative readings are written too, a 0 is a number like any other.
std::optional<double> limit_of_zeros(std::span<const models::Profile> profiles) {
  double least = std::numeric_limits<double>::infinity();
  for (const models::Profile& profile : profiles) {
    for (const models::Reading& reading : profile.readings) {
      if (reading.value != 0) least = std::min(least, reading.value);
    }
  }
  return least > 0 ? std::optional(least / 2) : std::nullopt;
}

ReadingError reading_error_of(const CalibrationProblem& problem) {
  if (!problem.error) return normal_reading_error();
  const auto has_above = [](const models::Profile& profile) {
    return std::ranges::any_of(profile.readings, &models::Reading::above);
  };
  return {{*problem.error, problem.relative_error},
          std::ranges::any_of(problem.profiles, has_above)};
}

}  // namespace

MarginalLikelihood::MarginalLikelihood(const CalibrationProblem& problem, const RoughFit& rough)
    : error_(reading_error_of(problem)) {
  const auto zero_limit = limit_of_zeros(problem.profiles);
  const auto convection = problem.prior.model().find_parameter("convection_depth");
  const bool has_corner =
      convection &&
      (problem.prior.distribution(*convection).max() > 0 ||
       (problem.common && std::ranges::count(*problem.common, "convection_depth") > 0));
  const models::CovariateDesign design(problem.covariates);
  cores_.reserve(problem.profiles.size());
  for (std::size_t i = 0; i < problem.profiles.size(); ++i) {
    const models::Profile& profile = problem.profiles[i];
    CoreReadings data{.anchor_v = rough.core_v[i], .anchor_u = rough.core_u[i]};
    for (const models::Reading& reading : profile.readings) {
      const auto points = slice_points(reading, has_corner ? 0 : 2 * std::exp(rough.core_u[i] / 2));
      data.points.insert(data.points.end(), points.begin(), points.end());
      const bool zero = reading.value == 0 && zero_limit && !reading.above;
      const double value = zero ? zero_limit.value_or(0) : reading.value;
      data.readings.push_back(
          {value - error_.centre, zero ? -1 : models::censored_side(reading), data.points.size()});
    }
    cores_.push_back({std::move(data), i, profile.time, profile.accelerated, design.terms_of(i)});
  }
  std::ranges::stable_sort(cores_, {},
                           [](const Core& core) { return std::pair(core.accelerated, core.time); });
}

std::size_t MarginalLikelihood::readings() const {
  std::size_t count = 0;
  for (const Core& core : cores_) count += core.data.readings.size();
  return count;
}

double MarginalLikelihood::evaluations() const {
  double entries = 0;
  for (const Core& core : cores_) {
    const CoreGrid& grid = core_grids()[core.data.grid];
    entries += core.data.readings.size() * grid.u.size() * grid.v.size();
  }
  return entries;
}

MarginalLikelihood MarginalLikelihood::natural_cores() const {
  MarginalLikelihood part = *this;
  std::erase_if(part.cores_, [](const Core& core) { return core.accelerated; });
  return part;
}

MarginalLikelihood MarginalLikelihood::without(std::span<const std::size_t> profiles) const {
  MarginalLikelihood part = *this;
  std::erase_if(part.cores_,
                [&](const Core& core) { return std::ranges::count(profiles, core.profile) > 0; });
  return part;
}

MarginalLikelihood MarginalLikelihood::thinned(std::size_t count) const {
  MarginalLikelihood part = *this;
  part.cores_.clear();
  for (std::size_t i = 0; i < count; ++i) part.cores_.push_back(cores_[i * cores() / count]);
  return part;
}

MarginalLikelihood MarginalLikelihood::smoothed() const {
  MarginalLikelihood copy = *this;
  copy.error_ = normal_reading_error();
  return copy;
}

void MarginalLikelihood::visit(const Hyperparameters& hyper, const HyperValues& values,
                               std::size_t begin, std::size_t end, const Visitor& visitor) const {
  Workspace work;
  for (std::size_t i = begin; i < end; ++i) {
    const Core& core = cores_[i];
    if (i == begin || core.time != cores_[i - 1].time ||
        core.accelerated != cores_[i - 1].accelerated) {
      hyper.core_prior(values, core.time, core.accelerated, work.core_priors);
    }
    shift_core_prior(values, core.terms, 1, work.core_priors);
    visitor(i, work);
    shift_core_prior(values, core.terms, -1, work.core_priors);
  }
}

void MarginalLikelihood::integrate(std::size_t core, std::size_t grid, Workspace& work) const {
  integrate_core(cores_[core].data, core_grids()[grid], error_, work.core_priors, work.integral,
                 work.scratch);
}

std::vector<double> MarginalLikelihood::log_joint(const Hyperparameters& hyper,
                                                  const models::Columns& states) const {
  const std::size_t blocks = (cores() + cores_a_task - 1) / cores_a_task;
  std::vector<double> result(states.cases());
  parallel_chunks(states.cases(), states_a_task, [&](std::size_t begin, std::size_t end) {
    const HyperValues values = hyper.decode(packed_states(states, begin, end));
    models::Columns sums(blocks, end - begin);
    parallel_chunks(cores(), cores_a_task, [&](std::size_t first, std::size_t last) {
      const auto sum = sums[first / cores_a_task];
      visit(hyper, values, first, last, [&](std::size_t core, Workspace& work) {
        integrate(core, cores_[core].data.grid, work);
        for (std::size_t i = 0; i < sum.size(); ++i)
          sum[i] += work.integral[CoreIntegral::log_value][i];
      });
    });
    for (std::size_t i = 0; i < end - begin; ++i) {
      double total = values.log_prior[i];
      for (std::size_t block = 0; block < blocks; ++block) total += sums[block][i];
      result[begin + i] = std::isfinite(total) ? total : -std::numeric_limits<double>::infinity();
    }
  });
  return result;
}

std::vector<CoreMode> MarginalLikelihood::core_modes(const Hyperparameters& hyper,
                                                     std::span<const double> state) const {
  const HyperValues values = hyper.decode(packed_states(repeated_state(state), 0, 1));
  std::vector<CoreMode> core_modes(cores());
  parallel_chunks(cores(), cores_a_task, [&](std::size_t first, std::size_t last) {
    visit(hyper, values, first, last, [&](std::size_t core, Workspace& work) {
      integrate(core, 0, work);
      const auto found = [&](std::size_t column) { return work.integral[column][0]; };
      const auto& readings = cores_[core].data.readings;
      core_modes[core] = {
          cores_[core].profile,
          found(CoreIntegral::v),
          found(CoreIntegral::u),
          found(CoreIntegral::v) - work.core_priors[CorePrior::v_mean][0],
          found(CoreIntegral::u) - work.core_priors[CorePrior::u_mean][0],
          found(CoreIntegral::v_variance),
          found(CoreIntegral::u_variance),
          found(CoreIntegral::squared_residuals),
          static_cast<std::size_t>(std::ranges::count(readings, 0, &CoreReadings::Reading::side))};
    });
  });
  return core_modes;
}

void MarginalLikelihood::focus(const Hyperparameters& hyper, std::span<const double> state) {
  const auto found = core_modes(hyper, state);
  for (std::size_t i = 0; i < cores(); ++i) {
    if (!std::isfinite(found[i].v + found[i].u)) continue;
    cores_[i].data.anchor_v = found[i].v;
    cores_[i].data.anchor_u = found[i].u;
  }
}

bool MarginalLikelihood::refine(const Hyperparameters& hyper, const models::Columns& states) {
  // An error that is the same in every state cancels, so the test is on what is left.
  constexpr double tolerance = 0.01;
  constexpr double common_tolerance = 3 * tolerance;
  const HyperValues values = hyper.decode(packed_states(states, 0, states.cases()));
  std::atomic<bool> changed = false;
  parallel_chunks(cores(), cores_a_refinement, [&](std::size_t first, std::size_t last) {
    visit(hyper, values, first, last, [&](std::size_t core, Workspace& work) {
      std::size_t& grid = cores_[core].data.grid;
      integrate(core, grid, work);
      for (; grid + 1 < core_grids().size(); ++grid, changed = true) {
        const models::Columns coarse = work.integral;
        integrate(core, grid + 1, work);
        double sum = 0;
        double squares = 0;
        for (std::size_t i = 0; i < states.cases(); ++i) {
          const double gap =
              work.integral[CoreIntegral::log_value][i] - coarse[CoreIntegral::log_value][i];
          sum += gap / states.cases();
          squares += gap * gap / states.cases();
        }
        if (squares - sum * sum < tolerance * tolerance && std::abs(sum) < common_tolerance) break;
      }
    });
  });
  return changed;
}

}  // namespace brine::cpt
