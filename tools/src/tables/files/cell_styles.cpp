#include "tables/files/cell_styles.hpp"

#include <algorithm>

#include "tables/cells/cell.hpp"
#include "tables/cells/raised_text.hpp"
#include "tables/files/text_file.hpp"

namespace brine::io {
namespace {

/// One that reads as the format with this number does (ECMA-376, part 1, 18.8.30).
std::string_view built_in_format(std::size_t format) {
  const auto within = [&](std::size_t first, std::size_t last) {
    return format >= first && format <= last;
  };
  if (within(9, 10)) return "0%";
  if (format == 46) return "[h]:mm:ss";
  return within(14, 22) || within(27, 36) || within(45, 47) || within(50, 58) ? "yyyy-mm-dd"
                                                                              : "General";
}

void add_struck_cell(Grid& grid) {
  grid.mark(Marking::struck_out);
  grid.add_cell("NA");
}

}  // namespace

void RichText::append(std::string_view run, const Font& font) {
  if (font.struck_out) {
    had_struck_run = true;
  } else {
    // A lowered digit after a number is a mark too, unlike that of "SO3".
    const bool marks_number =
        font.lowered && !text.empty() && std::ranges::none_of(text, is_letter);
    text += on_one_line(marks_number ? raised("*") : font.raised ? raised(run) : std::string(run));
  }
}

void CellStyles::define_format(std::size_t format, std::string_view code) {
  // Excel's own limit. Format 0 is the general one, under whatever name.
  constexpr std::size_t longest_code = 255;
  if (format != 0) formats_.insert_or_assign(format, NumberFormat(code.substr(0, longest_code)));
}

void CellStyles::add_style(std::size_t format, std::size_t font_index) {
  const auto known = formats_.try_emplace(format, built_in_format(format)).first;
  styles_.push_back({&known->second, font(font_index).struck_out});
}

CellStyles::Style CellStyles::style_at(std::size_t index) const {
  static const NumberFormat general;
  return index < styles_.size() ? styles_[index] : Style{&general, false};
}

bool CellStyles::is_plain(std::size_t style) const {
  const auto [format, struck_out] = style_at(style);
  return format->is_plain() && !struck_out;
}

void CellStyles::add_number(double number, std::size_t style, bool shows_zeros, Grid& grid) const {
  constexpr double days_from_1900_to_1904 = 1462;
  const auto [format, struck_out] = style_at(style);
  if (struck_out) return add_struck_cell(grid);
  const NumberFormat::Shown shown =
      number == 0 && !shows_zeros
          ? NumberFormat::Shown{}
          : format->show(number, dates_from_1904 ? days_from_1900_to_1904 : 0);
  if (shown.text.empty()) grid.mark(Marking::unseen_number);
  grid.add_cell(shown.text, shown.is_number);
}

void CellStyles::add_text(const RichText& text, std::size_t style, Grid& grid) const {
  const auto [format, struck_out] = style_at(style);
  if (text.text.empty() ? text.had_struck_run : struck_out) return add_struck_cell(grid);
  if (text.had_struck_run) grid.mark(Marking::struck_out);
  grid.add_cell(text.text.empty() ? "" : format->show(text.text));
}

}  // namespace brine::io
