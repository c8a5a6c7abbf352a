#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "brine/models/internal/build_up.hpp"
#include "brine/models/internal/slice.hpp"
#include "brine/models/model.hpp"
#include "calibration/reading_error.hpp"

namespace brine::cpt {

/// One core. Its own parameters are v = log Cs and u = log I(t), which are integrated out on a grid
/// around their mode in each state of the hyperparameters (adaptive quadrature).
struct CoreReadings {
  struct Reading {
    double value;  ///< Less the centre of the error.
    int side;      ///< As models::censored_side gives it.
    std::size_t points_end;
  };

  std::vector<Reading> readings;
  std::vector<models::DepthWeight> points;
  /// Where the search for the middle of the grid starts.
  double anchor_v = 0;
  double anchor_u = 0;
  std::size_t grid = 0;  ///< In core_grids().
};

struct WeightedScore {
  double score;
  double weight;
};

/// Gauss-Hermite quadrature for a standard normal variable.
inline constexpr std::array<WeightedScore, 5> five_normal_points{
    {{-2.856970013872806, 0.011257411327721},
     {-1.355626179974266, 0.222075922005613},
     {0, 8.0 / 15},
     {1.355626179974266, 0.222075922005613},
     {2.856970013872806, 0.011257411327721}}};

/// A point in standard deviations, and the logarithm of the width that it stands for.
struct GridPoint {
  double offset;
  double log_width;
};

/// The v points are centred anew at each u point, so that the grid bends along a curved ridge.
struct CoreGrid {
  std::vector<GridPoint> u;
  std::vector<GridPoint> v;
  int centring_steps;
};

/// From coarse to fine.
const std::vector<CoreGrid>& core_grids();

/// The columns of a core's prior in each state: u = u_mean + u_sd z1 and
/// v = v_mean + v_slope z1 + v_sd z2, for standard normal z1 and z2. Any sd may be 0.
struct CorePrior {
  enum : std::size_t {
    v_mean,
    v_slope,
    v_sd,
    u_mean,
    u_sd,
    initial,
    convection,
    absolute_variance,
    relative_variance,
    columns,
    /// Only under a surface content that builds up, as in models::BuildUp.
    height = columns,
    first_steepness,
    columns_with_build_up = first_steepness + models::BuildUp::steps
  };
};

/// The columns of a core's answer: its marginal likelihood, and the mode of its posterior.
struct CoreIntegral {
  enum : std::size_t { log_value, v, u, v_variance, u_variance, squared_residuals, columns };
};

/// The states in `core_priors` must be a multiple of this.
inline constexpr std::size_t state_pack = 8;

/// The density of the core's readings in each state of the hyperparameters.
void integrate_core(const CoreReadings& core, const CoreGrid& grid, const ReadingError& error,
                    const models::Columns& core_priors, models::Columns& integral,
                    std::vector<double>& scratch);

}  // namespace brine::cpt
