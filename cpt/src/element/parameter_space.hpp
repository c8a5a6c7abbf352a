#pragma once

#include <optional>
#include <span>
#include <vector>

#include "brine/models/internal/score_space.hpp"
#include "sampling/proposal.hpp"

namespace brine::cpt {

/// An element's uncertain parameters as coordinates that are about standard normal while nothing is
/// known: normal scores, and a population's members whitened on the scales of their links. In one
/// shared state they are exactly normal, and that distribution is called the state's law. A law has
/// one more coordinate, the last: the cover's score, which tables integrate over and never sample.
class ParameterSpace {
 public:
  /// Correlations count only if there are `several` elements. Throws InputError if the prior is
  /// incomplete.
  ParameterSpace(const models::Prior& prior, bool several);

  const models::Prior& prior() const { return prior_; }
  const models::Model& model() const { return prior_.model(); }
  /// Without the cover.
  std::size_t dimensions() const { return parameters_.size(); }
  /// The parameter that a coordinate stands for, or moves first.
  std::size_t parameter(std::size_t axis) const { return parameters_[axis]; }
  /// Nothing unless the parameter has a distribution of its own, of which this is the score.
  std::optional<std::size_t> score_axis(std::size_t parameter) const;
  double correlation(std::size_t parameter) const { return correlations_[parameter]; }
  const models::Distribution& cover() const { return cover_; }
  std::size_t cover_parameter() const { return cover_parameter_; }
  /// The share of the variance of the cover's score that lies between shared states.
  double cover_correlation() const { return 1 - cover_variance_; }
  /// The coordinates whose law depends on the shared state, increasing.
  const std::vector<std::size_t>& nodes() const { return nodes_; }
  /// Whether such a coordinate has one value in each law.
  bool is_common(std::size_t axis) const;

  /// `draw` is null without a population. `common` has a score for each of the model's parameters.
  Gaussian law(const models::Population::Draw* draw, std::span<const double> common) const;

  /// The cover in `values` has the scores `cover_scores`, or 0 if there are none.
  void to_values(const models::Columns& coordinates, std::span<const double> cover_scores,
                 models::Columns& values) const;

 private:
  struct Member {
    std::size_t parameter;
    models::Population::Link link;
    double centre;
    /// What one unit of each coordinate adds to it, and it to each coordinate.
    std::vector<double> from_axes;
    std::vector<double> to_axes;
  };

  void add_population(const models::Population& population);

  models::Prior prior_;
  std::vector<double> correlations_;
  std::size_t cover_parameter_;
  models::Distribution cover_;
  double cover_variance_ = 1;
  std::vector<std::size_t> parameters_;
  /// Of the axes that are scores, which come first.
  std::vector<models::ScoreMap> maps_;
  std::optional<models::ScoreMap> cover_map_;
  std::vector<Member> members_;
  std::vector<std::size_t> nodes_;
  std::vector<std::size_t> common_;
};

/// Weighted laws that mix to this one, in each of which the cover is independent of the rest.
std::vector<Gaussian> with_independent_cover(const Gaussian& law);

}  // namespace brine::cpt
