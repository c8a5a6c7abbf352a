#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "brine/base/diagnostics.hpp"
#include "brine/models/internal/sobol.hpp"
#include "calibration/hub_states.hpp"
#include "sampling/cholesky.hpp"

namespace brine::cpt {
namespace {

models::Columns repeated_state(std::span<const double> state, std::size_t count) {
  models::Columns states(state.size(), count);
  for (std::size_t axis = 0; axis < state.size(); ++axis)
    std::ranges::fill(states[axis], state[axis]);
  return states;
}

/// The gradient and the negative Hessian along some directions.
struct Quadric {
  double value = 0;
  std::vector<double> gradient;
  models::Columns curvature;
};

/// The directions are stored with the free axes in reverse, in which order whitening by a Cholesky
/// factor keeps each one zero on the axes before its own.
class Climber {
 public:
  Climber(const LogDensity& density, const Summit& start, const ClimbOptions& options)
      : density_(density),
        options_(options),
        summit_(start),
        axes_(options.free.rbegin(), options.free.rend()) {
    for (const std::size_t own : axes_) {
      for (std::size_t axis = 0; axis < summit_.state.size(); ++axis) {
        if (std::ranges::count(axes_, axis) == 0) summit_.directions[own][axis] = 0;
      }
    }
  }

  const Summit& summit() const { return summit_; }

  /// Returns whether there may be more to gain.
  bool step() {
    if (options_.moved) options_.moved(summit_.state);
    Quadric local = measure();
    summit_.log_density = local.value;
    if (!std::isfinite(local.value)) {
      throw NoAnswerError("the readings are impossible under the model and its priors");
    }
    const auto lower = definite_factor(local.curvature);
    if (!lower) {
      scale_directions(0.25);
      return true;
    }
    bool scaled_well = true;
    for (std::size_t j = 0; j < axes_.size(); ++j) {
      scaled_well = scaled_well && (*lower)[j][j] > 0.4 && (*lower)[j][j] < 2.5;
    }
    whiten(*lower);
    solve_lower(*lower, local.gradient);
    const double distance = std::sqrt(std::inner_product(
        local.gradient.begin(), local.gradient.end(), local.gradient.begin(), 0.0));
    const double gain = search_line(local.gradient, distance);
    // A Newton step squares the distance that is left.
    const bool near = distance * distance < options_.tolerance || gain < options_.tolerance / 8;
    return !(near && scaled_well);
  }

 private:
  void move(models::Columns& states, std::size_t i, std::size_t direction, double length) const {
    const auto along = summit_.directions[axes_[direction]];
    for (const std::size_t axis : axes_) states[axis][i] += length * along[axis];
  }

  Quadric measure() const {
    const std::size_t n = axes_.size();
    const double h = options_.difference;
    models::Columns states = repeated_state(summit_.state, 1 + 2 * n + n * (n - 1) / 2);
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
    if (shifted(-1e-4)) return shifted(0);
    for (int power = -8; power < 20; ++power) {
      if (shifted(std::exp2(power))) return shifted(std::exp2(power + 1));
    }
    return std::nullopt;
  }

  void whiten(const models::Columns& lower) {
    std::vector<double> row(axes_.size());
    for (const std::size_t axis : axes_) {
      for (std::size_t j = 0; j < row.size(); ++j) row[j] = summit_.directions[axes_[j]][axis];
      solve_lower(lower, row);
      for (std::size_t j = 0; j < row.size(); ++j) summit_.directions[axes_[j]][axis] = row[j];
    }
    scale_directions(1);
  }

  /// No direction is left much longer than a prior's standard deviation, which is 1.
  void scale_directions(double factor) {
    for (const std::size_t own : axes_) {
      const auto direction = summit_.directions[own];
      const double longest =
          std::abs(std::ranges::max(direction, {}, [](double x) { return std::abs(x); }));
      for (double& part : direction) part *= std::min(factor, 2 / longest);
    }
  }

  double search_line(const std::vector<double>& step, double distance) {
    constexpr std::array<double, 8> lengths{1, 0.6, 1.5, 0.3, 2.5, 0.1, 4, 0.02};
    models::Columns whole(summit_.state.size(), 1);
    for (std::size_t j = 0; j < step.size(); ++j) move(whole, 0, j, step[j]);
    double longest = 1;
    for (const std::size_t axis : axes_) longest = std::max(longest, 2 * std::abs(whole[axis][0]));
    for (const double shrink : {1.0, 4e-3}) {
      models::Columns states = repeated_state(summit_.state, lengths.size());
      for (const std::size_t axis : axes_) {
        for (std::size_t i = 0; i < lengths.size(); ++i)
          states[axis][i] += shrink * lengths[i] * whole[axis][0] / longest;
      }
      const auto f = density_(states);
      const std::size_t best = std::ranges::max_element(f) - f.begin();
      const double gain = f[best] - summit_.log_density;
      if (gain > 0) {
        for (const std::size_t axis : axes_) summit_.state[axis] = states[axis][best];
        summit_.log_density = f[best];
        return gain;
      }
      if (distance < 1) break;
    }
    return 0;
  }

  const LogDensity& density_;
  const ClimbOptions& options_;
  Summit summit_;
  std::vector<std::size_t> axes_;
};

}  // namespace

Summit first_guess(std::vector<double> state) {
  models::Columns directions(state.size(), state.size());
  for (std::size_t axis = 0; axis < state.size(); ++axis) directions[axis][axis] = 0.05;
  return {std::move(state), 0, std::move(directions)};
}

Summit climb(const LogDensity& density, const Summit& start, const ClimbOptions& options) {
  constexpr int most_steps = 60;
  if (options.free.empty())
    return {start.state, density(repeated_state(start.state, 1))[0], start.directions};
  Climber climber(density, start, options);
  for (int step = 0; step < most_steps && climber.step(); ++step) {
  }
  return climber.summit();
}

models::Columns states_near(const Summit& summit, std::size_t count) {
  models::Columns states = repeated_state(summit.state, count);
  std::vector<double> scores(count);
  for (std::size_t j = 0; j < states.columns(); ++j) {
    models::sobol_score(j, 0, 0, scores);
    for (std::size_t axis = j; axis < states.columns(); ++axis) {
      for (std::size_t i = 0; i < count; ++i)
        states[axis][i] += scores[i] * summit.directions[j][axis];
    }
  }
  return states;
}

}  // namespace brine::cpt
