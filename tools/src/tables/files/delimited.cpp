#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "brine/base/diagnostics.hpp"
#include "brine/base/internal/text.hpp"
#include "tables/cells/cell.hpp"
#include "tables/cells/measurement.hpp"
#include "tables/files/grid.hpp"
#include "tables/files/text_file.hpp"
#include "tables/limits.hpp"

namespace brine::io {
namespace {

/// Cuts text into the cells of a grid, at the grid's separator.
class Splitter {
 public:
  /// A trial, made to judge a separator, passes over faults in the quoting.
  Splitter(std::string_view text, std::size_t line, Grid& grid, bool trial)
      : text_(text), line_(line), grid_(grid), separator_(grid.source.separator), trial_(trial) {}

  void split(std::size_t most_rows) {
    while (at_ < text_.size() && grid_.rows() < most_rows) {
      const std::size_t first_line = line_;
      do {
        read_cell();
      } while (next_cell());
      grid_.end_row(first_line);
      ++line_;
    }
  }

 private:
  bool at_line_end() const { return at_ >= text_.size() || text_[at_] == '\n'; }

  bool is_separator(char letter) const {
    return letter == separator_ || (separator_ == ' ' && letter == '\t');
  }

  void skip_spaces() {
    while (!at_line_end() && (text_[at_] == ' ' || (text_[at_] == '\t' && separator_ != '\t')))
      ++at_;
  }

  bool next_cell() {
    if (separator_ == ' ') skip_spaces();
    const bool more = !at_line_end();
    if (!more || separator_ != ' ') ++at_;
    return more && !(trial_ && grid_.open_cells() == limits::columns);
  }

  void read_cell() {
    skip_spaces();
    if (!at_line_end() && text_[at_] == '"' && read_quoted()) return;
    const std::size_t start = at_;
    do {
      while (!at_line_end() && !is_separator(text_[at_])) ++at_;
    } while (separator_ == ' ' && pass_bracketed_unit(start));
    grid_.add_cell(text_.substr(start, at_ - start));
  }

  /// Between spaces, `depth [mm]` and `Cl (% binder)` are each one heading.
  bool pass_bracketed_unit(std::size_t start) {
    constexpr std::size_t longest_heading = 100;
    const std::string_view ahead = text_.substr(start, longest_heading);
    const std::size_t length = at_ - start;
    const std::size_t open = ahead.find_last_of("[(", length + 1);
    if (open == std::string_view::npos) return false;
    const std::size_t close = ahead.find_first_of("])\n", open);
    if (close == std::string_view::npos || close < length || ahead[close] == '\n') return false;
    at_ = start + close;
    return true;
  }

  /// False if the quote turns out to be part of the text, as in `"A" pier`.
  bool read_quoted() {
    const std::size_t start = at_;
    std::size_t close = text_.find('"', start + 1);
    while (close != std::string_view::npos && text_.substr(close).starts_with("\"\"")) {
      close = text_.find('"', close + 2);
    }
    if (close == std::string_view::npos) return refuse_quote("is never closed");
    const std::string_view content = text_.substr(start + 1, close - start - 1);
    at_ = close + 1;
    if (separator_ != ' ') skip_spaces();
    if (!at_line_end() && !is_separator(text_[at_])) {
      at_ = start;
      return false;
    }
    if (swallows_a_row(content)) {
      at_ = start;
      return refuse_quote("is closed only rows later");
    }
    line_ += std::ranges::count(content, '\n');
    std::string unquoted;
    for (std::size_t i = 0; i < content.size(); i += content[i] == '"' ? 2 : 1) {
      unquoted += content[i] == '\n' ? ' ' : content[i];
    }
    grid_.add_cell(unquoted);
    return true;
  }

  /// Two ditto marks or stray quotes would otherwise hide the rows between them.
  bool swallows_a_row(std::string_view content) const {
    const std::size_t line_end = content.find('\n');
    if (line_end == std::string_view::npos || grid_.rows() == 0) return false;
    std::string_view next = content.substr(line_end + 1);
    next = next.substr(0, next.find('\n'));
    const std::size_t separators = std::ranges::count(next, separator_);
    return separators > 0 && separators >= grid_.open_cells() &&
           std::ranges::any_of(next, is_digit);
  }

  bool refuse_quote(const char* fault) const {
    if (trial_) return false;
    throw InputError(
        fmt::format("{}:{}: a quote (\") opens a cell here and {}; remove or double it",
                    grid_.name(), line_, fault));
  }

