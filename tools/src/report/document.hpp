#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <iosfwd>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "brine/tools/study.hpp"
#include "report/json.hpp"

/// What a command has to say, apart from how it is written. All strings are plain text.
namespace brine::report {

struct Axis {
  std::string label;  ///< With its unit, such as "Depth (mm)".
  bool logarithmic = false;
  std::optional<double> min;
  std::optional<double> max;
  bool whole = false;  ///< Ticks stand at whole numbers alone.
  /// If not empty, these label `places`, or else 0, 1, 2 and so on.
  std::vector<std::string> names;
  std::vector<double> places = {};
  /// It runs leftwards or downwards.
  bool reversed = false;
  /// A value of 0.2 is labelled "20 %".
  bool in_percent = false;
};

struct Series {
  enum class Style { line, dashed, points, band, bars, faint };

  std::string name;  ///< For the legend; none if empty.
  Style style = Style::line;
  std::vector<double> x;
  std::vector<double> y;       ///< A band's lower edge.
  std::vector<double> y_high;  ///< A band's upper edge.
  /// Series with one number share a colour. By default each has its own.
  std::optional<std::size_t> colour;
  /// For points, if not empty: the words beside each, and half the length of its error bar.
  std::vector<std::string> labels;
  std::vector<double> errors;

  void add(double at_x, double at_y) {
    x.push_back(at_x);
    y.push_back(at_y);
  }
};

/// A labelled line across a plot.
struct Rule {
  std::string label;
  double at = 0;
  bool vertical = false;
};

struct Plot {
  std::string title;
  Axis x;
  Axis y;
  std::vector<Series> series;
  std::vector<Rule> rules;
  bool small = false;  ///< Small plots stand side by side.
};

/// A closed line on a map.
struct Outline {
  std::string label;
  std::vector<std::array<double, 2>> corners;
};

/// Values at cell centres, in any order and with gaps. Maps with one range share a colour scale.
struct HeatMap {
  std::string title;
  Axis x;
  Axis y;
  std::vector<double> xs;
  std::vector<double> ys;
  std::vector<double> values;
  std::string value_label;
  double min = 0;
  double max = 1;
  bool equal_aspect = true;
  /// What a pixel shows where a map has more cells than pixels.
  enum class Pooling { mean, highest, lowest } pooling = Pooling::mean;
  /// Dark is always the worse end. Where that is the low one, the map has colours of its own.
  bool low_is_worse = false;
  /// Over the cells: the areas to repair, the cores with their labels, and where damage was found.
  std::vector<Outline> outlines = {};
  Series cores = {};
  Series damage = {};
  bool in_percent = false;
};

/// Boxes in rows, and arrows between them.
struct Diagram {
  struct Node {
    std::string label;
    std::size_t row = 0;
    /// From 0 to 1 across the page.
    double place = 0;
    bool is_evidence = false;
  };

  std::string title;
  std::vector<Node> nodes;
  std::vector<std::pair<std::size_t, std::size_t>> arrows;
};

using Cell = std::variant<std::string, double>;

struct Table {
  std::string title;
  std::vector<std::string> columns;
  std::vector<std::vector<Cell>> rows;
};

struct Paragraph {
  std::string text;
};

/// Text to paste, in a fixed-width font.
struct Snippet {
  std::string text;
};

using Block = std::variant<Paragraph, Snippet, Table, Plot, HeatMap, Diagram>;

struct Section {
  std::string heading;
  std::vector<Block> blocks;
  /// For the reader who checks the method, and not for the client.
  bool in_appendix = false;
};

struct CsvFile {
  std::string name;  ///< Such as "elements.csv".
  std::vector<std::string> columns;
  std::size_t rows = 0;
  std::function<std::vector<Cell>(std::size_t)> row;
};

inline CsvFile to_csv(std::string name, Table table) {
  const auto rows = std::make_shared<const decltype(table.rows)>(std::move(table.rows));
  return {std::move(name), std::move(table.columns), rows->size(),
          [rows](std::size_t row) { return (*rows)[row]; }};
}

/// Any other file of the results.
struct OutputFile {
  std::string name;
  std::function<void(std::ostream&)> content;
};

struct Document {
  std::string title;
  /// The finding. It opens the report and the terminal's summary.
  std::string answer;
  /// The rest of the terminal's summary: paragraphs, snippets and tables.
  std::vector<Block> summary;
  std::vector<Section> sections;
  /// The method, for the appendix.
  std::vector<Block> assumptions;
  std::vector<InputRecord> inputs;
  Warnings warnings;
  /// The command's own keys. The version, seed, inputs, warnings and `settings` are added to them.
  Json result;
  Json settings;
  std::vector<CsvFile> csv_files;
  /// The job's own name, and its years.
  std::string job = {};
  std::string dates = {};
  /// The first page has these after the finding.
  std::vector<Block> lead = {};
  std::vector<std::string> next_steps = {};
  /// Every input, with its origin.
  std::vector<Block> given = {};
  /// Remarks that ask for no action.
  Warnings notes = {};
  std::vector<OutputFile> drawings = {};
};

/// Whether a block of the summary also stands in another part of the report.
bool stands_elsewhere(const Block& block, const Document& document);

/// Calls `visit` on every block, in the order of the report.
template <typename Visit>
void for_each_block(const Document& document, const Visit& visit) {
  const auto visit_all = [&](const std::vector<Block>& blocks) {
    for (const Block& block : blocks) visit(block);
  };
  const auto visit_sections = [&](bool in_appendix) {
    for (const Section& section : document.sections) {
      if (section.in_appendix == in_appendix) visit_all(section.blocks);
    }
  };
  visit_all(document.lead);
  visit_all(document.summary);
  visit_sections(false);
  visit_all(document.given);
  visit_all(document.assumptions);
  visit_sections(true);
}

}  // namespace brine::report
