#include "tables/evidence/cases.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <utility>

#include "brine/base/internal/text.hpp"
#include "brine/models/internal/wording.hpp"
#include "tables/cells/cell.hpp"
#include "tables/evidence/evidence.hpp"
#include "tables/layout.hpp"

namespace brine::io {
namespace {

/// Less the apostrophe that keeps a spreadsheet from taking `-10_to_0` for a formula.
std::string_view without_text_mark(std::string_view text) {
  if (!text.starts_with('\'')) return text;
  const std::string_view rest = trimmed(text.substr(1));
  return rest.find_first_of("=@+-") == 0 ? rest : text;
}

/// What is left of a name in a spreadsheet, which makes "TRUE" of "True" and "0,5" of "0.50".
std::string spreadsheet_key(std::string_view name) {
  name = trimmed(name);
  auto number = parse_number(name, '.');
  // "1,000" may be either of two numbers.
  if (const auto by_comma = parse_number(name, ','); name.find(',') != std::string_view::npos) {
    number = number ? std::nullopt : by_comma;
  }
  return number ? fmt::format("{}", *number) : lower_case(with_plain_signs(name));
}

/// Finds a name as it is written, or else the only one with its spreadsheet_key().
class LooseNames {
 public:
  explicit LooseNames(const std::vector<std::string>& names) {
    for (std::size_t i = 0; i < names.size(); ++i) {
      exact_.emplace(names[i], i);
      const auto [at, is_new] = loose_.emplace(spreadsheet_key(names[i]), i);
      if (!is_new) at->second.reset();
    }
  }

  std::optional<std::size_t> find(std::string_view text) const {
    if (const auto found = exact_.find(text); found != exact_.end()) return found->second;
    if (without_text_mark(text) != text) return find(without_text_mark(text));
    const auto found = loose_.find(spreadsheet_key(text));
    return found == loose_.end() ? std::nullopt : found->second;
  }

 private:
  std::map<std::string, std::size_t, std::less<>> exact_;
  std::map<std::string, std::optional<std::size_t>> loose_;
};

std::vector<std::string> variable_names(const bn::Network& network) {
  std::vector<std::string> names(network.size());
  for (bn::VariableId id = 0; id < network.size(); ++id) names[id] = network.variable(id).name;
  return names;
}

class CaseReader {
 public:
  CaseReader(const Grid& grid, const bn::Network& network)
      : grid_(grid), network_(network), variables_(variable_names(network)) {}

  CaseTable read() && {
    CaseTable table;
    table.record = start_record(grid_, table.warnings);
    header_ = find_header_row();
    std::size_t row = header_;
    std::size_t end = grid_.rows();
    std::size_t blanks = 0;
    LeftOut left_out;
    for (std::size_t title = 0; title < header_; ++title) {
      left_out.note(grid_.line(title), "above the header, " + grid_.excerpt(title));
    }
    try {
      read_columns();
      while (end > header_ + 1 && is_footnote(end - 1)) --end;
      for (; row < end; ++row) {
        if (row > header_ && same_cells(grid_, row, header_) && !holds_only_states(row)) {
          left_out.note(grid_.line(row), "the header again");
        } else if (row > header_) {
          table.cases.push_back({evidence(row), grid_.place(row)});
        }
        if (row + 1 == end && end < grid_.rows()) break;
        for (const std::size_t line : blank_cases_after(row)) {
          table.cases.push_back({{}, fmt::format("{}:{}", grid_.name(), line)});
          ++blanks;
        }
      }
    } catch (const InputError& error) {
      throw InputError(grid_.place(row) + ": " + error.what() + sheet_hint(grid_));
    }
    if (table.cases.empty()) {
      throw InputError(grid_.place(header_) + ": there are no cases under the header");
    }
    for (; end < grid_.rows(); ++end) {
      left_out.note(grid_.line(end), "a footnote, " + grid_.excerpt(end));
    }
    left_out.report(grid_, table.record, table.warnings);
    table.record.summary = models::format_count(table.cases.size(), "case") +
                           (blanks > 0 ? fmt::format(" ({} from empty rows)", blanks) : "") +
                           format_remarks(grid_, false);
    return table;
  }

 private:
  struct Column {
    bn::VariableId variable;
    LooseNames states;
  };

