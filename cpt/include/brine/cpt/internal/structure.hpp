#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "brine/models/inspection.hpp"
#include "brine/models/prior.hpp"

namespace brine::cpt {

struct ReadingIndex {
  std::uint32_t inspection = 0;
  std::uint32_t reading = 0;
  /// It was taken at another element of the same coarse cell. It informs this element, but says
  /// nothing more about what the elements share.
  bool borrowed = false;
};

/// `count` elements of a map or components of a system, alike in their prior and their readings.
struct Element {
  std::size_t prior = 0;  ///< In Structure::priors.
  std::size_t count = 1;
  std::vector<ReadingIndex> readings;
};

/// Elements and the evidence on them. They are independent given what they share: the population of
/// a calibration, and one common normal score for each correlated parameter.
struct Structure {
  /// All of one model, and of one calibration if any.
  std::vector<models::Prior> priors;
  std::vector<models::Inspection> inspections;
  std::vector<Element> elements;
  /// How many of the first elements make up a map; 0 for a spot or a system.
  std::size_t mapped = 0;
  bool is_spot = false;
  /// The readings that the calibration has already counted, in order.
  std::vector<ReadingIndex> calibrated;

  bool is_calibrated(const ReadingIndex& index) const;
};

/// One element, at which every reading was taken.
Structure one_spot(models::Prior prior, std::vector<models::Inspection> inspections = {},
                   std::vector<ReadingIndex> calibrated = {});

}  // namespace brine::cpt
