#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "brine/bn/internal/gaussian_field.hpp"
#include "brine/models/internal/reading_model.hpp"
#include "element/local_evidence.hpp"
#include "field/layers.hpp"

namespace brine::cpt {

/// The likelihood of every element's cover and state readings, against its nodes.
class SiteReadings {
 public:
  /// Both must outlive it. Refuses readings that contradict one another.
  SiteReadings(const Structure& structure, const Layers& layers);

  /// The times at which indications or potentials were read, increasing.
  const std::vector<double>& seen_times() const { return seen_times_; }
  LocalEvidence evidence(std::size_t element) const;

  /// Sets the likelihood of depassivation by each of seen_times(), and of later. Returns the
  /// logarithm of their scale, plus the log-likelihood of the cover.
  double weigh(const SharedValues& shared, std::size_t element, const double* nodes, double cover,
               double* states) const;
  double cover_at(const double* nodes) const;

  /// Roughly what the readings say of the cover's score, at the offsets in `nodes`.
  bn::NormalMessage cover_hint(std::size_t element, const double* nodes) const;

 private:
  /// A log density, which is quick if it is a normal one.
  struct Density {
    const models::Distribution* other = nullptr;
    models::MeanSd normal{};
    double log_sd = 0;

    Density() = default;
    explicit Density(const models::Distribution& distribution);
    double log_at(double value) const;
  };
  struct Survey {
    const models::Inspection* inspection = nullptr;
    std::optional<models::ScoreMap> offset;
    std::size_t offset_node = 0;
    bool is_cover = false;
    bool is_fitted = false;
    /// Of covers: the error, if it is the same for all. Of potentials: active, then passive.
    std::optional<std::array<Density, 2>> densities;

    double offset_at(const double* nodes) const;
  };
  /// A cover reading, or a potential whose likelihood depends on what elements share.
  struct Entry {
    double value;
    std::uint32_t reading;
    std::uint16_t survey;
    /// Of a potential, among seen_times(); of a cover, 1 if it is censored.
    std::uint16_t mark;
  };
  struct CoverHint {
    float score = 0;
    float precision = 0;
    float per_length = 0;
  };

  void add_surveys();
  void add_element(const Element& element);
  void add_cover_hints();
  std::span<const Entry> entries_of(std::size_t element) const {
    return {entries_.data() + first_entry_[element], entries_.data() + first_entry_[element + 1]};
  }
  double cover_log_likelihood(const Entry& entry, double cover) const;

  const Structure* structure_;
  const Layers* layers_;
  models::ScoreMap cover_map_;
  std::vector<double> seen_times_;
  std::vector<Survey> surveys_;
  std::vector<std::size_t> first_entry_{0};
  std::vector<Entry> entries_;
  /// [element][state], of the readings that are not entries.
  std::vector<double> fixed_states_;
  std::vector<CoverHint> hints_;
};

}  // namespace brine::cpt
