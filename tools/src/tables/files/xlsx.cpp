#include <algorithm>
#include <charconv>
#include <map>

#include "brine/base/diagnostics.hpp"
#include "brine/base/internal/text.hpp"
#include "tables/files/workbook.hpp"
#include "tables/files/xlsx_sheet.hpp"
#include "tables/files/xml_stream.hpp"

namespace brine::io {
namespace {

struct Relationship {
  std::string type;  ///< The last word of its URI, such as "worksheet".
  std::string part;
};

/// From a URI that is relative to the folder of `source`, or starts at the root.
std::string target_part(const std::string& source, std::string_view target) {
  std::string name;
  for (std::size_t at = 0; at < target.size(); ++at) {
    const std::string_view code = target.substr(at + 1, 2);
    unsigned char byte = target[at] == '\\' ? '/' : target[at];
    if (byte == '%') at += std::from_chars(code.begin(), code.end(), byte, 16).ptr - code.begin();
    name += static_cast<char>(byte);
  }
  const auto path = std::filesystem::path("/" + source).parent_path() / name;
  return path.lexically_normal().relative_path().generic_string();
}

/// Those of a part by their ids, or those of the package for an empty name.
std::map<std::string, Relationship> relationships(const ZipArchive& archive,
                                                  const std::string& source) {
  const std::size_t name = source.rfind('/') + 1;
  const std::string list = source.substr(0, name) + "_rels/" + source.substr(name) + ".rels";
  std::map<std::string, Relationship> found;
  if (!archive.size(list)) return found;
  visit_tags(archive, list, [&](const XmlTag& tag) {
    if (tag.name != "Relationship" || tag.text("TargetMode") == "External") return;
    const std::string_view type = tag.text("Type");
    std::string part = target_part(source, tag.text("Target"));
    // The format keeps "%20" in the names of parts, but not every program does.
    if (!archive.size(part)) part = target_part(source, "") + std::string(tag.text("Target"));
    found[std::string(tag.text("Id"))] = {std::string(type.substr(type.rfind('/') + 1)), part};
  });
  return found;
}

std::optional<std::string> part_of_type(const std::map<std::string, Relationship>& links,
                                        std::string_view type) {
  for (const auto& [id, link] : links) {
    if (link.type == type) return link.part;
  }
  return std::nullopt;
}

std::string workbook_part(const ZipArchive& archive, const std::string& name) {
  const auto refuse = [&](const std::string& format, const std::string& program) {
    return InputError(name + ": this is " + format + ", which brine does not read; open it in " +
                      program + " and save it as .xlsx or .csv");
  };
  if (archive.size("content.xml") && archive.size("mimetype")) {
    throw refuse("an OpenDocument file (.ods)", "LibreOffice or Excel");
  }
  if (archive.size("Index/Document.iwa")) throw refuse("a Numbers file (.numbers)", "Numbers");
  std::string part =
      part_of_type(relationships(archive, ""), "officeDocument").value_or("xl/workbook.xml");
  if (lower_case(part).ends_with(".bin") || archive.size("xl/workbook.bin")) {
    throw refuse("a binary Excel workbook (.xlsb)", "Excel or LibreOffice");
  }
  if (part.starts_with("word/")) {
    throw InputError(name + ": this is a Word document; copy its table into an .xlsx or .csv file");
  }
  return part;
}

class XlsxWorkbook final : public Workbook {
 public:
  XlsxWorkbook(std::string bytes, const std::filesystem::path& file)
      : archive_(std::move(bytes), file.string()) {
    const std::string book = workbook_part(archive_, file.string());
    const auto links = relationships(archive_, book);
    visit_tags(archive_, book, [&](const XmlTag& tag) {
      if (tag.name == "sheet") add_sheet(tag, links);
      if (tag.depth != 2) return;
      if (tag.name == "workbookPr") context_.styles.dates_from_1904 = tag.flag("date1904");
      if (tag.name == "calcPr") read_calculation(tag);
    });
    if (sheets_.empty()) archive_.fail_damaged("it has no sheet");
    if (const auto part = part_of_type(links, "styles")) read_styles(*part);
    if (const auto part = part_of_type(links, "sharedStrings")) {
      context_.texts = read_shared_texts(archive_, *part);
    }
  }

  std::vector<Sheet> sheets() const override { return sheets_; }

  void read(std::size_t sheet, Grid& grid) const override {
    read_xlsx_sheet(archive_, parts_[sheet], context_, grid);
  }

 private:
  void add_sheet(const XmlTag& tag, const std::map<std::string, Relationship>& links) {
    const auto link = links.find(std::string(tag.text("id")));
    // Passing over it would make another sheet the first.
    if (link == links.end()) archive_.fail_damaged("a sheet is missing");
    if (link->second.type != "worksheet") return;
    constexpr std::size_t large_bytes = 20'000;
    sheets_.push_back({std::string(tag.text("name")), tag.text("state", "visible") != "visible",
                       archive_.size(link->second.part).value_or(0) > large_bytes});
    parts_.push_back(link->second.part);
  }

  void read_calculation(const XmlTag& tag) {
    context_.stale = (tag.text("calcMode") == "manual" && !tag.flag("calcOnSave", true)) ||
                     !tag.flag("calcCompleted", true);
    context_.calculated = !context_.stale && !tag.flag("fullCalcOnLoad");
  }

  void read_styles(const std::string& part) {
    std::string list;
    std::vector<Font> fonts;
    std::vector<std::pair<std::size_t, std::size_t>> formats_and_fonts;
    visit_tags(archive_, part, [&](const XmlTag& tag) {
      if (tag.depth == 2) list = tag.name;
      if (list == "numFmts" && tag.name == "numFmt") {
        context_.styles.define_format(tag.whole("numFmtId"), tag.text("formatCode"));
      } else if (list == "fonts" && tag.name == "font") {
        fonts.emplace_back();
      } else if (list == "fonts" && tag.name == "strike" && !fonts.empty()) {
        fonts.back().struck_out = tag.flag("val", true);
      } else if (list == "cellXfs" && tag.name == "xf") {
        formats_and_fonts.emplace_back(tag.whole("numFmtId"), tag.whole("fontId"));
      }
    });
    for (const Font& font : fonts) context_.styles.add_font(font);
    for (const auto& [format, font] : formats_and_fonts) context_.styles.add_style(format, font);
  }

  ZipArchive archive_;
  std::vector<Sheet> sheets_;
  std::vector<std::string> parts_;
  XlsxContext context_;
};

}  // namespace

std::unique_ptr<Workbook> open_xlsx(std::string bytes, const std::filesystem::path& file) {
  return std::make_unique<XlsxWorkbook>(std::move(bytes), file);
}

}  // namespace brine::io
