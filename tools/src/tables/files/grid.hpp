#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "brine/tools/sources.hpp"

namespace brine::io {

/// Why a cell's text is less than the file holds.
enum class Marking { footnote_mark, struck_out, unseen_number, summary_formula };

/// The rows and columns that a sheet hides, by a filter or by hand.
struct HiddenCells {
  std::vector<std::uint32_t> lines;  ///< Increasing.
  std::vector<bool> columns;

  /// From `first` to before `end`, counted from 0.
  void add_columns(std::size_t first, std::size_t end);
  bool has_line(std::size_t line) const;
  bool has_column(std::size_t column) const { return column < columns.size() && columns[column]; }
};

/// The cells of a text file or of one sheet, before anything is known of their meaning. Rows that
/// hold nothing are not kept.
class Grid {
 public:
  struct Source {
    std::filesystem::path file;
    /// ' ' for runs of spaces, '\n' for a text of one column, and 0 for a workbook.
    char separator = 0;
    std::string encoding;  ///< If not UTF-8.
    std::string sheet;
    /// Those that were passed over because no sheet was named.
    std::vector<std::string> other_sheets;
    /// The sheet has formulas, and was saved without calculating them anew.
    bool stale_formulas = false;
    /// Known only for a table from memory, where blank rows at the end are rows too.
    std::size_t last_line = 0;
  };

  explicit Grid(Source from) : source(std::move(from)) {}

  /// These throw InputError past a limit. `stored_number` marks a workbook's own numbers, whose
  /// text has a decimal point whatever the file's custom.
  void add_cell(std::string_view text, bool stored_number = false);
  void end_row(std::size_t line);
  /// Of a cell in the row that is being added.
  void mark(Marking marking) { open_markings_.insert(marking); }
  /// The cells added since end_row().
  std::size_t open_cells() const { return ends_.size() - row_starts_.back(); }

  std::size_t rows() const { return lines_.size(); }
  /// Blank cells at the end are counted.
  std::size_t width(std::size_t row) const { return row_starts_[row + 1] - row_starts_[row]; }
  /// How many of a row's cells pass `test`; 0 past the last row.
  template <typename Test>
  std::size_t count(std::size_t row, const Test& test) const {
    std::size_t passed = 0;
    for (std::size_t i = 0; row < rows() && i < width(row); ++i)
      passed += test(cell(row, i)) ? 1 : 0;
    return passed;
  }
  std::size_t filled(std::size_t row) const;
  std::size_t first_filled(std::size_t row) const;
  /// Trimmed, without footnote marks, and empty past the end of the row.
  std::string_view cell(std::size_t row, std::size_t column) const;
  /// With its raised characters as they were, for a cell that holds a name.
  std::string_view verbatim(std::size_t row, std::size_t column) const;
  bool is_stored_number(std::size_t row, std::size_t column) const;

  std::size_t line(std::size_t row) const { return lines_[row]; }
  /// Lines with several cells that are all blank, such as ",,".
  const std::vector<std::uint32_t>& blank_lines() const { return blank_lines_; }
  const std::map<Marking, std::vector<std::uint32_t>>& marked_lines() const { return marked_; }
  /// The file, with the sheet if it has one: "cores.xlsx[Pier 2]".
  std::string name() const;
  /// Such as "cores.csv:14".
  std::string place(std::size_t row) const;
  /// A row's cells, with spaces between them.
  std::string row_text(std::size_t row) const;
  /// The start of that, between quotes.
  std::string excerpt(std::size_t row) const;

  Source source;
  HiddenCells hidden;

 private:
  std::string text_;
  std::vector<std::uint32_t> ends_;  ///< Of each cell in `text_`.
  std::vector<bool> stored_numbers_;
  std::vector<std::uint32_t> row_starts_{0};
  std::vector<std::uint32_t> lines_;
  std::vector<std::uint32_t> blank_lines_;
  /// By place in `ends_`, of the few cells whose text was changed.
  std::map<std::size_t, std::string> originals_;
  std::set<Marking> open_markings_;
  std::map<Marking, std::vector<std::uint32_t>> marked_;
};

/// One of the `sources`; or else text or a workbook, told apart by their content.
Grid read_grid(const std::filesystem::path& file, const std::optional<std::string>& sheet,
               const Sources* sources = nullptr);

Grid grid_of(const DataTable& table, const std::filesystem::path& name);

Grid parse_delimited(std::string bytes, const std::filesystem::path& file);

}  // namespace brine::io
