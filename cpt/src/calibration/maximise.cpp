#include "calibration/maximise.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "brine/base/diagnostics.hpp"
#include "brine/models/internal/sobol.hpp"
#include "sampling/cholesky.hpp"

namespace brine::cpt {
namespace {

/// Directions shrink by this where the differences are not finite, as beside an edge of a prior.
constexpr double retreat = 0.25;
/// Differences are trusted if they were taken along directions between these, in inverse sds.
constexpr double least_scale = 0.4;
constexpr double most_scale = 2.5;
/// A step that gains less than this share of the tolerance is lost in the density's roughness.
constexpr double least_gain = 0.125;

/// The gradient and the negative Hessian along some directions.
struct Quadric {
  double value = 0;
  std::vector<double> gradient;
  models::Columns curvature;
};

/// The directions are stored with the free axes in reverse, in which order whitening by a Cholesky
/// factor keeps each one zero on the axes before its own.
class NewtonSearch {
 public:
  NewtonSearch(const LogDensity& density, const PosteriorMode& start,
               const MaximiseOptions& options)
      : density_(density),
        options_(options),
        mode_(start),
        axes_(options.free.rbegin(), options.free.rend()) {
    for (const std::size_t own : axes_) {
      for (std::size_t axis = 0; axis < mode_.state.size(); ++axis) {
        if (std::ranges::count(axes_, axis) == 0) mode_.directions[own][axis] = 0;
      }
    }
  }

  const PosteriorMode& mode() const { return mode_; }

  /// Returns whether there may be more to gain.
  bool step() {
    if (options_.moved) options_.moved(mode_.state);
    Quadric local = measure();
    mode_.log_density = local.value;
    if (!std::isfinite(local.value)) {
      throw NoAnswerError("the readings are impossible under the model and its priors");
    }
    const auto lower = definite_factor(local.curvature);
    if (!lower) {
      scale_directions(retreat);
      return true;
    }
    bool scaled_well = true;
    for (std::size_t j = 0; j < axes_.size(); ++j) {
      scaled_well = scaled_well && (*lower)[j][j] > least_scale && (*lower)[j][j] < most_scale;
    }
    whiten(*lower);
    solve_lower(*lower, local.gradient);
    const double distance = std::sqrt(std::inner_product(
        local.gradient.begin(), local.gradient.end(), local.gradient.begin(), 0.0));
    const double gain = search_line(local.gradient, distance);
    // A Newton step squares the distance that is left.
    const bool near =
        distance * distance < options_.tolerance || gain < least_gain * options_.tolerance;
    return !(near && scaled_well);
  }

 private:
  void move(models::Columns& states, std::size_t i, std::size_t direction, double length) const {
    const auto along = mode_.directions[axes_[direction]];
    for (const std::size_t axis : axes_) states[axis][i] += length * along[axis];
  }

  Quadric measure() const {
    const std::size_t n = axes_.size();
    const double h = options_.difference;
    models::Columns states = repeated_state(mode_.state, 1 + 2 * n + n * (n - 1) / 2);
    for (std::size_t j = 0, pair = 1 + 2 * n; j < n; ++j) {
      move(states, 1 + j, j, h);
      move(states, 1 + n + j, j, -h);
      for (std::size_t k = 0; k < j; ++k, ++pair) {
        move(states, pair, j, h);
        move(states, pair, k, h);
      }
    }
    const auto f = density_(states);
    Quadric local{f[0], std::vector<double>(n), models::Columns(n, n)};
    for (std::size_t j = 0, pair = 1 + 2 * n; j < n; ++j) {
      local.gradient[j] = (f[1 + j] - f[1 + n + j]) / (2 * h);
      local.curvature[j][j] = (2 * f[0] - f[1 + j] - f[1 + n + j]) / (h * h);
      for (std::size_t k = 0; k < j; ++k, ++pair) {
        local.curvature[j][k] = local.curvature[k][j] =
            (f[1 + j] + f[1 + k] - f[0] - f[pair]) / (h * h);
      }
    }
    return local;
  }

  /// Levenberg's shift, where the surface is not concave.
  static std::optional<models::Columns> definite_factor(const models::Columns& curvature) {
    const auto shifted = [&](double shift) {
      models::Columns matrix = curvature;
      for (std::size_t j = 0; j < matrix.cases(); ++j) {
        matrix[j][j] += shift * std::max(std::abs(curvature[j][j]), 1.0);
      }
      return cholesky(matrix);
    };
    constexpr double margin = 1e-4;  // A barely definite matrix would give an endless step.
    // From a shift that hardly matters to one that outweighs any finite curvature, by doubling.
    constexpr int least_power = -8;
    constexpr int most_power = 20;
    if (shifted(-margin)) return shifted(0);
    for (int power = least_power; power < most_power; ++power) {
      if (shifted(std::exp2(power))) return shifted(std::exp2(power + 1));
    }
    return std::nullopt;
  }

