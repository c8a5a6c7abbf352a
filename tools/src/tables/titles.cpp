#include "tables/titles.hpp"

#include <algorithm>

#include "brine/base/internal/text.hpp"
#include "tables/cells/cell.hpp"
#include "tables/cells/date.hpp"
#include "tables/cells/heading.hpp"
#include "tables/cells/measurement.hpp"

namespace brine::io {
namespace {

using models::Dimension;

/// Cut at bars, commas, semicolons and full stops outside brackets.
std::vector<std::string_view> clauses_of(std::string_view text) {
  std::vector<std::string_view> clauses;
  std::size_t start = 0;
  int depth = 0;
  for (std::size_t at = 0; at <= text.size(); ++at) {
    const char letter = at < text.size() ? text[at] : '|';
    const char next = at + 1 < text.size() ? text[at + 1] : ' ';
    depth += letter == '(' || letter == '[' ? 1 : (letter == ')' || letter == ']') ? -1 : 0;
    // Not after "vs." or "wt.".
    const bool full_stop = letter == '.' && next == ' ' &&
                           !has_word(text.substr(at - std::min<std::size_t>(at, 3), 3), "|vs|wt|");
    const bool pause = letter == ';' || letter == ':' || letter == '=' || full_stop ||
                       (letter == ',' && !is_digit(next));
    if (letter != '|' && (depth > 0 || !pause)) continue;
    if (const auto clause = trimmed(text.substr(start, at - start)); !clause.empty()) {
      clauses.push_back(clause);
    }
    start = at + 1;
    depth = 0;
  }
  return clauses;
}

struct UnitOfSubject {
  std::string_view subject;
  StatedUnit unit;
};

/// The longest run of words at the start of `text` that is a unit. It is taken off.
StatedUnit take_leading_unit(std::string_view& text) {
  constexpr std::size_t longest = 50;
  for (std::size_t end = std::min(text.size(), longest); end > 0; --end) {
    if (end < text.size() && text[end] != ' ') continue;
    // "in a tank" is not in years.
    if (end == 1 && text[0] != 'm' && text[0] != 'V') break;
    StatedUnit unit = parse_scaled_unit(text.substr(0, end));
    if (!unit.is_known()) continue;
    text.remove_prefix(end);
    return unit;
  }
  return {};
}

/// "Chloride (% binder) at depths in mm" has two.
std::vector<UnitOfSubject> units_in_clause(std::string_view clause) {
  std::vector<UnitOfSubject> found;
  std::size_t subject = 0;
  for (std::size_t at = 0; at < clause.size(); ++at) {
    std::string_view rest = clause.substr(at);
    StatedUnit unit;
    if (rest[0] == '(' || rest[0] == '[') {
      const std::size_t close = std::min(rest.find_first_of(")]"), rest.size());
      unit = parse_scaled_unit(rest.substr(1, close - 1));
      rest.remove_prefix(close);
    } else if ((at == 0 || clause[at - 1] == ' ') &&
               is_one_of(lower_case(rest.substr(0, 3)), "|in |as |")) {
      unit = take_leading_unit(rest = rest.substr(3));
    }
    if (!unit.is_known()) continue;
    found.push_back({clause.substr(subject, at - subject), std::move(unit)});
    subject = at = clause.size() - rest.size();
  }
  if (!found.empty() || looks_like_value(clause)) return found;
  if (StatedUnit alone = parse_scaled_unit(clause); alone.is_known()) return {{"", alone}};
  // "Spacing 50 mm" gives a length, not a unit.
  const Heading heading = parse_heading(clause);
  if (heading.unit.is_known() && !heading.name.empty() && !is_digit(heading.name.back())) {
    found.push_back({clause.substr(0, heading.name.size()), heading.unit});
  }
  return found;
}

bool speaks_of(std::string_view subject, std::string_view role) {
  if (mentions_role(subject, role)) return true;
  const bool is_reading = is_one_of(role, "|cover|potential|chloride|diffusion|value|");
  return is_reading && !mentions_any_role(subject) &&
         has_word(subject, "|value|values|reading|readings|results|data|measurements|unit|units|");
}

bool speaks_of_other(std::string_view subject) {
  return names_other_quantity(subject) ||
         has_word(subject,
                  "|nominal|design|specified|required|threshold|critical|limit|accuracy|resolution|"
                  "tolerance|");
}

/// As in "All values x 10" and "Scale factor: 0.1".
std::optional<WrittenScale> scale_in_clause(std::string_view clause, std::string_view before,
                                            std::string_view role) {
  const auto names_factor = [](std::string_view text) {
    const std::string lowered = lower_case(text);
    return lowered == "factor" || has_word(text, "|multiplier|") ||
           (has_word(text, "|scale|scaling|") && lowered.find("factor") != std::string::npos);
  };
  if (names_factor(before) && speaks_of("values", role)) {
    const auto factor = parse_number(clause, clause.find(',') == clause.npos ? '.' : ',');
    if (factor && *factor != 1) return WrittenScale{std::string(clause)};
  }
  if (speaks_of_other(clause)) return std::nullopt;
  auto scale = find_scale(clause);
  // "E-12" in a title is a grid reference.
  if (scale && scale->text.starts_with('e')) scale.reset();
  if (scale) return speaks_of(scale->leads ? before : clause, role) ? scale : std::nullopt;
  const auto words = words_of(clause);
  const bool in_steps = lower_case(clause).find("units of") != std::string::npos &&
                        std::ranges::any_of(clause, is_digit);
  const bool scales =
      in_steps || words == std::vector<std::string>{"1", "unit"} ||
      has_word(clause, "|multiply|multiplied|divide|divided|tens|hundreds|thousands|") ||
      has_word(clause, "|tenths|hundredths|thousandths|");
  if (!scales || !speaks_of(clause, role) || has_word(clause, "|convert|obtain|get|give|"))
    return std::nullopt;
  return WrittenScale{std::string(clause)};
}

/// "Results by mass of cement" says what a percentage is of.
std::optional<StatedUnit> basis_in_clause(std::string_view clause) {
  const bool of_binder = has_word(clause, "|cement|binder|");
  if (!speaks_of(clause, "chloride") || !has_word(clause, "|mass|weight|") ||
      !has_word(clause, "|by|per|") || of_binder == has_word(clause, "|concrete|sample|")) {
    return std::nullopt;
  }
  return parse_unit(of_binder ? "% binder" : "% concrete");
}

void add_units(const Title& title, std::string_view role, Dimension dimension,
               std::vector<TitleUnit>& found) {
  // It tells where the values came from, in another unit than theirs.
  if (dimension == Dimension::chloride && has_word(title.text, "|converted|assuming|")) return;
  const auto clauses = clauses_of(title.text);
  for (std::size_t i = 0; i < clauses.size(); ++i) {
    const std::string_view before = i > 0 ? clauses[i - 1] : "";
    // Such as "Cover (in): 2".
    const bool names_number = i + 1 < clauses.size() && looks_like_value(clauses[i + 1]) &&
                              parse_number(clauses[i + 1], '.') &&
                              !is_calendar_year(parse_number(clauses[i + 1], '.').value_or(0));
    bool has_scale = false;
    auto units = units_in_clause(clauses[i]);
    if (const auto basis = units.empty() ? basis_in_clause(clauses[i]) : std::nullopt)
      units.push_back({"chloride", *basis});
    for (auto& [subject, unit] : units) {
      has_scale = has_scale || unit.is_scaled || unit.unclear_scale;
      if (trimmed(subject).empty()) subject = before;
      if (unit.dimension != dimension) continue;
      const bool is_general = (trimmed(subject).empty() || has_word(subject, "|dimensions|")) &&
                              is_one_of(unit.name, "|mm|cm|in|") &&
                              (role == "cover" || role == "depth");
      // Millivolts around a table can only be its potentials', but "V" may be a numeral.
      const bool is_explicit =
          !names_number && (speaks_of(subject, role) || unit.name == "mV" || is_general);
      if (speaks_of_other(subject) && !(is_explicit && has_word(subject, "|survey|map|"))) continue;
      if (is_explicit || !mentions_any_role(subject)) found.push_back({unit, is_explicit, &title});
    }
    if (title.is_sheet_name) continue;
    if (const auto scale = has_scale ? std::nullopt : scale_in_clause(clauses[i], before, role)) {
      found.push_back({{.unclear_scale = scale}, true, &title});
    }
  }
}

}  // namespace

std::vector<Title> titles_of(const Grid& grid, const std::vector<std::size_t>& rows) {
  // Far more than anyone writes around a table, and little enough to search for each column.
  constexpr std::size_t most_titles = 300;
  constexpr std::size_t longest = 600;
  std::vector<Title> titles;
  for (const std::size_t row : rows) {
    std::string text;
    for (std::size_t column = 0; column < grid.width(row) && text.size() < longest; ++column) {
      if (grid.cell(row, column).empty()) continue;
      // Spaces, unlike other separators, cut a title into its words.
      if (!text.empty()) text += grid.source.separator == ' ' ? " " : " | ";
      text += grid.cell(row, column).substr(0, longest);
    }
    if (std::ranges::any_of(text, is_letter) && titles.size() < most_titles) {
      titles.push_back({std::move(text), grid.place(row)});
    }
  }
  if (!grid.source.sheet.empty()) titles.push_back({grid.source.sheet, grid.name(), true});
  return titles;
}

std::vector<TitleUnit> units_in_titles(const std::vector<Title>& titles, std::string_view role,
                                       Dimension dimension) {
  std::vector<TitleUnit> found;
  for (const Title& title : titles) add_units(title, role, dimension, found);
  return found;
}

std::optional<double> grid_spacing_in(const Title& title) {
  const auto clauses = clauses_of(title.text);
  for (std::size_t i = 0; i < clauses.size(); ++i) {
    std::string_view clause = clauses[i];
    if (!has_word(clause, "|grid|") || has_word(clause, "|ref|reference|line|lines|x|")) continue;
    if (std::ranges::none_of(clause, is_digit) && i + 1 < clauses.size()) clause = clauses[i + 1];
    const auto [numbers, rest] =
        split_unit(clause.substr(std::ranges::find_if(clause, is_digit) - clause.begin()));
    const auto size = parse_number(numbers, numbers.find(',') == numbers.npos ? '.' : ',');
    const StatedUnit unit = parse_unit(rest.substr(0, rest.find(' ')));
    if (size > 0.0 && unit.dimension == Dimension::length) {
      return models::conversion(unit.name, Dimension::length)(size.value_or(0));
    }
  }
  return std::nullopt;
}

}  // namespace brine::io
