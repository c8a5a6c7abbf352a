#include "tables/trials/trials.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "brine/base/internal/text.hpp"
#include "brine/models/internal/wording.hpp"
#include "tables/cells/cell.hpp"

namespace brine::io {
namespace {

using models::Dimension;
using Censoring = models::SignalTrial::Censoring;

/// Sets the result's unit to that of the measured values, and converts references to it.
models::Conversion unify_test_units(const Table& table, std::size_t measured, std::size_t reference,
                                    TrialTable<RepeatTest>& result) {
  const std::string& other = table.unit(reference);
  const std::string& own = table.unit(measured).empty() ? other : table.unit(measured);
  for (const Dimension dimension : {Dimension::chloride, Dimension::length, Dimension::potential}) {
    const auto known = models::canonical_unit(own, dimension);
    if (own.empty() || !known) continue;
    result.unit = *known;
    if (other.empty() || other == own) return {};
    try {
      return {models::conversion(other, dimension, {*known}).scale /
              models::conversion(own, dimension, {*known}).scale};
    } catch (const InputError&) {
      break;
    }
  }
  if (!other.empty() && other != own) {
    throw InputError(fmt::format("{}: measured is in \"{}\" and reference in \"{}\"; use one unit",
                                 table.header_place(), own, other));
  }
  if (!own.empty()) {
    result.warnings.push_back(
        {"unknown_unit", fmt::format("\"{}\" is not a unit that studies know, so the line to paste "
                                     "names none; add it, such as unit = \"% concrete\"",
                                     own)});
  }
  return {};
}

double read_defect_size(const Table& table, std::size_t row, std::size_t column, bool logarithm) {
  const double size = table.number(row, column).value_or(0);
  if (size < 0 || (logarithm && size == 0)) {
    throw InputError(
        fmt::format("{}: the size is {:g}; it must be positive", table.place(row), size));
  }
  return size;
}

void warn_of_hidden_limits(TrialTable<models::SignalTrial>& result) {
  if (result.trials.empty()) return;
  const auto [least, most] = std::ranges::minmax(result.trials, {}, &models::SignalTrial::signal);
  for (const auto& [limit, flag] :
       {std::pair{least.signal, "--censor-below"}, std::pair{most.signal, "--censor-above"}}) {
    const auto ties = std::ranges::count_if(result.trials, [value = limit](const auto& trial) {
      return trial.signal == value && trial.censoring == Censoring::none;
    });
    if (ties < 3) continue;
    result.warnings.push_back(
        {"signals_look_censored",
         fmt::format("{} signals are exactly {:g} and none lies beyond; if that is a limit of the "
                     "instrument, give {} {:g}",
                     ties, limit, flag, limit)});
  }
}

/// `read` makes a trial of a size and a cell. The summary is begun.
template <typename Trial, typename Read>
TrialTable<Trial> read_pod_trials(const Table& table, const PodColumns& columns, bool log_size,
                                  const Read& read) {
  TrialTable<Trial> result{
      .unit = columns.size_unit, .record = table.record(), .warnings = table.warnings()};
  std::map<std::pair<std::size_t, double>, std::size_t> flaws;
  for (const auto& [size, response] : columns.pairs) {
    for (const std::size_t row :
         complete_rows(table, {size, response}, result.record, result.warnings)) {
      Trial& trial = result.trials.emplace_back(
          read(read_defect_size(table, row, size, log_size), row, response));
      trial.flaw = flaws.try_emplace({row, trial.size}, flaws.size() + 1).first->second;
    }
  }
  result.record.summary = models::format_count(result.trials.size(), "trial");
  if (flaws.size() < result.trials.size()) {
    result.record.summary += " on " + models::format_count(flaws.size(), "flaw");
  }
  return result;
}

std::string pod_remarks(const Table& table, const PodColumns& columns, const char* role) {
  std::vector<UsedColumn> used;
  for (const auto& [size, response] : columns.pairs) {
    if (std::ranges::count(used, size, &UsedColumn::column) == 0) used.push_back({size, "size"});
    used.push_back({response, role});
  }
  return table.remarks(used);
}

models::SignalTrial signal_trial(double size, const Measurement& read, const SignalLimits& limits) {
  if (limits.floor && read.value <= *limits.floor && !read.above) {
    return {size, *limits.floor, Censoring::below};
  }
  if (limits.ceiling && read.value >= *limits.ceiling && !read.below) {
    return {size, *limits.ceiling, Censoring::above};
  }
  if (read.below) return {size, read.value, Censoring::below};
  return {size, read.value, read.above ? Censoring::above : Censoring::none};
}

}  // namespace

TrialTable<RepeatTest> read_repeat_tests(Table table) {
  const std::size_t measured = table.require("measured");
  const std::size_t reference = table.require("reference");
  const auto sample = table.find("sample");
  const auto operator_name = table.find("operator");
  const auto laboratory = table.find("laboratory");
  std::vector<UsedColumn> used{{measured, "measured"}, {reference, "reference"}};
  table.fill_down(reference, sample);
  for (const char* role : {"sample", "operator", "laboratory"}) {
    const auto column = table.find(role);
    if (column) table.fill_down(used.emplace_back(UsedColumn{*column, role}).column);
  }
  TrialTable<RepeatTest> result{.record = table.record(), .warnings = table.warnings()};
  const models::Conversion convert = unify_test_units(table, measured, reference, result);
  // "Ann" and "ANN" are one operator, under the first spelling.
  std::map<std::pair<std::size_t, std::string>, std::string> spellings;
  for (const std::size_t row :
       complete_rows(table, {measured, reference}, result.record, result.warnings)) {
    const auto name = [&](std::optional<std::size_t> column) -> std::string {
      if (!column) return "";
      const std::string_view text = table.text(row, *column);
      return spellings.try_emplace({*column, lower_case(with_plain_signs(text))}, text)
          .first->second;
    };
    result.trials.push_back({table.number(row, measured).value_or(0),
                             convert(table.number(row, reference).value_or(0)), name(sample),
                             name(operator_name), name(laboratory)});
  }
  result.record.summary = models::format_count(result.trials.size(), "test") +
                          (result.unit.empty() ? "" : " in " + result.unit) + table.remarks(used);
  return result;
}

TrialTable<models::HitMissTrial> read_hits(const Table& table, const PodColumns& columns,
                                           bool log_size) {
  auto result = read_pod_trials<models::HitMissTrial>(
      table, columns, log_size, [&](double size, std::size_t row, std::size_t column) {
        return models::HitMissTrial{size, table.yes_or_no(row, column).value_or(false)};
      });
  const auto hits = std::ranges::count_if(result.trials, &models::HitMissTrial::hit);
  result.record.summary +=
      ", " + models::format_count(hits, "hit") + pod_remarks(table, columns, "hits");
  return result;
}

TrialTable<models::SignalTrial> read_signals(const Table& table, const PodColumns& columns,
                                             bool log_size, const SignalLimits& limits) {
  if (limits.floor && limits.ceiling && *limits.floor >= *limits.ceiling) {
    throw InputError("--censor-below must be less than --censor-above");
  }
  auto result = read_pod_trials<models::SignalTrial>(
      table, columns, log_size, [&](double size, std::size_t row, std::size_t column) {
        return signal_trial(size, table.censored_number(row, column).value_or(Measurement{}),
                            limits);
      });
  warn_of_hidden_limits(result);
  const auto censored = std::ranges::count_if(
      result.trials, [](const auto& trial) { return trial.censoring != Censoring::none; });
  result.record.summary +=
      fmt::format(", {} censored", censored) + pod_remarks(table, columns, "signal");
  return result;
}

}  // namespace brine::io
