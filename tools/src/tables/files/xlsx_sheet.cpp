#include "tables/files/xlsx_sheet.hpp"

#include <algorithm>
#include <charconv>
#include <limits>
#include <utility>

#include "brine/base/internal/utf8.hpp"
#include "tables/cells/cell.hpp"
#include "tables/files/xml_stream.hpp"
#include "tables/limits.hpp"

namespace brine::io {
namespace {

/// "_x000D_" stands for a character that XML cannot hold.
std::string unescaped(std::string_view text) {
  constexpr std::size_t length = std::string_view("_x000D_").size();
  std::string result;
  for (auto at = text.find("_x"); at != text.npos && at + length <= text.size();
       at = text.find("_x")) {
    unsigned code = 0;
    const char* last = text.data() + at + length - 1;
    const bool is_escape = std::from_chars(text.data() + at + 2, last, code, 16).ptr == last &&
                           *last == '_' && code > 0 && (code < 0xD800 || code >= 0xE000);
    result += text.substr(0, is_escape ? at : at + 2);
    if (is_escape) append_utf8(result, code);
    text.remove_prefix(is_escape ? at + length : at + 2);
  }
  return result.append(text);
}

/// Gathers one string, whole or in formatted runs.
class RichTextHandler : public XmlHandler {
 public:
  void open(const XmlTag& tag) override {
    if (tag.name == "t" && !phonetic_) text_target = &run_;
    if (tag.name == "rPh") phonetic_ = true;
    if (tag.name == "strike") font_.struck_out = tag.flag("val", true);
    if (tag.name != "vertAlign") return;
    font_.raised = tag.text("val") == "superscript";
    font_.lowered = tag.text("val") == "subscript";
  }

  void close(std::string_view name) override {
    if (name == "t") text_.append(unescaped(std::exchange(run_, {})), font_);
    if (name == "rPh") phonetic_ = false;
    if (name == "r") font_ = {};
  }

 protected:
  RichText take_text() { return std::exchange(text_, {}); }

 private:
  RichText text_;
  std::string run_;
  Font font_;
  bool phonetic_ = false;
};

class SharedTextsHandler final : public RichTextHandler {
 public:
  void close(std::string_view name) override {
    RichTextHandler::close(name);
    // A text past the limit is reported as missing if a cell has it.
    if (name == "si" && texts.size() < limits::cells) texts.push_back(take_text());
  }

  std::vector<RichText> texts;
};

/// From "AB12", counted from 0; nothing if that is no address.
std::optional<std::size_t> column_of(const char* address) {
  std::size_t column = 0;
  for (int i = 0; i < 4 && address[i] >= 'A' && address[i] <= 'Z'; ++i) {
    column = column * 26 + (address[i] - 'A' + 1);
  }
  return column == 0 ? std::nullopt : std::optional(column - 1);
}

/// Whether the digits are those that the number would be printed with, as most are.
bool is_short_decimal(std::string_view text) {
  if (text.starts_with('-')) text.remove_prefix(1);
  if (text.empty() || text.size() > std::numeric_limits<double>::digits10) return false;
  std::size_t points = 0;
  for (const char letter : text) points += is_digit(letter) ? 0 : letter == '.' ? 1 : 2;
  if (points > 1 || (text[0] == '0' && !text.starts_with("0."))) return false;
  return points == 0 || (is_digit(text[0]) && text.back() > '0');
}

/// Whether the formula is such as "=AVERAGE(B2:B9)", in column B.
bool sums_up_column(std::string formula, std::size_t column) {
  std::erase(formula, '$');
  const std::size_t open = formula.find('(');
  const std::size_t colon = formula.find(':');
  if (open == formula.npos || colon == formula.npos || formula.find(')') + 1 != formula.size() ||
      formula.find_first_of("!,") != formula.npos) {
    return false;
  }
  return has_word(formula.substr(0, open), "|average|sum|median|min|max|stdev|stdevp|count|") &&
         column_of(&formula[open + 1]) == column && column_of(&formula[colon + 1]) == column;
}

class SheetHandler final : public RichTextHandler {
 public:
  SheetHandler(const ZipArchive& archive, const XlsxContext& context, Grid& grid)
      : archive_(archive), context_(context), grid_(grid) {}

  void open(const XmlTag& tag) override {
    if (!in_data_) return open_outside_data(tag);
    if (tag.name == "c") {
      open_cell(tag);
    } else if (tag.name == "v") {
      has_value_ = true;
      text_target = &value_;
    } else if (tag.name == "f") {
      has_formula_ = true;
      formula_.assign(1, '=');
      text_target = &formula_;
    } else if (tag.name == "row") {
      open_row(tag);
    } else {
      has_own_text_ = has_own_text_ || tag.name == "is";
      RichTextHandler::open(tag);
    }
  }

