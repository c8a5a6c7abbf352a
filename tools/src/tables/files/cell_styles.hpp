#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "tables/files/grid.hpp"
#include "tables/files/number_format.hpp"

namespace brine::io {

struct Font {
  bool raised = false;
  bool struck_out = false;
  bool lowered = false;
};

/// The text of a cell, which may change its font from one run of letters to the next.
struct RichText {
  std::string text;
  bool had_struck_run = false;

  void append(std::string_view run, const Font& font);
};

/// How a workbook shows its cells, which is how they are read.
class CellStyles {
 public:
  /// Formats and fonts come before the styles that use them. Fonts and styles count from 0.
  void define_format(std::size_t format, std::string_view code);
  void add_font(const Font& font) { fonts_.push_back(font); }
  void add_style(std::size_t format, std::size_t font);

  Font font(std::size_t index) const { return index < fonts_.size() ? fonts_[index] : Font{}; }
  /// Whether the style shows every number as itself.
  bool is_plain(std::size_t style) const;
  /// 0.0035 shown as 0.35% is 0.35 in a column of percentages. `shows_zeros` is the sheet's
  /// setting.
  void add_number(double number, std::size_t style, bool shows_zeros, Grid& grid) const;
  void add_text(const RichText& text, std::size_t style, Grid& grid) const;

  bool dates_from_1904 = false;

 private:
  struct Style {
    const NumberFormat* format;
    bool struck_out;
  };

  Style style_at(std::size_t index) const;

  std::map<std::size_t, NumberFormat> formats_;
  std::vector<Font> fonts_;
  std::vector<Style> styles_;
};

}  // namespace brine::io
