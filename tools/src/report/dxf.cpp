#include "report/dxf.hpp"

#include <fmt/core.h>

#include <bit>
#include <ostream>
#include <string>

#include "report/escape.hpp"

namespace brine::report {
namespace {

/// Each with its number in CAD's list of colours.
constexpr std::array<std::pair<const char*, int>, 4> dxf_layers{
    {{"REPAIR", 1}, {"REPAIR-HOLES", 3}, {"REPAIR-LABELS", 7}, {"GRID", 8}}};

/// Takes the first letter off valid UTF-8.
char32_t take_letter(std::string_view& text) {
  const auto first = static_cast<unsigned char>(text[0]);
  const int length = std::max(std::countl_one(first), 1);
  char32_t letter = length == 1 ? first : first & (0x7FU >> length);
  for (int i = 1; i < length; ++i)
    letter = letter << 6U | (static_cast<unsigned char>(text[i]) & 0x3FU);
  text.remove_prefix(length);
  return letter;
}

/// In Windows-1252 and on one line. "%%", "^" and a backslash would start a code, so they are
/// escaped.
std::string dxf_text(std::string_view written) {
  // A value has at most 255 bytes.
  constexpr std::size_t longest = 240;
  const std::string valid = printable(written);
  const bool has_percent_code = valid.find("%%") != std::string::npos;
  std::string text;
  std::string_view rest = valid;
  while (!rest.empty() && text.size() < longest) {
    const char32_t letter = take_letter(rest);
    if (letter == '%' && has_percent_code) {
      text += "%%%";
    } else if (letter == '^') {
      text += "^ ";
    } else if (letter == '\\' || letter > 0xFF) {
      text += fmt::format("\\U+{:04X}", letter > 0xFFFF ? 0xFFFDU : static_cast<unsigned>(letter));
    } else {
      text += letter < ' ' ? ' ' : static_cast<char>(letter);
    }
  }
  return rest.empty() ? text : text + "...";
}

}  // namespace

DxfWriter::DxfWriter(std::ostream& out) : out_(out) {
  out_
      << "0\nSECTION\n2\nHEADER\n9\n$ACADVER\n1\nAC1009\n9\n$DWGCODEPAGE\n3\nANSI_1252\n0\nENDSEC\n"
         "0\nSECTION\n2\nTABLES\n0\nTABLE\n2\nLTYPE\n70\n1\n"
         "0\nLTYPE\n2\nCONTINUOUS\n70\n0\n3\nSolid line\n72\n65\n73\n0\n40\n0.0\n0\nENDTAB\n"
         "0\nTABLE\n2\nLAYER\n70\n"
      << dxf_layers.size() << '\n';
  for (const auto& [name, colour] : dxf_layers)
    out_ << fmt::format("0\nLAYER\n2\n{}\n70\n0\n62\n{}\n6\nCONTINUOUS\n", name, colour);
  out_ << "0\nENDTAB\n0\nENDSEC\n0\nSECTION\n2\nENTITIES\n";
}

void DxfWriter::entity(const char* type, Layer layer, Point at) {
  out_ << fmt::format("0\n{}\n8\n{}\n10\n{:.4f}\n20\n{:.4f}\n", type,
                      dxf_layers.at(static_cast<std::size_t>(layer)).first, at[0], at[1]);
}

void DxfWriter::polygon(Layer layer, std::span<const Point> corners) {
  entity("POLYLINE", layer, {});
  out_ << "66\n1\n70\n1\n";
  for (const Point& corner : corners) entity("VERTEX", layer, corner);
  out_ << "0\nSEQEND\n";
}

void DxfWriter::line(Layer layer, Point from, Point to) {
  entity("LINE", layer, from);
  out_ << fmt::format("11\n{:.4f}\n21\n{:.4f}\n", to[0], to[1]);
}

void DxfWriter::text(Layer layer, Point at, double height, std::string_view text) {
  entity("TEXT", layer, at);
  out_ << fmt::format("40\n{:.4f}\n1\n{}\n", height, dxf_text(text));
}

void DxfWriter::finish() { out_ << "0\nENDSEC\n0\nEOF\n"; }

}  // namespace brine::report
