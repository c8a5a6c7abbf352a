#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "brine/bn/internal/gaussian_field.hpp"
#include "brine/models/internal/reading_model.hpp"
#include "element/local_evidence.hpp"
#include "element/time_node.hpp"
#include "field/layers.hpp"

namespace brine::cpt {

/// Some elements at given nodes, and what their readings say there.
struct WeighedElements {
  /// A column for each node.
  models::Columns nodes;
  /// The cover, and then each offset.
  models::Columns values;
  /// The likelihood of each state of SiteReadings::seen(): [element][state], flat.
  std::vector<double> states;
  /// The logarithm of their scale, plus the log-likelihood of the cover.
  std::vector<double> log_scales;
};

/// The likelihood of every element's cover and state readings, against its nodes.
class SiteReadings {
 public:
  /// Both must outlive it. Refuses readings that contradict one another.
  SiteReadings(const Structure& structure, const Layers& layers);

  /// With the times of the indications and potentials. Depassivation leads it.
  const TimeNode& seen() const { return seen_; }
  LocalEvidence evidence(std::size_t element) const;

  /// Completes a `batch` that has its nodes.
  void weigh(const SharedValues& shared, bn::Sites elements, WeighedElements& batch) const;

  /// Roughly what the readings say of the cover's score. `score_of(node)` gives that of an offset.
  template <typename ScoreOf>
  bn::NormalMessage cover_hint(std::size_t element, const ScoreOf& score_of) const {
    const CoverHint& hint = hints_[element];
    double score = hint.score;
    if (hint.offset_node != 0)
      score -= offset_at(hint.offset_node, score_of(hint.offset_node)) * hint.per_length;
    return {hint.precision, hint.precision * score};
  }
  /// At these scores of the nodes.
  bn::NormalMessage cover_hint(std::size_t element, const std::vector<double>& nodes) const {
    return cover_hint(element, [&](std::size_t node) { return nodes[node]; });
  }

 private:
  /// A log density, which is quick if it is a normal one.
  struct Density {
    const models::Distribution* other = nullptr;
    double mean = 0;
    double per_sd = 0;
    double log_height = 0;

    Density() = default;
    explicit Density(const models::MeanSd& normal);
    explicit Density(const models::Distribution& distribution);
    double log_at(double value) const {
      const double score = (value - mean) * per_sd;
      return other != nullptr ? other->log_pdf(value) : log_height - score * score / 2;
    }
  };
  struct Survey {
    const models::Inspection* inspection = nullptr;
    /// In WeighedElements::values; 0 if it has no offset.
    std::size_t offset_column = 0;
    bool is_cover = false;
    /// Among those whose populations are fitted.
    std::optional<std::size_t> fitted;
    /// Of covers: the error, if it is the same for all. Of potentials: active, then passive.
    std::optional<std::array<Density, 2>> densities;
  };
  /// A cover reading, or a potential whose likelihood depends on what elements share.
  struct Entry {
    double value;
    std::uint32_t reading;
    std::uint16_t survey;
    /// Of a potential, its edge of seen(); of a cover, 1 if it is censored.
    std::uint16_t mark;
  };
  struct CoverHint {
    float score = 0;
    float precision = 0;
    float per_length = 0;
    /// Of the first survey that read it; 0 if that has no offset.
    std::uint32_t offset_node = 0;
  };

  void add_surveys();
  void add_element(const Element& element);
  void add_cover_hints();
  std::span<const Entry> entries_of(std::size_t element) const {
    return {entries_.data() + first_entry_[element], entries_.data() + first_entry_[element + 1]};
  }
  double cover_log_likelihood(const Entry& entry, double cover) const;
  double offset_at(std::size_t node, double score) const;
  void add_entries(const SharedValues& shared, bn::Sites elements, WeighedElements& batch) const;

  const Structure* structure_;
  const Layers* layers_;
  /// For each column of WeighedElements::values.
  std::vector<models::ScoreMap> maps_;
  std::vector<std::size_t> fitted_surveys_;
  bool has_state_entries_ = false;
  TimeNode seen_;
  std::vector<Survey> surveys_;
  std::vector<std::size_t> first_entry_{0};
  std::vector<Entry> entries_;
  /// [element][state], of the readings that are not entries.
  std::vector<double> fixed_states_;
  std::vector<CoverHint> hints_;
};

}  // namespace brine::cpt