  std::string_view text_;
  std::size_t at_ = 0;
  std::size_t line_;
  Grid& grid_;
  char separator_;
  bool trial_;
};

Grid trial_split(std::string_view text, char separator) {
  constexpr std::size_t sample_bytes = 200'000;
  constexpr std::size_t sample_rows = 400;
  Grid grid({.separator = separator});
  Splitter(text.substr(0, sample_bytes), 1, grid, true).split(sample_rows);
  return grid;
}

/// The right separator leaves the most text in cells that are whole values; failing that, the
/// most cells.
std::pair<std::size_t, std::size_t> separator_merit(const Grid& trial) {
  std::size_t in_values = 0;
  std::size_t separators = 0;
  for (std::size_t row = 0; row < trial.rows(); ++row) {
    if (trial.width(row) == 1 && trial.source.separator != '\n') continue;
    if (trial.source.separator != ' ') separators += trial.width(row) - 1;
    for (std::size_t column = 0; column < trial.width(row); ++column) {
      if (looks_like_value(trial.cell(row, column))) in_values += trial.cell(row, column).size();
    }
  }
  return {in_values, separators};
}

/// Of the rows that the trial left whole, though they hold the separator `other`.
std::size_t unsplit_bytes(const Grid& trial, char other) {
  std::size_t bytes = 0;
  for (std::size_t row = 0; row < trial.rows(); ++row) {
    const std::string_view text = trial.cell(row, 0);
    if (trial.width(row) == 1 && text.find(other) != std::string_view::npos) bytes += text.size();
  }
  return bytes;
}

/// "41,5" under a heading of one cell is one number, not two.
bool may_be_one_column(const Grid& by_line) {
  std::size_t row = 0;
  const auto has_comma = [&] { return by_line.cell(row, 0).find(',') != std::string_view::npos; };
  bool commas_above = false;
  for (; row < by_line.rows() && !looks_like_value(by_line.cell(row, 0)); ++row) {
    commas_above = commas_above || has_comma();
  }
  if (row == by_line.rows()) return false;
  return !has_comma() ||
         (row > 0 && !commas_above && std::ranges::count(by_line.cell(row, 0), ',') == 1);
}

/// Whether a cell has several numbers with spaces between them, unlike "Pier 1".
bool has_spaced_numbers(const Grid& trial) {
  for (std::size_t row = 0; row < trial.rows(); ++row) {
    for (std::size_t column = 0; column < trial.width(row); ++column) {
      const std::string_view text = trial.cell(row, column);
      const std::size_t last = text.rfind(' ');
      if (last == std::string_view::npos || looks_like_value(text) ||
          !looks_like_value(text.substr(last + 1)))
        continue;
      const std::string_view before = trimmed(text.substr(0, last));
      if (looks_like_value(before.substr(before.rfind(' ') + 1))) return true;
    }
  }
  return false;
}

char find_separator(std::string_view text) {
  char best = ',';
  auto most = separator_merit(trial_split(text, best));
  for (const char separator : {';', '\t', '|', ' '}) {
    const Grid trial = trial_split(text, separator);
    const auto merit = separator_merit(trial);
    // Any prose has a number between spaces now and then.
    const bool by_chance =
        separator == ' ' && merit.first < most.second + unsplit_bytes(trial, best);
    // Tabs part cells as spaces do, so spaces would win by the numbers in names alone.
    const bool by_names =
        separator == ' ' && best == '\t' && !has_spaced_numbers(trial_split(text, best));
    if (merit > most && !by_chance && !by_names) {
      most = merit;
      best = separator;
    }
  }
  const Grid by_line = trial_split(text, '\n');
  const bool one_column = may_be_one_column(by_line) && separator_merit(by_line).first > most.first;
  return one_column ? '\n' : best;
}

void refuse_markup(std::string_view text, const std::filesystem::path& file) {
  const std::string start = lower_case(trimmed(text.substr(0, 64)));
  for (const char* mark : {"<?xml", "<!doctype", "<html", "<table", "%pdf"}) {
    if (!start.starts_with(mark)) continue;
    throw InputError(
        fmt::format("{}: this is a web page, XML or PDF, not a table; save it as .xlsx or .csv",
                    file.string()));
  }
}

}  // namespace

Grid parse_delimited(std::string bytes, const std::filesystem::path& file) {
  const DecodedText decoded = decode_text(std::move(bytes), file.string());
  std::string_view text = decoded.text;
  refuse_markup(text, file);
  constexpr std::size_t declaration = std::string_view("sep=;\n").size();
  const bool declared = text.size() >= declaration && lower_case(text.substr(0, 4)) == "sep=" &&
                        text[declaration - 1] == '\n';
  Grid grid({file, declared ? text[4] : find_separator(text), decoded.encoding});
  if (declared) text.remove_prefix(declaration);
  Splitter(text, declared ? 2 : 1, grid, false).split(limits::rows + 1);
  return grid;
}

}  // namespace brine::io
