#pragma once

#include <cstddef>
#include <functional>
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
  /// If not empty, these label 0, 1, 2 and so on.
  std::vector<std::string> names;
};

struct Series {
  enum class Style { line, dashed, points, band, bars };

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

using Block = std::variant<Paragraph, Snippet, Table, Plot, HeatMap>;

struct Section {
  std::string heading;
  std::vector<Block> blocks;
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

struct Document {
  std::string title;
  /// One sentence. It opens the report and the terminal's summary.
  std::string answer;
  /// The rest of the terminal's summary: paragraphs, snippets and tables.
  std::vector<Block> summary;
  std::vector<Section> sections;
  std::vector<Block> assumptions;
  std::vector<InputRecord> inputs;
  Warnings warnings;
  /// The command's own keys. The version, seed, inputs, warnings and `settings` are added to them.
  Json result;
  Json settings;
  std::vector<CsvFile> csv_files;
};

}  // namespace brine::report
