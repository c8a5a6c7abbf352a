#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <optional>

#include "brine/cpt/internal/assessment.hpp"
#include "element/element_table.hpp"
#include "structure/shared_space.hpp"
#include "structure/wild_readings.hpp"

namespace brine::cpt {

/// The plate of one question: a member for each different set of an element's readings.
struct PlateLayout {
  /// Which of an element's readings.
  enum class Readings : std::uint8_t {
    all,
    /// Those that were taken there.
    counted,
    /// Those that the calibration has counted already, whose message is therefore taken back.
    calibrated
  };

  /// `shared` and `some_elements`, which have readings of its structure, must outlive it. The time
  /// node has the `kept` times, beside those of the question and the readings.
  PlateLayout(const SharedSpace& shared, std::span<const Element> some_elements,
              Question asked_question, const StageTimes& kept = {});

  std::size_t states() const { return time.states(); }
  /// Whether small probabilities must be right in proportion.
  bool is_relative() const { return space->structure().is_spot || question.outcome; }
  /// Whether the tables must reach the rare events at the question's times.
  bool seeks_rare_events() const { return is_relative() || question.rare_elements; }
  /// Whether the question asks for so little that refinement may start from fewer points.
  bool is_rough() const { return question.tolerance.absolute >= 3 * Tolerance().absolute; }
  void gather(std::size_t element, Readings which, LocalEvidence& evidence) const;
  /// The member that has these readings of an element; nothing if none is calibrated.
  std::optional<std::size_t> member(std::size_t element, Readings which) const;
  /// For an element of this prior, with the rare events of the question in view.
  ElementSampler sampler(std::size_t prior, std::vector<Observation> folded) const;

  const SharedSpace* space;
  std::span<const Element> elements;
  /// Its times are increasing.
  Question question;
  /// The time node, and which of its edges are the question's times.
  TimeNode time;
  std::vector<std::size_t> asked;
  bool has_readings = false;
  /// Whether some reading rules a state out, so that it may point to an event however rare.
  bool infallible = false;
  WildReadings wild;
  /// One for each prior.
  std::deque<CoverBands> covers;
  std::vector<ElementKind> kinds;
  bn::Plate plate;
  /// For each member: its kind, and an element that has its readings.
  std::vector<std::uint32_t> member_kinds;
  std::vector<std::uint32_t> member_elements;
  /// For each element: the member with all its readings.
  std::vector<std::uint32_t> element_members;

 private:
  void survey_readings(StageTimes all);
  void merge_elements();
  void make_samplers();

  /// Where they differ from an element's own member.
  std::map<std::pair<std::size_t, Readings>, std::uint32_t> partial_members_;
  RareEvents events_;
};

}  // namespace brine::cpt
