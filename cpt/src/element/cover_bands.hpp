#pragma once

#include <map>
#include <string>
#include <unordered_map>
#include <vector>

#include "brine/bn/internal/plate.hpp"
#include "element/cover_cells.hpp"
#include "sampling/proposal.hpp"

namespace brine::cpt {

/// An element's cover likelihood: one band, or a mix of two neighbours.
struct BandMix {
  std::size_t lower = 0;
  std::size_t upper = 0;
  double upper_share = 0;
};

/// Bytes that are equal when the readings say the same.
void append_key(std::span<const Observation> readings, std::string& key);

/// The cover node of all the elements that have one prior, and their readings' likelihoods.
class CoverBands {
 public:
  /// Looks over each element's cover readings, to choose cells that suit them all.
  class Survey {
   public:
    void add(std::span<const Observation> readings);

   private:
    friend CoverBands;
    struct Range {
      Observation least;
      Observation most;
      std::size_t count = 0;
    };
    std::map<const models::Inspection*, Range> ranges_;
    /// Stops growing once there are too many to follow one by one.
    std::map<std::string, std::vector<Observation>> distinct_;
    std::size_t most_readings_ = 1;
  };

  /// `cells_per_sd` is how many cells a reading's error spans.
  CoverBands(const models::Distribution& cover, double correlation, const Survey& survey,
             double cells_per_sd);

  const CoverCells& cells() const { return cells_; }
  const bn::BandedLikelihood& band(std::size_t index) const { return bands_[index]; }
  /// Sets of readings that span those of the survey.
  const std::vector<std::vector<Observation>>& typical_readings() const { return typical_; }

  /// Under a law whose last coordinate is the cover's score.
  CoverSpread spread(const Gaussian& law) const;
  /// At a `cover` in the cell `cell`.
  double likelihood_at(const bn::BandedLikelihood& band, std::size_t cell, double cover) const;

  BandMix add(std::span<const Observation> readings);

 private:
  std::size_t band_of(std::span<const Observation> readings);

  CoverCells cells_;
  CoverSpread prior_spread_;
  std::vector<bn::BandedLikelihood> bands_;
  std::unordered_map<std::string, std::size_t> known_;
  /// For surveys so large that readings are interpolated between evenly spaced ones.
  std::map<const models::Inspection*, double> spacings_;
  std::vector<std::vector<Observation>> typical_;
};

}  // namespace brine::cpt