  void whiten(const models::Columns& lower) {
    std::vector<double> row(axes_.size());
    for (const std::size_t axis : axes_) {
      for (std::size_t j = 0; j < row.size(); ++j) row[j] = mode_.directions[axes_[j]][axis];
      solve_lower(lower, row);
      for (std::size_t j = 0; j < row.size(); ++j) mode_.directions[axes_[j]][axis] = row[j];
    }
    scale_directions(1);
  }

  /// No direction is left much longer than a prior's standard deviation, which is 1.
  void scale_directions(double factor) {
    constexpr double longest_direction = 2;
    for (const std::size_t own : axes_) {
      const auto direction = mode_.directions[own];
      const double longest =
          std::abs(std::ranges::max(direction, {}, [](double x) { return std::abs(x); }));
      for (double& part : direction) part *= std::min(factor, longest_direction / longest);
    }
  }

  double search_line(const std::vector<double>& step, double distance) {
    // Eight states cost as much as one, so they are spread around Newton's step.
    constexpr std::array<double, 8> lengths{1, 0.6, 1.5, 0.3, 2.5, 0.1, 4, 0.02};
    constexpr double second_try = 4e-3;   // It carries on below the shortest of them.
    constexpr double trust_radius = 0.5;  // In prior sds, on any axis.
    models::Columns whole(mode_.state.size(), 1);
    for (std::size_t j = 0; j < step.size(); ++j) move(whole, 0, j, step[j]);
    double longest = 1;
    for (const std::size_t axis : axes_)
      longest = std::max(longest, std::abs(whole[axis][0]) / trust_radius);
    for (const double shrink : {1.0, second_try}) {
      models::Columns states = repeated_state(mode_.state, lengths.size());
      for (const std::size_t axis : axes_) {
        for (std::size_t i = 0; i < lengths.size(); ++i)
          states[axis][i] += shrink * lengths[i] * whole[axis][0] / longest;
      }
      const auto f = density_(states);
      const std::size_t best = std::ranges::max_element(f) - f.begin();
      const double gain = f[best] - mode_.log_density;
      if (gain > 0) {
        for (const std::size_t axis : axes_) mode_.state[axis] = states[axis][best];
        mode_.log_density = f[best];
        return gain;
      }
      if (distance < 1) break;
    }
    return 0;
  }

  const LogDensity& density_;
  const MaximiseOptions& options_;
  PosteriorMode mode_;
  std::vector<std::size_t> axes_;
};

}  // namespace

models::Columns repeated_state(std::span<const double> state, std::size_t count) {
  models::Columns states(state.size(), count);
  for (std::size_t axis = 0; axis < state.size(); ++axis)
    std::ranges::fill(states[axis], state[axis]);
  return states;
}

PosteriorMode first_guess(std::vector<double> state) {
  constexpr double width = 0.05;  // In prior sds. Too narrow is safer than too wide.
  models::Columns directions(state.size(), state.size());
  for (std::size_t axis = 0; axis < state.size(); ++axis) directions[axis][axis] = width;
  return {std::move(state), 0, std::move(directions)};
}

PosteriorMode maximise(const LogDensity& density, const PosteriorMode& start,
                       const MaximiseOptions& options) {
  constexpr int most_steps = 60;  // Importance sampling corrects a mode that is still off.
  if (options.free.empty())
    return {start.state, density(repeated_state(start.state, 1))[0], start.directions};
  NewtonSearch search(density, start, options);
  for (int step = 0; step < most_steps && search.step(); ++step) {
  }
  return search.mode();
}

models::Columns states_near(const PosteriorMode& mode, std::size_t count) {
  models::Columns states = repeated_state(mode.state, count);
  std::vector<double> scores(count);
  for (std::size_t j = 0; j < states.columns(); ++j) {
    models::sobol_score(j, 0, 0, scores);
    for (std::size_t axis = j; axis < states.columns(); ++axis) {
      for (std::size_t i = 0; i < count; ++i)
        states[axis][i] += scores[i] * mode.directions[j][axis];
    }
  }
  return states;
}

}  // namespace brine::cpt
