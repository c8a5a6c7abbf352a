#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "brine/models/model.hpp"

namespace brine::cpt {

/// A triangular (Knothe-Rosenblatt) map from standard normal scores to a posterior. Given the axes
/// before it, each axis is a skewed logistic whose middle is quadratic in them and whose width is
/// log-linear. That follows the curved ridges and the funnels of a hierarchical posterior, with
/// tails heavier than its own.
class TransportMap {
 public:
  /// Whether a middle also has the products of pairs of axes, which take many more states to fit.
  enum class Terms : std::uint8_t { squares, products };

  /// Column j of `directions` is one standard deviation long, and is zero on the axes before j.
  TransportMap(std::span<const double> centre, const models::Columns& directions);
  /// Fitted to states whose weights sum to 1.
  TransportMap(const models::Columns& states, std::span<const double> weights,
               Terms terms = Terms::squares);

  std::size_t dimensions() const { return axes_.size(); }

  /// The states at these scores, and the logarithm of the volume that each stands for: one over the
  /// density of the states when the scores are standard normal.
  models::Columns apply(const models::Columns& scores, std::vector<double>& log_volumes) const;

 private:
  struct Bend {
    std::size_t first;
    std::size_t second;
    double coefficient;
  };
  /// Coefficients are those of the earlier axes' innovations: their residuals at unit variance.
  struct Axis {
    double middle = 0;
    std::vector<double> slopes;
    std::vector<Bend> bends;
    std::vector<double> widenings;
    double sd = 0;
    double median = 0;
    double left = 0.58;
    double right = 0.58;

    double middle_at(const models::Columns& innovations, std::size_t i) const;
    double width_at(const models::Columns& innovations, std::size_t i) const;
  };

  static void fit_middle(Axis& axis, std::size_t earlier, Terms curved,
                         const models::Columns& innovations, std::span<const double> values,
                         std::span<const double> weights);
  static void fit_width(Axis& axis, const models::Columns& innovations, std::span<double> residuals,
                        std::span<const double> weights);

  std::vector<Axis> axes_;
};

/// A transport map along the principal axes of a posterior over normal scores. The narrowest axes
/// come last, so that they can bend with all the others: a large map confines them to a thin sheet.
class RotatedMap {
 public:
  RotatedMap(const models::Columns& scores, std::span<const double> weights);

  /// Adds to each weight the standard normal density of the result over its density by the map.
  models::Columns apply(const models::Columns& scores, std::span<double> log_weights) const;

 private:
  models::Columns turned(const models::Columns& from, bool onto_axes) const;

  models::Columns axes_;
  TransportMap map_;
};

/// Weights that sum to 1, raised to the highest power up to 1 that leaves so many `effective` ones.
/// A map that is fitted to them goes part of the way to a posterior that few states have reached.
std::vector<double> tempered_weights(std::span<const double> log_weights, double effective);

}  // namespace brine::cpt
