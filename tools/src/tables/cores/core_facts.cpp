#include "tables/cores/core_facts.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "brine/base/internal/text.hpp"
#include "tables/cells/levels.hpp"

namespace brine::io {
namespace {

using CoreRows = std::vector<std::vector<std::size_t>>;

/// The row in which a core fills a column, and any later one that fills it otherwise.
struct Statement {
  std::optional<std::size_t> row;
  std::optional<std::size_t> contrary;

  bool is_clear() const { return row && !contrary; }
};

std::vector<Statement> statements_in(const Table& table, std::size_t column, const CoreRows& rows) {
  std::vector<Statement> all(rows.size());
  for (std::size_t core = 0; core < rows.size(); ++core) {
    auto& [first, contrary] = all[core];
    for (const std::size_t row : rows[core]) {
      if (is_missing(table.text(row, column))) continue;
      if (!first) first = row;
      if (!contrary && table.text(row, column) != table.text(*first, column)) contrary = row;
    }
  }
  return all;
}

/// A name that is merged over several cores is never repeated for the next one.
std::vector<Statement> names_in(Table& table, std::size_t column, const CoreRows& rows) {
  auto all = statements_in(table, column, rows);
  std::string_view last;
  for (const Statement& statement : all) {
    if (!statement.row) continue;
    if (table.text(*statement.row, column) == last) return all;
    last = table.text(*statement.row, column);
  }
  if (std::ranges::all_of(all, &Statement::is_clear)) return all;
  table.fill_down(column);
  return statements_in(table, column, rows);
}

/// Nothing if the rows of one core disagree. A blank stands for the text above it.
std::optional<models::ProfileLabels> labels_in(const Table& table, std::size_t column,
                                               const CoreRows& rows) {
  models::ProfileLabels labels{table.heading(column)};
  std::string_view text;
  for (const auto& [row, contrary] : statements_in(table, column, rows)) {
    if (row) text = table.text(*row, column);
    if (contrary || text.empty()) return std::nullopt;
    labels.values.emplace_back(text);
  }
  return labels;
}

/// Of a length such as "m", or "m CD" with its datum; otherwise 0.
double metres_in(const StatedUnit& unit) {
  const std::string word = unit.name.substr(0, unit.name.find(' '));
  if (!models::canonical_unit(word, models::Dimension::length)) return 0;
  return models::conversion(word, models::Dimension::length).scale;
}

std::size_t stating_row(const Table& table, std::size_t column, const Statement& statement,
                        const models::Profile& profile, std::size_t first_row) {
  const std::string heading = in_quotes(table.heading(column));
  if (!statement.row) {
    throw InputError(
        fmt::format("{}: {} is missing for core {}; fill it in, or leave the core out with where",
                    table.place(first_row), heading, in_quotes(profile.core)));
  }
  if (!statement.contrary) return *statement.row;
  throw InputError(fmt::format(
      "{}: core {} has {} under {}, but {} on line {}; make them agree or, if they are different "
      "cores, give them different names",
      table.place(*statement.contrary), in_quotes(profile.core),
      in_quotes(table.text(*statement.contrary, column)), heading,
      in_quotes(table.text(*statement.row, column)), table.line(*statement.row)));
}

models::Covariate read_covariate(Table& table, std::size_t column, bool named, const CoreRows& rows,
                                 const std::vector<models::Profile>& profiles) {
  models::Covariate covariate;
  const auto all = named ? names_in(table, column, rows) : statements_in(table, column, rows);
  for (std::size_t core = 0; core < all.size(); ++core) {
    const std::size_t row = stating_row(table, column, all[core], profiles[core], rows[core][0]);
    if (!named) {
      if (!looks_like_value(table.text(row, column))) {
        throw InputError(fmt::format("{}: {} under {} is not a number; correct it",
                                     table.place(row), in_quotes(table.text(row, column)),
                                     in_quotes(table.heading(column))));
      }
      covariate.values.push_back(table.number(row, column).value());
      continue;
    }
    covariate.values.push_back(static_cast<double>(
        level_number(covariate.levels, table.text(row, column), table.place(row))));
  }
  if (named) return covariate;
  covariate.unit = table.unit(column);
  covariate.metres = metres_in(table.stated_unit(column));
  return covariate;
}

/// "Pier 2" and "2A" are names. A slip among numbers is an error, and does not make them names.
bool holds_numbers(const Table& table, std::size_t column) {
  std::ptrdiff_t lead = 0;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::string_view text = table.text(row, column);
    if (!is_missing(text)) lead += looks_like_value(text) ? 1 : -1;
  }
  return lead > 0;
}

/// The columns x and y, if they give every core one position. Otherwise they are just not used.
std::vector<std::size_t> locate_cores(const Table& table, const CoreRows& rows,
                                      const std::vector<UsedColumn>& used,
                                      std::vector<models::Profile>& profiles) try {
  std::vector<std::size_t> columns;
  std::vector<std::vector<double>> positions;
  for (const char* axis : {"x", "y"}) {
    const auto column = table.find_for("columns", axis);
    if (!column || std::ranges::count(used, *column, &UsedColumn::column) > 0) return {};
    const double metres = table.conversion(*column, models::Dimension::length).scale;
    columns.push_back(*column);
    positions.emplace_back();
    for (const auto& [row, contrary] : statements_in(table, *column, rows)) {
      if (!row || contrary) return {};
      positions.back().push_back(metres * table.number(*row, *column).value());
    }
  }
  for (std::size_t core = 0; core < profiles.size(); ++core) {
    profiles[core].mapped = true;
    for (models::Reading& reading : profiles[core].readings) {
      reading.x = positions[0][core];
      reading.y = positions[1][core];
    }
  }
  return columns;
} catch (const InputError&) {
  return {};
}

}  // namespace

void read_core_facts(Table& table, const CoreRows& rows, const ProfileOptions& options,
                     ProfileTable& result, std::vector<UsedColumn>& used) {
  const auto axes = locate_cores(table, rows, used, result.profiles);
  const std::size_t none = table.columns();
  const std::size_t zones = options.zone_column.empty()
                                ? none
                                : table.find_for("zones", options.zone_column).value_or(none);
  std::vector<std::size_t> read;
  const auto add = [&](const std::string& name, std::size_t column, bool named, const char* role) {
    auto& covariate =
        result.covariates.emplace_back(read_covariate(table, column, named, rows, result.profiles));
    covariate.name = name;
    const auto axis = std::ranges::find(axes, column);
    if (axis != axes.end() && !named) covariate.map_axis = axis - axes.begin();
    read.push_back(column);
    used.push_back({column, role});
  };
  for (const std::string& name : options.covariates) {
    const std::size_t column = table.require_for("covariates", name);
    if (std::ranges::count(read, column) > 0)
      table.fail(fmt::format("covariates names the column {} twice", in_quotes(name)));
    if (column != zones) add(name, column, !holds_numbers(table, column), "a covariate");
  }
  if (zones != none) add(options.zone_column, zones, true, "zone");
  for (std::size_t axis = 0; axis < axes.size(); ++axis) {
    if (std::ranges::count(read, axes[axis]) == 0)
      used.push_back({axes[axis], axis == 0 ? "x" : "y"});
  }
  for (std::size_t column = 0; column < table.columns(); ++column) {
    if (std::ranges::count(read, column) > 0 || table.holds_values(column)) continue;
    if (auto labels = labels_in(table, column, rows)) result.labels.push_back(std::move(*labels));
  }
}

}  // namespace brine::io