  void close(std::string_view name) override {
    if (!in_data_ || name == "v") return;
    if (name == "c") {
      if (has_value_ || has_formula_ || has_own_text_) add_cell();
      ++column_;
    } else if (name == "row") {
      if (hidden_ && grid_.open_cells() > 0) grid_.hidden.lines.push_back(line_);
      grid_.end_row(line_);
    } else if (name == "sheetData") {
      in_data_ = false;
    } else {
      RichTextHandler::close(name);
    }
  }

 private:
  enum class Type { number, shared_text, formula_text, truth, other };

  static Type type_named(std::string_view name) {
    if (name == "n") return Type::number;
    if (name == "s") return Type::shared_text;
    return name == "str" ? Type::formula_text : name == "b" ? Type::truth : Type::other;
  }

  static bool is_hidden(const XmlTag& tag, std::string_view size) {
    return tag.flag("hidden") || parse_number(tag.text(size), '.') == 0.0;
  }

  void open_outside_data(const XmlTag& tag) {
    in_data_ = tag.name == "sheetData";
    if (tag.name == "sheetView") shows_zeros_ = tag.flag("showZeros", true);
    if (tag.name == "col" && is_hidden(tag, "width")) {
      grid_.hidden.add_columns(tag.whole("min", 1) - 1, tag.whole("max"));
    }
  }

  void open_row(const XmlTag& tag) {
    const std::size_t next = tag.whole("r", line_ + 1);
    if (next <= line_ || next > std::numeric_limits<std::uint32_t>::max()) {
      archive_.fail_damaged("its rows are out of order");
    }
    line_ = next;
    column_ = 0;
    hidden_ = is_hidden(tag, "ht");
  }

  void open_cell(const XmlTag& tag) {
    type_ = Type::number;
    style_ = 0;
    value_.clear();
    has_value_ = has_formula_ = has_own_text_ = false;
    tag.each_attribute([&](const char* name, const char* value) {
      if (name[0] == 0 || name[1] != 0) return;
      if (name[0] == 'r') column_ = column_of(value).value_or(column_);
      if (name[0] == 's') style_ = parse_index(value).value_or(0);
      if (name[0] == 't') type_ = type_named(value);
    });
  }

  bool lacks_result() const {
    if (has_own_text_) return false;
    if (value_.empty()) return type_ != Type::formula_text || !has_value_ || !context_.calculated;
    return !context_.calculated && parse_number(value_, '.') == 0.0 && type_ != Type::shared_text;
  }

  void add_cell() {
    if (column_ < grid_.open_cells()) archive_.fail_damaged("its cells are out of order");
    while (grid_.open_cells() < column_) grid_.add_cell("");
    if (has_formula_ && sums_up_column(formula_, column_)) {
      grid_.mark(Marking::summary_formula);
      return grid_.add_cell("");
    }
    if (has_formula_ && lacks_result()) return grid_.add_cell(formula_);
    if (has_formula_ && context_.stale) grid_.source.stale_formulas = true;
    const CellStyles& styles = context_.styles;
    if (has_own_text_) return styles.add_text(take_text(), style_, grid_);
    if (type_ == Type::number && is_short_decimal(value_) && styles.is_plain(style_)) {
      return grid_.add_cell(value_, true);
    }
    const std::string_view value = trimmed(value_);
    if (type_ == Type::number) {
      if (const auto number = parse_number(value, '.')) {
        return styles.add_number(*number, style_, shows_zeros_, grid_);
      }
    }
    if (value.empty()) return grid_.add_cell("");
    if (type_ == Type::shared_text) {
      const std::size_t index = parse_index(value).value_or(context_.texts.size());
      if (index >= context_.texts.size()) archive_.fail_damaged("a cell's text is missing");
      return styles.add_text(context_.texts[index], style_, grid_);
    }
    RichText text;
    const bool is_true = value == "1" || value == "true";
    text.append(type_ != Type::truth ? unescaped(value) : is_true ? "TRUE" : "FALSE", {});
    styles.add_text(text, style_, grid_);
  }

  const ZipArchive& archive_;
  const XlsxContext& context_;
  Grid& grid_;
  bool shows_zeros_ = true;
  bool in_data_ = false;

  std::size_t line_ = 0;
  bool hidden_ = false;

  std::size_t column_ = 0;
  Type type_ = Type::number;
  std::size_t style_ = 0;
  std::string value_;
  std::string formula_;
  bool has_value_ = false;
  bool has_formula_ = false;
  bool has_own_text_ = false;
};

}  // namespace

std::vector<RichText> read_shared_texts(const ZipArchive& archive, const std::string& part) {
  SharedTextsHandler handler;
  stream_xml(archive, part, handler);
  return std::move(handler.texts);
}

void read_xlsx_sheet(const ZipArchive& archive, const std::string& part, const XlsxContext& context,
                     Grid& grid) {
  SheetHandler handler(archive, context, grid);
  stream_xml(archive, part, handler);
  if (grid.open_cells() > 0) archive.fail_damaged("it has cells outside its rows");
}

}  // namespace brine::io
