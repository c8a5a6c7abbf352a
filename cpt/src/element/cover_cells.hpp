#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "brine/models/distribution.hpp"
#include "element/local_evidence.hpp"

namespace brine::cpt {

/// How the cover is spread over the cells, and inside each.
struct CoverSpread {
  std::vector<double> probability;
  /// The share of a cell below the fraction s of its width is s + s (1 - s) (a + b s).
  std::vector<std::array<double, 2>> bend;
  /// The cover, when it is one known value.
  std::optional<double> exact;

  double share_below(std::size_t cell, double s) const {
    return s + s * (1 - s) * (bend[cell][0] + bend[cell][1] * s);
  }
};

/// The states of the cover node. A fixed cover has one, of no width.
class CoverCells {
 public:
  /// Cells even in the normal score, also cut at `cuts`.
  CoverCells(const models::Distribution& cover, double score_step, std::vector<double> cuts = {});

  std::size_t size() const { return edges_.size() - 1; }
  const std::vector<double>& edges() const { return edges_; }
  double middle(std::size_t cell) const { return (edges_[cell] + edges_[cell + 1]) / 2; }
  const models::Distribution& distribution() const { return cover_; }

  /// The cell of a cover from the first edge up to, but not at, the last.
  std::size_t locate(double cover) const {
    std::size_t cell = first_cell_[static_cast<int>((cover - edges_[0]) * per_length_)];
    cell += static_cast<std::size_t>(cover >= edges_[cell + 1]);
    while (cover >= edges_[cell + 1]) ++cell;
    return cell;
  }
  double fraction(std::size_t cell, double cover) const {
    return (cover - edges_[cell]) * inverse_width_[cell];
  }

  /// When the cover's normal score has this mean and sd.
  CoverSpread spread(double mean = 0, double sd = 1) const;

  /// The logarithm of the readings' mean likelihood in each cell.
  std::vector<double> log_likelihood(std::span<const Observation> readings) const;
  /// The probabilities of the cells given these readings alone. Refuses impossible ones.
  std::vector<double> posterior(std::span<const Observation> readings) const;
  /// The chance of a reading as extreme as this one, when the cells have these probabilities.
  double tail_probability(const Observation& observed, std::span<const double> probability) const;

  /// The mean and sd of the cover's normal score, when the cells have these probabilities.
  models::MeanSd score_moments(std::span<const double> probability) const;

  /// Cuts cells until none holds much of the readings' posterior or, between its halves, a
  /// change of more than `steepest` in their log likelihood.
  void follow(std::span<const Observation> readings, double most, double steepest);

 private:
  void cut(std::vector<double> cuts);
  /// Halves every cell whose share is above `most`.
  void split(std::span<const double> shares, double most);

  models::Distribution cover_;
  std::vector<double> edges_;
  /// Normal scores at every third of every cell.
  std::vector<double> scores_;
  std::vector<double> inverse_width_;
  std::vector<std::uint32_t> first_cell_;
  double per_length_ = 0;
};

}  // namespace brine::cpt
