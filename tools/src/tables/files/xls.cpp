#include <algorithm>
#include <bit>
#include <cstdint>
#include <deque>
#include <utility>

#include "brine/base/diagnostics.hpp"
#include "brine/base/internal/utf8.hpp"
#include "tables/files/cell_styles.hpp"
#include "tables/files/compound_file.hpp"
#include "tables/files/text_file.hpp"
#include "tables/files/workbook.hpp"

// Workbooks of Excel 95 and of 97 to 2003. FreeXL, the library for them in Debian, gives a blank
// for each formula, and a fraction for each percentage.
namespace brine::io {
namespace {

[[noreturn]] void refuse_xls(const std::string& name) {
  throw InputError(name + ": this is not a whole .xls workbook; save it again as .xlsx or .csv");
}

[[noreturn]] void refuse_password(const std::string& name) {
  throw InputError(name + ": the workbook has a password; save a copy without one");
}

enum class XlsRecord : std::uint16_t {
  formula = 0x06,
  end = 0x0A,
  date_system = 0x22,
  password = 0x2F,
  font = 0x31,
  continuation = 0x3C,
  uncalculated = 0x5E,
  columns = 0x7D,
  sheet = 0x85,
  short_numbers = 0xBD,
  rich_text = 0xD6,
  style = 0xE0,
  shared_texts = 0xFC,
  shared_text = 0xFD,
  calculator = 0x1C1,
  number = 0x203,
  text = 0x204,
  truth_or_error = 0x205,
  formula_text = 0x207,
  row = 0x208,
  window = 0x23E,
  short_number = 0x27E,
  format = 0x41E,
  start = 0x809
};

/// A text as a workbook stores it.
struct XlsText {
  struct Run {
    std::size_t start;
    std::size_t font;
  };

  std::string letters;  ///< Two bytes each if `unicode`, and else one.
  bool unicode = true;
  std::vector<Run> runs;

  RichText shown(const CellStyles& styles, const std::string& name) const {
    const std::size_t width = unicode ? 2 : 1;
    RichText result;
    std::size_t at = 0;
    Font font;
    for (std::size_t i = 0; i <= runs.size(); ++i) {
      const std::size_t next = i < runs.size() ? runs[i].start * width : letters.size();
      const std::size_t end = std::clamp(next, at, letters.size());
      const std::string_view run = std::string_view(letters).substr(at, end - at);
      if (!run.empty()) result.append(unicode ? from_utf16(run, name) : as_utf8(run), font);
      at = end;
      if (i < runs.size()) font = styles.font(runs[i].font);
    }
    return result;
  }
};

/// Walks the records of a workbook's stream, and the fields of each.
class XlsCursor {
 public:
  XlsCursor(std::string_view stream, std::size_t start, const std::string& name)
      : rest_(stream.substr(std::min(start, stream.size()))), name_(name) {
    if (next() != XlsRecord::start) refuse_xls(name_);
  }

  XlsRecord next() {
    const std::size_t size = little_endian(rest_, 2, 2);
    if (rest_.size() < 4 + size) refuse_xls(name_);
    const auto type = static_cast<XlsRecord>(little_endian(rest_, 0, 2));
    fields_ = rest_.substr(4, size);
    rest_.remove_prefix(4 + size);
    return type;
  }

  std::size_t left() const { return fields_.size(); }
  bool has_more() const {
    return left() > 0 ||
           static_cast<XlsRecord>(little_endian(rest_, 0, 2)) == XlsRecord::continuation;
  }

  std::size_t whole(std::size_t size) {
    std::size_t value = 0;
    for (std::size_t i = 0; i < size; ++i) value |= std::size_t{byte()} << 8 * i;
    return value;
  }

  /// `unicode` is false for Excel 95.
  XlsText text(std::size_t length_bytes, bool unicode) {
    const std::size_t length = whole(length_bytes);
    const unsigned flags = unicode ? byte() : 0;
    const std::size_t runs = (flags & 8U) != 0 ? whole(2) : 0;
    const std::size_t phonetic = (flags & 4U) != 0 ? whole(4) : 0;
    bool wide = (flags & 1U) != 0;
    XlsText result{.unicode = unicode};
    for (std::size_t i = 0; i < length; ++i) {
      // Each continuation says anew how wide its letters are.
      if (unicode && left() == 0) wide = (byte() & 1U) != 0;
      result.letters += static_cast<char>(byte());
      if (unicode) result.letters += static_cast<char>(wide ? byte() : 0);
    }
    add_runs(runs, 2, result);
    skip(phonetic);
    return result;
  }

  /// Each of a run's two fields has `size` bytes.
  void add_runs(std::size_t count, std::size_t size, XlsText& text) {
    for (std::size_t i = 0; i < count; ++i) text.runs.push_back({whole(size), whole(size)});
  }

  void skip(std::size_t bytes) {
    for (std::size_t i = 0; i < bytes; ++i) byte();
  }

