#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "brine/base/execution.hpp"
#include "brine/tools/calibrate.hpp"
#include "brine/tools/forecast.hpp"
#include "brine/tools/study.hpp"

namespace brine {

enum class UpdateMethod { bn, mc };

struct UpdateOptions {
  UpdateMethod method = UpdateMethod::bn;
  /// About how many, for UpdateMethod::mc.
  std::size_t samples = std::size_t{1} << 20U;
};

struct ParameterBelief {
  double mean = 0;
  double sd = 0;
  /// The 5 %, 50 % and 95 % quantiles; empty for UpdateMethod::mc.
  std::vector<double> quantiles;
  /// The density at `values`, from the network of a spot.
  std::vector<double> values;
  std::vector<double> density;
};

/// On a map these are the parameters that elements share, at a place that was not inspected.
struct ParameterChange {
  std::size_t parameter = 0;  ///< In Model::parameters().
  ParameterBelief prior;
  ParameterBelief posterior;
};

/// What the readings of a potential inspection say by themselves.
struct PotentialSurvey {
  std::size_t inspection = 0;  ///< In Study::inspections.
  /// If they were fitted.
  std::optional<models::PotentialPopulations> populations;
  /// The study's own, or else Kessler's. There is none for one population.
  std::optional<models::PotentialThreshold> threshold;
  /// The number of readings where ASTM C876 puts the risk as low, uncertain and high.
  std::array<std::size_t, 3> astm_counts{};

  bool used() const { return threshold.has_value(); }
};

/// A reading that is unlikely given all the others or, on a map, given the prior.
struct ReadingConflict {
  std::size_t inspection = 0;
  std::size_t reading = 0;
  /// Of a reading at least as extreme.
  double tail_probability = 0;
};

struct SamplingError {
  /// At the study's times. On a map it is the mean over elements, which is an upper bound.
  std::vector<double> standard_error;
  std::size_t samples = 0;
  double effective_samples = 0;
};

/// The number of elements past the limit state at each time of a curve, with its 90 % interval.
struct CorrodingElements {
  std::vector<double> expected;
  std::vector<double> low;
  std::vector<double> high;
};

struct MapUpdate {
  /// The centres of the elements, by x and then by y.
  std::vector<double> x;
  std::vector<double> y;
  /// The size of an element; 0 in a direction in which the readings form no grid.
  double spacing_x = 0;
  double spacing_y = 0;
  /// At the study's times: [element][time], flat. The errors are those of sampling.
  std::vector<double> probability;
  std::vector<double> standard_error;
  /// Each element's latest reading, or NaN. They are empty if the map has no such reading.
  std::vector<double> cover;
  std::vector<double> potential;
  CorrodingElements corroding;
  /// At the place off the map that readings with no position are taken to be from.
  std::vector<double> unpositioned_probability;
  /// For each of `cover`: 1 if it was read as above that value, -1 if below, or else 0. It is empty
  /// if none was.
  std::vector<int> cover_censored;
  /// Where the cover is a field: each element's true cover, given all the readings.
  std::vector<cpt::IntervalEstimate> cover_estimate = {};
  /// The elements that fill gaps of the grid, and have no reading.
  std::size_t filled = 0;
};

/// A random field, as the maps show it.
struct FieldEstimate {
  /// A parameter's name, or such as "offset of inspection 2".
  std::string name;
  models::RandomField stated;
  double correlation = 0;
  /// Along x. What was not fitted has an interval of no width.
  cpt::IntervalEstimate length;
  cpt::IntervalEstimate nugget;
  bool identified = true;
};

/// Half the mean squared difference between readings, against their distance.
struct Variogram {
  std::size_t inspection = 0;
  std::vector<double> distances;
  /// As a share of the variance of the readings.
  std::vector<double> semivariances;
};

/// The part of an offset that all its readings have.
struct OffsetEstimate {
  std::size_t inspection = 0;
  cpt::IntervalEstimate value;
};

/// What a sample of covers says of the member.
struct CoverEstimate {
  std::size_t readings = 0;
  cpt::IntervalEstimate mean;
  cpt::IntervalEstimate sd;
};

/// Potentials or indications from different places of the member.
struct SampledPlaces {
  std::size_t places = 0;
  CorrodingElements corroding;
};

/// Probabilities are of the study's limit state. On a map they are means over the elements.
struct Update {
  /// At the study's times.
  std::vector<double> prior_probability;
  std::vector<double> probability;
  /// At those times and more.
  ProbabilityCurve prior_curve;
  ProbabilityCurve curve;
  /// When the reliability index falls to the study's target, if it does within the curve. It is
  /// NaN if there are too few samples to tell.
  std::optional<double> prior_service_life;
  std::optional<double> service_life;

  std::vector<ParameterChange> parameters;
  /// For each inspection, the probability at the study's times given all the others. It is empty
  /// for sampling, and for a very large map or one with many inspections.
  std::vector<std::vector<double>> probability_without;
  std::vector<ReadingConflict> conflicts;
  std::vector<PotentialSurvey> potentials;

  std::optional<MapUpdate> map;
  std::optional<Calibration> calibration;
  /// How far the last refinement of the network moved the answer, at most.
  std::optional<double> last_change;
  std::optional<SamplingError> sampling;
  Warnings warnings;
  /// Around `curve`: from a network, after a calibration.
  std::optional<CalibrationBand> band;

  /// If set, the probabilities are means over these places.
  std::optional<SampledPlaces> sampled_places = {};
  std::optional<CoverEstimate> sampled_cover = {};
  std::vector<FieldEstimate> fields = {};
  std::vector<Variogram> variograms = {};
  std::vector<OffsetEstimate> offsets = {};
  std::vector<models::CoreScatter> scatter = {};
  std::vector<LifeTrend> life_trends = {};
  /// How many sweeps of Gibbs sampling solved the network, if it has fields or shared errors.
  /// `last_change` is then the largest standard error.
  std::optional<std::size_t> sweeps = {};
  WholeLife whole_life = {};
  /// Of every map.
  std::optional<Repair> repair = {};
};

/// The prediction given the study's inspections: for a map if any has positions, else for one spot.
/// A study with `[calibrate]` is calibrated first. Throws NoAnswerError, naming the inspection, for
/// evidence that the model cannot produce.
Update update(const Study& study, const UpdateOptions& options = {},
              const Execution& execution = {});

}  // namespace brine
