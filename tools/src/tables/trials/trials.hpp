#pragma once

#include <optional>
#include <string>
#include <vector>

#include "brine/models/pod.hpp"
#include "brine/tools/errors.hpp"
#include "tables/table.hpp"
#include "tables/trials/trial_columns.hpp"

/// Tables of trials of an inspection method.
namespace brine::io {

template <typename Trial>
struct TrialTable {
  std::vector<Trial> trials;
  std::string unit;  ///< Of the measured values, or of the sizes; empty if none is stated.
  InputRecord record;
  Warnings warnings;
};

TrialTable<RepeatTest> read_repeat_tests(Table table);

TrialTable<models::HitMissTrial> read_hits(const Table& table, const PodColumns& columns,
                                           bool log_size);

/// Signals at or beyond these limits are censored, as are those written as "<50" or ">500".
struct SignalLimits {
  std::optional<double> floor;
  std::optional<double> ceiling;
};

TrialTable<models::SignalTrial> read_signals(const Table& table, const PodColumns& columns,
                                             bool log_size, const SignalLimits& limits);

}  // namespace brine::io
