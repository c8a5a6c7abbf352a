#include "tables/trials/trial_columns.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <memory>

#include "brine/base/internal/text.hpp"

namespace brine::io {
namespace {

using ColumnList = std::vector<std::size_t>;

/// For each name, the columns that it could mean; there is at least one.
std::vector<ColumnList> candidate_columns(const Table& table,
                                          const std::vector<std::string>& names) {
  std::vector<ColumnList> candidates;
  for (std::string_view rest : names) {
    while (!rest.empty()) {
      const bool whole = !table.columns_called(rest).empty();
      const std::size_t end = whole ? rest.size() : std::min(rest.find(','), rest.size());
      const std::string name(trimmed(rest.substr(0, end)));
      rest.remove_prefix(std::min(end + 1, rest.size()));
      if (candidates.emplace_back(table.columns_called(name)).empty())
        table.refuse_heading(name, table.columns());
    }
  }
  return candidates;
}

ColumnList flattened_columns(const std::vector<ColumnList>& candidates) {
  ColumnList all;
  for (const ColumnList& some : candidates) all.insert(all.end(), some.begin(), some.end());
  return all;
}

/// By heading where that is enough, or else by position.
std::string flags_for(const Table& table, const std::string& flag, const ColumnList& columns) {
  std::vector<std::string> words;
  for (const std::size_t column : columns) {
    words.push_back(fmt::format("{} \"{}\"", flag, table.handle(column)));
  }
  return join(words, " ");
}

/// With several columns of sizes, each block of the table has its own.
std::size_t size_column_of(const Table& table, const ColumnList& sizes, const ColumnList& responses,
                           std::size_t index) {
  if (sizes.size() == 1) return sizes[0];
  if (sizes.size() == responses.size()) return sizes[index];
  std::optional<std::size_t> left;
  for (const std::size_t size : sizes) {
    if (size < responses[index] && size >= left.value_or(0)) left = size;
  }
  if (left && sizes.size() < responses.size()) return *left;
  table.fail("it is not clear which sizes go with which results; give one --size for each");
}

[[noreturn]] void refuse_shared_heading(const Table& table, const std::string& flag,
                                        const ColumnList& alike, const ColumnList& sizes,
                                        const ColumnList& responses) {
  throw InputError(fmt::format(
      "{}: {} columns are headed {}, so choose by position. To use them all, give {} {}; to use "
      "the first alone, give {} {}",
      table.header_place(), alike.size(), in_quotes(table.heading(alike[0])),
      flags_for(table, "--size", sizes.size() > responses.size() ? ColumnList{sizes[0]} : sizes),
      flags_for(table, flag, responses), flags_for(table, "--size", {sizes[0]}),
      flags_for(table, flag, {responses[0]})));
}

bool holds_hits(const Table& table, std::size_t column) {
  bool any = false;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (is_missing(table.text(row, column))) continue;
    if (!parse_yes_or_no(table.text(row, column))) return false;
    any = true;
  }
  return any;
}

/// Its values, unless it is a column of words, of row numbers or of further dimensions.
std::vector<double> likely_signals(const Table& table, std::size_t column) try {
  if (table.stated_unit(column).dimension == models::Dimension::length) return {};
  std::vector<double> values;
  bool counts_rows = true;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const auto number = table.censored_number(row, column);
    if (!number) continue;
    counts_rows = counts_rows && (values.empty() || number->value == values.back() + 1);
    values.push_back(number->value);
  }
  return counts_rows ? std::vector<double>() : values;
} catch (const InputError&) {
  return {};
}

}  // namespace

Table read_pod_table(const std::filesystem::path& file, TableOptions options,
                     const PodColumnNames& names) {
  const auto grid = std::make_shared<const Grid>(read_grid(file, options.sheet, options.sources));
  // Naming columns lets the header be told from the titles. It fails for a name that is not just
  // one column's, which find_pod_columns then explains.
  TableOptions named = options;
  for (const std::string& size : names.sizes) {
    named.columns[size] = size;
    if (!names.size_unit.empty()) named.units[size] = names.size_unit;
  }
  for (const std::string& response : names.responses) named.columns[response] = response;
  try {
    return {grid, named};
  } catch (const InputError&) {
    return {grid, std::move(options)};
  }
}

PodColumns find_pod_columns(const Table& table, const PodColumnNames& names) {
  auto candidates = candidate_columns(table, names.sizes);
  const ColumnList sizes = flattened_columns(candidates);
  const auto of_responses = candidate_columns(table, names.responses);
  const ColumnList responses = flattened_columns(of_responses);
  if (sizes.empty() || responses.empty()) throw InputError("the name of a column is empty");
  candidates.insert(candidates.end(), of_responses.begin(), of_responses.end());
  for (const ColumnList& alike : candidates) {
    if (alike.size() > 1)
      refuse_shared_heading(table, names.response_flag, alike, sizes, responses);
  }
  PodColumns columns;
  for (std::size_t i = 0; i < responses.size(); ++i) {
    if (std::ranges::count(responses, responses[i]) + std::ranges::count(sizes, responses[i]) > 1) {
      table.fail(
          fmt::format("the column {} is named twice", in_quotes(table.heading(responses[i]))));
    }
    const std::size_t size = size_column_of(table, sizes, responses, i);
    const StatedUnit& own = table.stated_unit(size);
    const StatedUnit given = parse_unit_setting(names.size_unit);
    if (given.is_scaled && !own.is_scaled)
      table.fail("with several columns of sizes, write their scale in their headings");
    const std::string unit =
        combined_unit(own, given, table.header_place(), table.heading(size)).name;
    if (i > 0 && unit != columns.size_unit) {
      table.fail("the columns of sizes differ in their unit; write them all in one");
    }
    columns.size_unit = unit;
    columns.pairs.push_back({size, responses[i]});
  }
  return columns;
}

std::string suggest_responses(const Table& table, const PodColumnNames& names, bool with_level) {
  const ColumnList sizes = flattened_columns(candidate_columns(table, names.sizes));
  ColumnList hits;
  ColumnList signals;
  std::vector<double> values;
  for (std::size_t column = 0; column < table.columns(); ++column) {
    if (std::ranges::count(sizes, column) > 0) continue;
    if (holds_hits(table, column)) {
      hits.push_back(column);
    } else if (const auto own = likely_signals(table, column); !own.empty()) {
      signals.push_back(column);
      values.insert(values.end(), own.begin(), own.end());
    }
  }
  if (!hits.empty() && with_level) return flags_for(table, "--hit", hits);
  if (signals.empty()) return "";
  if (!with_level) return flags_for(table, "--signal", signals);
  std::ranges::sort(values);
  return fmt::format(
      "{} --decision-level {:g}, with the signal above which you report a defect as that level",
      flags_for(table, "--signal", signals), values[values.size() / 2]);
}

}  // namespace brine::io
