#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "brine/models/profile.hpp"
#include "brine/models/units.hpp"
#include "brine/tools/study.hpp"
#include "tables/cells/cell.hpp"
#include "tables/cells/heading.hpp"
#include "tables/cells/measurement.hpp"
#include "tables/files/grid.hpp"
#include "tables/left_out.hpp"
#include "tables/titles.hpp"

namespace brine::io {

struct Layout;

/// Settings that settle what a file leaves open: keys in a study, flags on the command line.
struct TableOptions {
  std::optional<std::string> sheet;
  std::optional<char> decimal;
  /// From the name that brine asks for, such as "depth", to the file's own heading, to its place
  /// as in "#3", or to "none". Cores and contents may have several, between commas.
  std::map<std::string, std::string> columns;
  /// From the name that brine asks for to the unit of a column that states none.
  std::map<std::string, std::string> units;
  /// Only the rows with one of these texts under each of these headings are read.
  std::map<std::string, std::vector<std::string>> where;
  Hidden hidden = Hidden::unstated;
  /// False for a command that names its columns by flags of its own, so that no message advises
  /// `columns`.
  bool takes_columns = true;
  /// The calendar year in which exposure began, from which years and dates are then counted.
  std::optional<double> built = {};
  /// Any tables in memory, which must outlive the reading.
  const Sources* sources = nullptr;
};

struct UsedColumn {
  std::size_t column = 0;
  std::string role;
};

/// A CSV, text or Excel table with one header row, whatever stood around it in the file.
class Table {
 public:
  Table(std::shared_ptr<const Grid> grid, TableOptions options);

  std::size_t rows() const { return rows_.size(); }
  std::size_t columns() const { return columns_.size(); }
  /// As written, and with any unit taken off.
  const std::string& heading(std::size_t column) const { return columns_[column].heading.written; }
  const std::string& name(std::size_t column) const { return columns_[column].heading.name; }
  /// The heading above its own, if that spans only some of the columns.
  const std::string& span(std::size_t column) const { return columns_[column].span; }
  /// The heading with the cell beneath it, if that is in a row of units.
  std::string whole_heading(std::size_t column) const;
  /// From the heading, the row beneath it, the cells or the options; empty if none is stated.
  const std::string& unit(std::size_t column) const { return stated_unit(column).name; }
  const StatedUnit& stated_unit(std::size_t column) const { return columns_[column].format.unit; }
  /// From the column's unit to the library's. The InputError says how to state a unit.
  models::Conversion conversion(std::size_t column, models::Dimension dimension,
                                const models::ChlorideBasis& basis = {}) const;

  /// By name, heading or usual synonym, in any letter case. Two matches are an InputError.
  std::optional<std::size_t> find(std::string_view wanted, Match least = Match::loose) const;
  /// As find(), but with all that the options list.
  std::vector<std::size_t> find_all(std::string_view wanted, Match least = Match::loose) const;
  /// As find(), but a missing column is an InputError that lists the columns.
  std::size_t require(std::string_view wanted) const;
  /// All that have this heading, or the one at a place such as "#3".
  std::vector<std::size_t> columns_called(std::string_view text) const {
    return best_matches(text, Match::by_name, true);
  }
  /// The column that the study's key `setting` calls `name`. Two are an InputError.
  std::optional<std::size_t> find_for(std::string_view setting, std::string_view name) const;
  /// As find_for(), but a missing column is an InputError too.
  std::size_t require_for(std::string_view setting, std::string_view name) const;
  /// What a setting can name the column by: its heading if that will do, and else such as "#3".
  std::string handle(std::size_t column) const;
  /// Throws the InputError that asks which of `columns` is the one wanted.
  [[noreturn]] void refuse_choice(std::string_view wanted,
                                  const std::vector<std::size_t>& columns) const;
  /// Throws the InputError that no column has this heading, and lists those that there are.
  [[noreturn]] void refuse_heading(std::string_view text, std::size_t most_listed = 12) const;
  /// For a column whose heading does not name what it holds: the options and titles that speak of
  /// `role` now speak of it. `heading_has_unit` is false where that unit is of a depth or a time.
  void assign_role(std::size_t column, const std::string& role, bool heading_has_unit = true);

  std::string_view text(std::size_t row, std::size_t column) const;
  /// Whether any cell is a number, or was meant to be.
  bool holds_values(std::size_t column) const;
  /// Nothing for a blank or "NA". Anything else that is not a number is an InputError.
  std::optional<double> number(std::size_t row, std::size_t column) const;
  /// As number(), but "<0.01" and ">80" are allowed.
  std::optional<Measurement> censored_number(std::size_t row, std::size_t column) const;
  /// As number(), but "0-5" is allowed.
  std::optional<Slice> slice(std::size_t row, std::size_t column) const;
  /// As number(), for 1 or 0, yes or no, true or false, hit or miss.
  std::optional<bool> yes_or_no(std::size_t row, std::size_t column) const;

  /// If the column names each group of rows only once, as merged cells do, its blanks take the text
  /// above them from now on. It warns if that reaches into another member of the column `group`.
  void fill_down(std::size_t column, std::optional<std::size_t> group = {});
  /// Takes the first row out, when it belongs to the header.
  void drop_first_row();

