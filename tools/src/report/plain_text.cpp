#include "report/plain_text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <ostream>

#include "report/escape.hpp"
#include "report/format.hpp"

namespace brine::report {
namespace {

void write_aligned(std::ostream& out, const Table& table) {
  std::vector<std::vector<std::string>> lines{table.columns};
  for (const auto& row : table.rows) {
    std::transform(row.begin(), row.end(), std::back_inserter(lines.emplace_back()), cell_text);
  }
  std::vector<std::size_t> widths(table.columns.size());
  std::vector<bool> to_right(widths.size());
  for (std::size_t column = 0; column < widths.size(); ++column) {
    to_right[column] = is_numeric_column(table, column);
    for (auto& line : lines) {
      line.resize(widths.size());
      line[column] = printable(line[column]);
      std::replace(line[column].begin(), line[column].end(), '\n', ' ');
      widths[column] = std::max(widths[column], text_width(line[column]));
    }
  }
  if (!table.title.empty()) out << printable(table.title) << '\n';
  for (const auto& line : lines) {
    std::string text;
    for (std::size_t column = 0; column < widths.size(); ++column) {
      const std::string padding(widths[column] - text_width(line[column]), ' ');
      text += "  ";
      text += to_right[column] ? padding + line[column] : line[column] + padding;
    }
    out << text.erase(text.find_last_not_of(' ') + 1) << '\n';
  }
}

/// A number, perhaps with a unit or a second number, but not a name such as "1: early".
bool is_numeric_text(std::string_view text) {
  if (text.starts_with("under 1 in")) return true;
  if (text.starts_with("over ") || text.starts_with("under "))
    text.remove_prefix(text.find(' ') + 1);
  const std::string_view first_word = text.substr(0, text.find(' '));
  return !first_word.empty() && !first_word.ends_with('.') &&
         first_word.find_first_not_of("0123456789.+-e%*=") == std::string_view::npos;
}

void append_csv_row(std::string& text, const std::vector<Cell>& row) {
  for (const Cell& cell : row) {
    if (&cell != row.data()) text += ',';
    if (const auto* words = std::get_if<std::string>(&cell)) {
      text += csv_field(*words);
    } else if (std::isfinite(std::get<double>(cell))) {
      append_number(text, std::get<double>(cell));
    }
  }
  text += '\n';
}

}  // namespace

std::string cell_text(const Cell& cell) {
  if (const auto* text = std::get_if<std::string>(&cell)) return *text;
  return format_number(std::get<double>(cell));
}

bool is_numeric_column(const Table& table, std::size_t column) {
  constexpr std::size_t longest_number = 24;
  std::size_t numbers = 0;
  for (const auto& row : table.rows) {
    if (column >= row.size()) continue;
    const auto* text = std::get_if<std::string>(&row[column]);
    if (text != nullptr && text->size() > longest_number) return false;
    if (text == nullptr || is_numeric_text(*text)) ++numbers;
  }
  return 2 * numbers > table.rows.size();
}

void write_summary(std::ostream& out, const Document& document) {
  out << printable(document.answer) << '\n';
  for (const Block& block : document.summary) {
    if (const auto* paragraph = std::get_if<Paragraph>(&block)) {
      out << '\n' << printable(paragraph->text) << '\n';
    } else if (const auto* snippet = std::get_if<Snippet>(&block)) {
      out << '\n' << printable(snippet->text) << (snippet->text.ends_with('\n') ? "" : "\n");
    } else if (const auto* table = std::get_if<Table>(&block)) {
      write_aligned(out << '\n', *table);
    }
  }
  if (!document.next_steps.empty()) out << "\nWhat to do next\n";
  for (const std::string& step : document.next_steps) out << "  - " << printable(step) << '\n';
  for (const Warning& note : document.notes) out << "\nNote: " << printable(note.message) << '\n';
}

void write_inputs(std::ostream& out, const std::vector<InputRecord>& inputs) {
  constexpr std::size_t most_listed = 12;
  for (const InputRecord& input : inputs) {
    out << "Read " << printable(input.file.string()) << (input.summary.empty() ? "" : ": ")
        << printable(input.summary) << '\n';
    const std::size_t listed = std::min(input.left_out.size(), most_listed);
    for (std::size_t i = 0; i < listed; ++i) {
      out << "  left out: " << printable(input.left_out[i]) << '\n';
    }
    if (listed < input.left_out.size()) {
      out << "  and " << input.left_out.size() - listed << " more, which --json and --out list\n";
    }
  }
}

void write_csv(std::ostream& out, const CsvFile& file) {
  constexpr std::size_t buffer_bytes = 1U << 20U;
  std::string text;
  bool started = false;
  const auto flush = [&] {
    // Excel reads UTF-8 only after a byte-order mark, which scripts would rather do without.
    if (!std::exchange(started, true) && text_width(text) != text.size()) out << "\uFEFF";
    out << text;
    text.clear();
  };
  append_csv_row(text, std::vector<Cell>(file.columns.begin(), file.columns.end()));
  for (std::size_t row = 0; row < file.rows; ++row) {
    append_csv_row(text, file.row(row));
    if (text.size() > buffer_bytes) flush();
  }
  flush();
}

}  // namespace brine::report
