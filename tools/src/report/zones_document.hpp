#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "brine/tools/forecast.hpp"
#include "report/document.hpp"

namespace brine::report {

/// What one zone adds to the repair of the whole structure. Sizes are in `unit`.
struct ZoneRepair {
  /// Such as "the probability of cracking is over 50 % today", and "cracked today".
  std::string rule;
  std::string reached;
  std::string unit;
  double mapped = 0;
  double to_repair = 0;
  double expected = 0;
  std::string expected_with_interval;
  std::size_t too_small = 0;
  CsvFile areas;
  std::function<Json(std::size_t)> area_json;
};

/// What a command found for one zone, or for a study that has none.
struct ZoneReport {
  Document document;
  /// The larger is the worse. The second number breaks ties.
  std::pair<double, double> severity = {};
  /// The zone's row in the table that compares them: each heading, and its cell.
  std::vector<std::pair<std::string, std::string>> facts = {};
  std::optional<Forecast> forecast = {};
  std::string name = {};
  std::optional<ZoneRepair> repair = {};
};

/// The shorter life is the worse.
ZoneReport forecast_report(Document document, const Study& study, Forecast forecast);

/// One `part` of all their documents. What holds for all is there once, and the rest bears a name.
/// Tables of one title become one.
std::vector<Block> gathered_blocks(const std::vector<ZoneReport>& zones,
                                   std::vector<Block> Document::*part);

/// All zones side by side, worst first. The keys at the top of the JSON are those of the worst.
Document zones_document(const Study& study, std::vector<ZoneReport> zones);

}  // namespace brine::report