  std::size_t line(std::size_t row) const { return grid_->line(rows_[row]); }
  /// Such as "cores.csv:14".
  std::string place(std::size_t row) const { return grid_->place(rows_[row]); }
  std::string header_place() const { return grid_->place(header_); }
  /// For what the table as a whole lacks.
  [[noreturn]] void fail(const std::string& fault) const;
  /// The file, and the titles and footnotes passed over. Callers add to a copy.
  const InputRecord& record() const { return record_; }
  /// Callers pass these on.
  const Warnings& warnings() const { return warnings_; }

  /// For tables whose headings are not the names of what they hold: the unit that the options give
  /// for `wanted`, or else the one that the titles name.
  StatedUnit unit_elsewhere(const std::string& wanted, models::Dimension dimension) const;
  const std::vector<Title>& titles() const { return *titles_; }
  /// The end of a summary: the columns with their roles, the sheet, and the columns not used.
  std::string remarks(const std::vector<UsedColumn>& used) const;
  const Grid& grid() const { return *grid_; }
  const TableOptions& options() const { return options_; }

 private:
  struct Column {
    std::size_t index = 0;  ///< In the grid.
    Heading heading;
    CellFormat format;
    /// For each row of the grid, the one whose cell stands for it; empty if each is its own.
    std::vector<std::uint32_t> sources;
    std::string span;
    std::string under_heading;  ///< Its cell in the row of units.
    std::string role;           ///< That its unit was settled for.
    bool is_chosen = false;     ///< By the options.
    bool is_hidden = false;
    bool has_setting = false;  ///< For its unit.
  };

  /// `count` sets of like columns, from `first` on.
  struct Blocks {
    std::size_t first = 0;
    std::size_t width = 0;
    std::size_t count = 0;
    bool have_cores = false;
  };

  void read_headings(const Layout& layout);
  void read_spans(std::size_t row);
  void take_column_of_units();
  void doubt_columns_beside_signs();
  void settle_units();
  void settle(std::size_t column, const std::string& role, StatedUnit own, bool takes_setting);
  const std::vector<TitleUnit>& title_units(const std::string& role,
                                            models::Dimension dimension) const;
  void judge_decimal_marks();

  std::optional<Blocks> find_blocks() const;
  std::vector<std::string> block_names(const Blocks& blocks,
                                       std::optional<std::size_t> title_row) const;
  void stack_blocks(std::optional<std::size_t> title_row);

  void choose_columns();
  std::vector<std::size_t> best_matches(std::string_view text, Match least,
                                        bool even_if_chosen) const;
  /// Among "A", "B" and "C", the last is a core and not a concentration.
  bool is_one_of_lettered(std::size_t column) const;
  std::string position(std::size_t column) const;

  void select_rows();
  void keep_rows_where(const std::string& name, const std::vector<std::string>& values,
                       LeftOut& left_out);

  std::size_t source_row(std::size_t row, std::size_t column) const;
  std::optional<Measurement> measurement(std::size_t row, std::size_t column, Allow allow) const;

  std::shared_ptr<const Grid> grid_;
  TableOptions options_;
  std::size_t header_ = 0;
  /// In the grid: those that are read, and those with the ones that the options leave out.
  std::vector<std::uint32_t> rows_;
  std::vector<std::uint32_t> all_rows_;
  std::string row_remarks_;
  std::vector<Column> columns_;
  std::map<std::string, std::vector<std::size_t>> chosen_;
  std::vector<std::size_t> selecting_;  ///< The columns that `where` names.
  std::vector<UsedColumn> unit_columns_;
  /// Shared between copies, so that `title_units_` may point into it.
  std::shared_ptr<const std::vector<Title>> titles_;
  /// By role. A wide table asks for each of its columns.
  mutable std::map<std::pair<std::string, models::Dimension>, std::vector<TitleUnit>> title_units_;
  InputRecord record_;
  Warnings warnings_;
};

Table read_table(const std::filesystem::path& file, const TableOptions& options = {});

/// The rows with a value in each of `columns`. The others go in the record, with a warning.
std::vector<std::size_t> complete_rows(const Table& table, const std::vector<std::size_t>& columns,
                                       InputRecord& record, Warnings& warnings);

struct ProfileOptions {
  /// An empty unit takes the table's.
  models::ChlorideBasis chloride;
  /// For a table with no time column.
  std::optional<double> time;
  double skip_depth = 0;
  std::size_t skip_first = 0;
  /// The columns that shift the means, and that of the zones, which the table need not have.
  std::vector<std::string> covariates = {};
  std::string zone_column = {};
};

struct ProfileTable {
  std::vector<models::Profile> profiles;
  std::string chloride_unit;
  InputRecord record;
  Warnings warnings;
  /// Those that were asked for, and then the zones.
  std::vector<models::Covariate> covariates = {};
  /// The other columns of text that say one thing of each core.
  std::vector<models::ProfileLabels> labels = {};
};

/// The names that headings and units may be given for.
std::vector<std::string> profile_columns();

ProfileTable read_profiles(const Table& table, const ProfileOptions& options);

/// Whether the table has depths of carbonation, and no profiles.
bool holds_depths(const Table& table);
std::vector<std::string> depth_columns();
/// A profile for each place. Rows with the same core are one place, and without that column each
/// row is.
ProfileTable read_depths(const Table& table, const ProfileOptions& options);

}  // namespace brine::io