 private:
  unsigned byte() {
    while (fields_.empty()) {
      if (next() != XlsRecord::continuation) refuse_xls(name_);
    }
    const auto value = static_cast<unsigned char>(fields_.front());
    fields_.remove_prefix(1);
    return value;
  }

  std::string_view rest_;
  std::string_view fields_;
  const std::string& name_;
};

/// An integer or the high end of a double, either of them perhaps in hundredths.
double short_number(std::uint32_t bits) {
  const double value = (bits & 2U) != 0 ? static_cast<std::int32_t>(bits) >> 2
                                        : std::bit_cast<double>(std::uint64_t{bits & ~3U} << 32U);
  return (bits & 1U) != 0 ? value / 100 : value;
}

RichText truth_or_error(std::size_t code, bool error) {
  if (!error) return {code != 0 ? "TRUE" : "FALSE"};
  return {code == 0x2A ? "#N/A" : code == 0x07 ? "#DIV/0!" : code == 0x17 ? "#REF!" : "#VALUE!"};
}

struct XlsCell {
  std::size_t row = 0;
  std::size_t column = 0;
  std::size_t style = 0;
  std::optional<double> number;
  const RichText* text = nullptr;
  bool formula = false;
};

struct XlsSheet {
  std::vector<XlsCell> cells;
  /// Those that are not the workbook's shared ones.
  std::deque<RichText> texts;
  HiddenCells hidden;
  bool shows_zeros = true;
  bool stale = false;

  const RichText* keep(RichText text) { return &texts.emplace_back(std::move(text)); }
};

/// Takes the record if it says how the sheet is shown.
void read_xls_view(XlsRecord type, XlsCursor& in, XlsSheet& sheet) {
  if (type == XlsRecord::uncalculated) sheet.stale = true;
  if (type == XlsRecord::window) sheet.shows_zeros = (in.whole(2) & 0x10U) != 0;
  if (type == XlsRecord::row && in.left() >= 14) {
    const std::size_t line = in.whole(2) + 1;
    in.skip(10);
    if ((in.whole(2) & 0x20U) != 0) sheet.hidden.lines.push_back(line);
  }
  if (type == XlsRecord::columns && in.left() >= 10) {
    const std::size_t first = in.whole(2);
    const std::size_t last = in.whole(2);
    in.skip(4);
    if ((in.whole(2) & 1U) != 0) sheet.hidden.add_columns(first, last + 1);
  }
}

class XlsWorkbook final : public Workbook {
 public:
  XlsWorkbook(std::string stream, std::string name)
      : stream_(std::move(stream)), name_(std::move(name)) {
    XlsCursor in(stream_, 0, name_);
    unicode_ = in.whole(2) >= 0x600;
    for (XlsRecord type = in.next(); type != XlsRecord::end; type = in.next()) {
      if (type == XlsRecord::password) refuse_password(name_);
      if (type == XlsRecord::calculator) calculated_ = true;
      if (type == XlsRecord::date_system) styles_.dates_from_1904 = in.whole(2) != 0;
      if (type == XlsRecord::font) add_font(in);
      if (type == XlsRecord::style) {
        const std::size_t font = in.whole(2);
        styles_.add_style(in.whole(2), font);
      }
      if (type == XlsRecord::sheet) add_sheet(in);
      if (type == XlsRecord::format) {
        const std::size_t format = in.whole(2);
        styles_.define_format(format, shown(in.text(unicode_ ? 2 : 1, unicode_)).text);
      }
      if (type == XlsRecord::shared_texts) {
        const std::size_t count = in.whole(8) >> 32U;
        while (texts_.size() < count && in.has_more()) texts_.push_back(shown(in.text(2, true)));
      }
    }
  }

  std::vector<Sheet> sheets() const override { return sheets_; }

  void read(std::size_t sheet, Grid& grid) const override {
    XlsSheet content = read_records(starts_[sheet]);
    std::vector<XlsCell>& cells = content.cells;
    grid.hidden = std::move(content.hidden);
    std::ranges::sort(grid.hidden.lines);
    std::ranges::stable_sort(cells, {},
                             [](const XlsCell& c) { return std::pair(c.row, c.column); });
    // A program that writes formulas and cannot calculate them saves a blank or 0 for each.
    const bool calculated =
        calculated_ || std::ranges::any_of(cells, [](const XlsCell& cell) {
          return cell.formula && (cell.number.value_or(0) != 0 || cell.text != nullptr);
        });
    for (std::size_t i = 0; i < cells.size(); ++i) {
      const XlsCell& cell = cells[i];
      constexpr std::size_t most_columns = 256;
      if (cell.column < grid.open_cells() || cell.column >= most_columns) refuse_xls(name_);
      while (grid.open_cells() < cell.column) grid.add_cell("");
      if (cell.formula && content.stale) grid.source.stale_formulas = true;
      if (cell.formula && !calculated) {
        grid.add_cell("=...");
      } else if (cell.number) {
        styles_.add_number(*cell.number, cell.style, content.shows_zeros, grid);
      } else {
        styles_.add_text(cell.text != nullptr ? *cell.text : RichText{}, cell.style, grid);
      }
      if (i + 1 == cells.size() || cells[i + 1].row != cell.row) grid.end_row(cell.row + 1);
    }
  }

