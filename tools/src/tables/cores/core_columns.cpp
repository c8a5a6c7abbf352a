#include "tables/cores/core_columns.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <map>

#include "brine/base/internal/text.hpp"
#include "tables/layout.hpp"

namespace brine::io {
namespace {

using models::Dimension;

/// The cores of one table are named in one way, so a name of another kind is in doubt.
enum class LabelKind { none, worded, code, small_letter };

LabelKind label_kind(std::string_view name) {
  if (has_word(name,
               "|core|sample|specimen|profile|hole|location|pier|pile|wall|beam|slab|deck|mix|") ||
      has_word(name, "|north|south|east|west|left|right|top|bottom|upper|middle|lower|") ||
      has_word(name, "|tidal|splash|submerged|atmospheric|")) {
    return LabelKind::worded;
  }
  if (name.size() == 1 && name[0] >= 'a') return LabelKind::small_letter;
  const auto is_capital = [](char letter) { return letter >= 'A' && letter <= 'Z'; };
  const bool is_code = std::ranges::any_of(name, is_digit) ||
                       (name.size() <= 3 && std::ranges::all_of(name, is_capital));
  return is_code && !is_one_of(name, "|WC|EC|U95|") && !has_word(name, "|blank|standard|")
             ? LabelKind::code
             : LabelKind::none;
}

/// Whether nothing rules out that the column holds chloride.
bool may_hold_chloride(const Table& table, std::size_t column) {
  const StatedUnit& unit = table.stated_unit(column);
  const std::string name = lower_case(table.name(column));
  if (is_summary_word(name) || is_one_of(name, "|min|max|sd|cov|range|mc|water|±|+/-|") ||
      (names_other_quantity(name) && !mentions_role(name, "chloride")) ||
      has_word(name,
               "|uncertainty|error|sd|stdev|residual|fit|fitted|model|predicted|calculated|") ||
      has_word(name, "|limit|ratio|oh|threshold|critical|cumulative|")) {
    return false;
  }
  if (unit.is_known()) return unit.dimension == Dimension::chloride;
  const bool other_unit = is_one_of(lower_case(unit.name), "|g|kg|ml|mpa|psi|") ||
                          unit.name.find("Ω") != std::string::npos ||
                          has_word(unit.name, "|ohm|kohm|");
  return !other_unit &&
         !is_one_of(name, "|cover|no|no.|nr|nr.|#|id|index|date|x|y|w/c|w/b|location|replicate|") &&
         !is_one_of(name, "|notes|note|remarks|comment|slice|layer|slice no|slice no.|") &&
         !is_one_of(name, "|sample no|sample no.|") && table.holds_values(column);
}

/// A content that is not the total, or is of another test, is no second core.
bool names_kind_of_content(std::string_view name) {
  return has_word(
      name, "|total|free|bound|acid|water|soluble|corrected|net|initial|background|mean|average|");
}

[[noreturn]] void refuse_unnamed_contents(const Table& table,
                                          const std::vector<std::size_t>& candidates,
                                          const std::string& fault) {
  // Too many to list in a setting.
  constexpr std::size_t most_named = 100;
  if (candidates.size() > most_named) {
    table.fail(fault + R"(. Head each core's column as in "Core 1", under the title "Chloride")");
  }
  std::vector<std::string> all(candidates.size());
  std::ranges::transform(candidates, all.begin(), [&](std::size_t c) { return table.handle(c); });
  table.fail(fmt::format("{}. If {} chloride, {}{}", fault,
                         all.size() == 1 ? "the column holds" : "these columns all hold",
                         setting_hint("column", "chloride", join(all)),
                         all.size() == 1 ? "" : "; otherwise name only those that do"));
}

bool has_title_of_chloride(const Table& table) {
  return std::ranges::any_of(
      table.titles(), [](const Title& title) { return mentions_role(title.text, "chloride"); });
}

/// Of those headed as chloride: one, or several that differ by the names of their cores.
std::vector<ChlorideColumn> named_contents(const Table& table,
                                           const std::vector<std::size_t>& named) {
  if (named.size() == 1) return {{named[0]}};
  const auto is_kind = [&](std::size_t column) {
    const auto words = words_of(table.name(column));
    return names_kind_of_content(table.name(column)) ||
           !table.stated_unit(column).same_as(table.stated_unit(named[0])) ||
           std::ranges::none_of(words, is_label_of_core);
  };
  if (std::ranges::any_of(named, is_kind) || table.find("core"))
    table.refuse_choice("chloride", named);
  return as_cores(table, named);
}

/// The columns whose headings name chloride or a result, if there are any.
std::optional<std::vector<ChlorideColumn>> headed_contents(
    const Table& table, const std::vector<std::size_t>& candidates) {
  auto single = table.find("chloride");
  if (!single) single = table.find("value");
  std::vector<std::size_t> named;
  std::ranges::copy_if(candidates, std::back_inserter(named), [&](std::size_t column) {
    return mentions_role(table.heading(column), "chloride");
  });
  if (named.empty()) {
    return single ? std::optional(std::vector<ChlorideColumn>{{*single}}) : std::nullopt;
  }
  // Beside them, "Result" or "B" in as good a unit may be the contents just as well.
  const StatedUnit& unit = table.stated_unit(named[0]);
  for (const std::size_t column : candidates) {
    const StatedUnit& own = table.stated_unit(column);
    const bool is_rival = column == single ? own.is_known() || !unit.is_known()
                                           : is_label_of_core(table.name(column)) &&
                                                 own.same_as(unit) && !unit.name.empty();
    if (is_rival && std::ranges::count(named, column) == 0)
      table.refuse_choice("chloride", {named[0], column});
  }
  return named_contents(table, named);
}

}  // namespace

bool is_label_of_core(std::string_view name) { return label_kind(name) != LabelKind::none; }

void set_other_spans_aside(const Table& table, std::vector<bool>& taken) {
  bool has_chloride = false;
  for (std::size_t column = 0; column < table.columns(); ++column) {
    has_chloride = has_chloride || mentions_role(table.span(column), "chloride");
  }
  for (std::size_t column = 0; column < table.columns(); ++column) {
    const std::string& span = table.span(column);
    if (span.empty() || mentions_role(span, "chloride")) continue;
    const bool has_unit = !parse_heading(span).unit.name.empty() && !mentions_role(span, "depth");
    if (names_other_result(span) || (has_chloride && has_unit)) taken[column] = true;
  }
}

std::vector<ChlorideColumn> as_cores(const Table& table, const std::vector<std::size_t>& columns) {
  std::vector<ChlorideColumn> found;
  std::map<std::string_view, int> names;
  std::map<std::string_view, int> headings;
  for (const std::size_t column : columns) {
    ++names[table.name(column)];
    ++headings[table.heading(column)];
  }
  for (const std::size_t column : columns) {
    // "Cl (A)" and "Cl (B)" have one name.
    std::string core = names[table.name(column)] > 1 ? table.heading(column) : table.name(column);
    if (headings[table.heading(column)] > 1) core += fmt::format(" {}", found.size() + 1);
    found.push_back({column, std::move(core)});
  }
  return found;
}

std::vector<ChlorideColumn> columns_of_contents(const Table& table, const std::vector<bool>& taken,
                                                bool beside_times) {
  std::vector<std::size_t> candidates;
  for (std::size_t column = 0; column < table.columns(); ++column) {
    if (!taken[column] && may_hold_chloride(table, column)) candidates.push_back(column);
  }
  const auto keep_if_any = [&](const auto& shows) {
    if (std::ranges::none_of(candidates, shows)) return false;
    std::erase_if(candidates, std::not_fn(shows));
    return true;
  };
  keep_if_any([&](std::size_t column) {
    return !has_word(table.name(column), "|mean|average|avg|initial|background|");
  });
  if (auto headed = beside_times ? std::nullopt : headed_contents(table, candidates))
    return *headed;
  if (table.find("core") || candidates.empty()) return {};
  // Where some columns state a chloride unit, those that state none hold something else.
  const bool have_units =
      keep_if_any([&](std::size_t c) { return table.stated_unit(c).is_known(); });
  const LabelKind kind = label_kind(table.name(candidates[0]));
  auto doubtful = std::ranges::find_if(candidates, [&](std::size_t column) {
    const bool other_unit = !table.stated_unit(column).same_as(table.stated_unit(candidates[0]));
    return label_kind(table.name(column)) != kind || (kind == LabelKind::none && other_unit);
  });
  // Plain words are cores if a title or their unit says chloride.
  const bool shown =
      !beside_times && (has_title_of_chloride(table) || (have_units && candidates.size() == 1));
  if (kind == LabelKind::none && (!shown || doubtful != candidates.end()))
    doubtful = candidates.begin();
  if (doubtful != candidates.end()) {
    refuse_unnamed_contents(
        table, candidates,
        fmt::format("there is no column \"chloride\", and nothing shows whether {} holds it",
                    in_quotes(table.heading(*doubtful))));
  }
  return as_cores(table, candidates);
}

void refuse_other_contents(const Table& table, const std::vector<ChlorideColumn>& found) {
  std::vector<std::size_t> columns(found.size());
  std::ranges::transform(found, columns.begin(), &ChlorideColumn::column);
  const std::string& first_span = table.span(columns[0]);
  bool is_named = has_title_of_chloride(table);
  for (const std::size_t column : columns) {
    const std::string& span = table.span(column);
    is_named = is_named || mentions_role(table.heading(column), "chloride");
    if (has_word(table.heading(column) + " " + span, "|nacl|cacl2|")) {
      table.fail(fmt::format(
          "{} holds a salt, which weighs more than its chloride; convert it to chloride ion",
          in_quotes(table.heading(column))));
    }
    if (span != first_span && (names_kind_of_content(span) || names_kind_of_content(first_span))) {
      refuse_unnamed_contents(
          table, columns,
          fmt::format("{} and {} are different contents", in_quotes(first_span), in_quotes(span)));
    }
  }
  for (const Title& title : table.titles()) {
    if (is_named || !names_other_result(title.text)) continue;
    refuse_unnamed_contents(table, columns,
                            fmt::format("nothing says chloride, and {} speaks of something else",
                                        in_quotes(title.text)));
  }
}

}  // namespace brine::io