  /// The first row that names the most variables.
  std::size_t find_header_row() const {
    std::size_t header = 0;
    std::pair<std::size_t, std::size_t> best;
    for (std::size_t row = 0; row < std::min(grid_.rows(), rows_examined); ++row) {
      std::size_t names = 0;
      for (std::size_t i = 0; i < grid_.width(row); ++i) {
        if (variables_.find(grid_.verbatim(row, i))) ++names;
      }
      // Where no row names one, the widest is the one to report.
      const std::pair merit(names, names == 0 ? grid_.filled(row) : 0);
      if (merit <= best) continue;
      best = merit;
      header = row;
    }
    return header;
  }

  void read_columns() {
    std::vector<bool> used(network_.size());
    for (std::size_t i = 0; i < grid_.width(header_); ++i) {
      const std::string_view heading = grid_.verbatim(header_, i);
      const auto found = variables_.find(heading);
      if (!found && (heading.empty() || is_one_of(lower_case(heading), "|case|id|"))) {
        columns_.emplace_back();
        continue;
      }
      const bn::VariableId id = found ? *found : network_.id(heading);
      if (used[id]) {
        throw InputError(fmt::format("\"{}\" has two columns; it may have one", heading));
      }
      used[id] = true;
      columns_.emplace_back(Column{id, LooseNames(network_.variable(id).states)});
    }
  }

  /// Where variables and states are both numbered, a case can look just like the header.
  bool holds_only_states(std::size_t row) const {
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      const auto& column = columns_[i];
      const std::string_view text = grid_.verbatim(row, i);
      if (!text.empty() && !(column && column->states.find(text))) return false;
    }
    return true;
  }

  /// A misspelt state in the last row is no footnote: it must be reported as an error.
  bool is_footnote(std::size_t row) const {
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      const auto& column = columns_[i];
      if (column && column->states.find(grid_.verbatim(row, i))) return false;
    }
    const std::string_view text = grid_.verbatim(row, grid_.first_filled(row));
    return (is_prose(text) && text.find("..") == std::string_view::npos) ||
           (text.size() > 2 && (text.starts_with("# ") || text.starts_with('*')));
  }

  bn::Evidence evidence(std::size_t row) const {
    bn::Evidence seen;
    for (std::size_t i = 0; i < grid_.width(row); ++i) {
      const std::string_view text = grid_.verbatim(row, i);
      if (text.empty()) continue;
      if (grid_.verbatim(header_, i).empty()) {
        throw InputError(
            fmt::format("\"{}\" stands in column {}, which has no heading", text, i + 1));
      }
      const auto& column = columns_[i];
      if (!column) continue;
      if (const auto state = column->states.find(text)) {
        seen.add({column->variable, bn::Observation::Kind::hard, *state, *state, {}});
      } else if (!is_missing(text) && text != "*") {
        seen.add(parse_state(network_, column->variable, without_text_mark(text)));
      }
    }
    return seen;
  }

  /// A row with nothing in it is a case too, so that answers line up with rows. In a workbook or a
  /// single column it shows only as a gap between rows.
  std::vector<std::size_t> blank_cases_after(std::size_t row) const {
    const bool last = row + 1 == grid_.rows();
    const std::size_t line = grid_.line(row);
    if (grid_.source.separator == 0 || grid_.width(header_) == 1) {
      const std::size_t next = last ? grid_.source.last_line + 1 : grid_.line(row + 1);
      std::vector<std::size_t> lines(std::max(next, line + 1) - line - 1);
      std::iota(lines.begin(), lines.end(), line + 1);
      return lines;
    }
    const auto& blank = grid_.blank_lines();
    return {std::ranges::upper_bound(blank, line),
            last ? blank.end() : std::ranges::upper_bound(blank, grid_.line(row + 1))};
  }

  const Grid& grid_;
  const bn::Network& network_;
  LooseNames variables_;
  std::size_t header_ = 0;
  /// None for a column of labels, or one without a heading.
  std::vector<std::optional<Column>> columns_;
};

}  // namespace

CaseTable read_cases(const Grid& grid, const bn::Network& network) {
  return CaseReader(grid, network).read();
}

}  // namespace brine::io

namespace brine {

std::vector<InferCase> read_cases(const DataTable& table, const std::string& name,
                                  const bn::Network& network) {
  io::CaseTable read = io::read_cases(io::grid_of(table, name), network);
  if (read.record.left_out.empty()) return std::move(read.cases);
  throw InputError(fmt::format("{}: not every row is a case: {}", name, read.record.left_out[0]));
}

}  // namespace brine