 private:
  RichText shown(const XlsText& text) const { return text.shown(styles_, name_); }

  void add_font(XlsCursor& in) {
    in.skip(2);
    const bool struck_out = (in.whole(2) & 8U) != 0;
    in.skip(4);
    const std::size_t escapement = in.whole(2);
    styles_.add_font({escapement == 1, struck_out, escapement == 2});
    // The format has no font number 4.
    if (++fonts_ == 4) styles_.add_font({});
  }

  void add_sheet(XlsCursor& in) {
    const std::size_t start = in.whole(4);
    const bool hidden = (in.whole(1) & 3U) != 0;
    if (const bool chart_or_macro = in.whole(1) != 0; chart_or_macro) return;
    if (std::ranges::count(starts_, start) > 0) refuse_xls(name_);
    sheets_.push_back({shown(in.text(1, unicode_)).text, hidden});
    starts_.push_back(start);
  }

  XlsSheet read_records(std::size_t start) const {
    XlsCursor in(stream_, start, name_);
    XlsSheet sheet;
    std::vector<XlsCell>& cells = sheet.cells;
    const auto add = [&]() -> XlsCell& {
      return cells.emplace_back(XlsCell{in.whole(2), in.whole(2), in.whole(2)});
    };
    // A chart on the sheet has a start and an end of its own, and numbers between them.
    for (int depth = 1; depth > 0;) {
      const XlsRecord type = in.next();
      depth += type == XlsRecord::start ? 1 : type == XlsRecord::end ? -1 : 0;
      if (depth != 1) continue;
      if (type == XlsRecord::number) {
        XlsCell& cell = add();
        cell.number = std::bit_cast<double>(std::uint64_t{in.whole(8)});
      } else if (type == XlsRecord::short_number || type == XlsRecord::short_numbers) {
        const std::size_t row = in.whole(2);
        for (std::size_t column = in.whole(2); in.left() >= 6; ++column) {
          cells.push_back({row, column, in.whole(2), short_number(in.whole(4))});
        }
      } else if (type == XlsRecord::shared_text) {
        XlsCell& cell = add();
        const std::size_t index = in.whole(4);
        if (index >= texts_.size()) refuse_xls(name_);
        cell.text = &texts_[index];
      } else if (type == XlsRecord::text || type == XlsRecord::rich_text) {
        XlsCell& cell = add();
        XlsText text = in.text(2, unicode_);
        const std::size_t size = unicode_ ? 2 : 1;
        if (type == XlsRecord::rich_text) in.add_runs(in.whole(size), size, text);
        cell.text = sheet.keep(shown(text));
      } else if (type == XlsRecord::truth_or_error) {
        XlsCell& cell = add();
        const std::size_t code = in.whole(1);
        cell.text = sheet.keep(truth_or_error(code, in.whole(1) != 0));
      } else if (type == XlsRecord::formula) {
        XlsCell& cell = add();
        set_formula_result(in.whole(8), cell, sheet);
      } else if (type == XlsRecord::formula_text && !cells.empty()) {
        cells.back().text = sheet.keep(shown(in.text(2, unicode_)));
      } else {
        read_xls_view(type, in, sheet);
      }
    }
    return sheet;
  }

  /// A result that is no number looks like a NaN. Text comes in a record of its own.
  static void set_formula_result(std::uint64_t bits, XlsCell& cell, XlsSheet& sheet) {
    cell.formula = true;
    const std::uint64_t kind = bits & 0xFFU;
    if (bits >> 48U != 0xFFFF) {
      cell.number = std::bit_cast<double>(bits);
    } else if (kind == 1 || kind == 2) {
      cell.text = sheet.keep(truth_or_error(bits >> 16U & 0xFFU, kind == 2));
    }
  }

  std::string stream_;
  std::string name_;
  bool unicode_ = true;
  bool calculated_ = false;
  CellStyles styles_;
  std::size_t fonts_ = 0;
  std::vector<RichText> texts_;
  std::vector<Sheet> sheets_;
  std::vector<std::size_t> starts_;
};

}  // namespace

std::unique_ptr<Workbook> open_xls(std::string_view bytes, const std::filesystem::path& file) {
  for (const char* name : {"Workbook", "Book"}) {
    if (auto stream = compound_stream(bytes, name)) {
      return std::make_unique<XlsWorkbook>(std::move(*stream), file.string());
    }
  }
  // An .xlsx workbook with a password comes in this container too.
  if (compound_stream(bytes, "EncryptionInfo")) refuse_password(file.string());
  refuse_xls(file.string());
}

}  // namespace brine::io
