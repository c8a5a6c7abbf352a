#pragma once

#include <array>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "brine/models/inspection.hpp"
#include "brine/models/internal/population_posterior.hpp"

/// What ties the elements of a structure together beyond a few shared scores. The network and its
/// check by sampling both start from this.
namespace brine::models {

/// The errors that the readings of one inspection share.
struct SharedErrors {
  /// Of covers or potentials.
  std::optional<SurveyOffset> offset;
  /// The inspection whose offset it persists from.
  std::optional<std::size_t> follows;
  /// Populations that were fitted to the readings, and so are uncertain.
  std::optional<PotentialPopulations> fitted;
};

struct Linkage {
  /// Of the first elements. Any others lie far from them and from one another.
  std::vector<double> x;
  std::vector<double> y;
  /// For each inspection.
  std::vector<SharedErrors> errors;
  /// Null without a population. It has not seen the cores that are on the map. If its draws have
  /// slopes, they are for each metre of x and y.
  std::shared_ptr<const PopulationPosterior> population;
};

/// The prior of two fitted populations, as a function of standard normal scores.
inline constexpr std::size_t population_scores = 4;
/// The active one, and then the passive.
std::array<MeanSd, 2> populations_at(const PotentialPopulations& fitted,
                                     std::span<const double> scores);

/// The prior of a field's length and nugget, as a function of a standard normal score for each one
/// that is fitted.
class FieldPrior {
 public:
  FieldPrior(const RandomField& stated, double correlation, const Linkage& linkage);

  const RandomField& stated() const { return stated_; }
  double correlation() const { return correlation_; }
  std::size_t scores() const { return (stated_.fit_length ? 1 : 0) + (stated_.fit_nugget ? 1 : 0); }
  RandomField at(std::span<const double> scores) const;
  /// The nugget as a share of the variance that is not common to all elements.
  double own_nugget(const RandomField& field) const;
  /// Whether a fitted length with this 90 % interval is one that the map can show.
  bool identifies(double low, double high) const;

 private:
  RandomField stated_;
  double correlation_;
  /// Half the distance between neighbours, and the distance across the map.
  double shortest_ = 0;
  double longest_ = 0;
};

/// The usual distance between neighbouring places, if they covered their rectangle evenly.
double mean_spacing(double width, double height, std::size_t places);

}  // namespace brine::models
