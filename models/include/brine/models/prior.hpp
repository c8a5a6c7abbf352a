#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "brine/base/diagnostics.hpp"
#include "brine/models/distribution.hpp"
#include "brine/models/model.hpp"

namespace brine::models {

/// The joint posterior of a calibration, as equally likely draws of a population. In one draw, a
/// new spot has parameter i equal to `link_i(location[i] + sum over j <= i of factor[i][j] z[j])`,
/// for independent standard normal z. A parameter common to all spots has a row of zeros.
struct Population {
  enum class Link { identity, exponential, logistic };
  struct Member {
    std::string parameter;
    Link link = Link::identity;
  };
  struct Draw {
    std::vector<double> location;
    std::vector<double> factor;  ///< Square and lower triangular, row by row.
    /// What one unit of each term of the covariates adds to each location: [term][member].
    std::vector<double> slopes = {};
  };

  std::vector<Member> members;
  std::vector<Draw> draws;
};

class PopulationPosterior;

/// What is believed about a model's parameters before any inspection.
class Prior {
 public:
  explicit Prior(const Model& model);

  /// `correlation` is that of the normal scores between any two elements or components. Throws
  /// InputError for an unknown name, or a distribution far outside the parameter's range.
  void set(std::string_view parameter, const Distribution& distribution, double correlation = 0);
  /// How a parameter's values at different places go together. Call it after set(), which clears
  /// it. A calibrated parameter needs no set().
  void set_dependence(std::string_view parameter, double correlation,
                      const std::optional<RandomField>& field);
  /// The population's members replace whatever distributions they had.
  void set(Population population);
  /// For the library's own use: `posterior` is where the draws came from, or null.
  void set(Population population, std::shared_ptr<const PopulationPosterior> posterior);

  /// For the library's own use: the same beliefs, of a model with the same parameters.
  Prior with_model(std::shared_ptr<const Model> model) const;

  const Model& model() const { return *model_; }
  /// Whether set() gave the parameter a distribution of its own.
  bool is_given(std::size_t parameter) const { return entries_[parameter].given; }
  bool is_calibrated(std::size_t parameter) const;
  /// The given distribution, or else the default as a fixed value (NaN if there is none).
  const Distribution& distribution(std::size_t parameter) const {
    return entries_[parameter].distribution;
  }
  double correlation(std::size_t parameter) const { return entries_[parameter].correlation; }
  const std::optional<RandomField>& field(std::size_t parameter) const {
    return entries_[parameter].field;
  }
  /// Null without a calibration.
  const Population* population() const { return population_.get(); }
  const std::shared_ptr<const PopulationPosterior>& posterior() const { return posterior_; }

  /// Throws InputError if a parameter is missing. Warns of probability outside physical ranges.
  Warnings validate() const;

 private:
  struct Entry {
    Distribution distribution;
    double correlation = 0;
    bool given = false;
    std::optional<RandomField> field = {};
  };

  const Model* model_;
  std::vector<Entry> entries_;
  std::shared_ptr<const Population> population_;
  std::shared_ptr<const PopulationPosterior> posterior_;
  std::shared_ptr<const Model> owned_model_;
};

}  // namespace brine::models
