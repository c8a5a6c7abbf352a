#pragma once

#include <string>
#include <string_view>

/// Users' text, made safe for each kind of output. All of these replace bytes that are not UTF-8.
namespace brine::report {

/// Without control characters, which a terminal would obey. Line ends and tabs stay.
std::string printable(std::string_view text);
/// In its quotes.
std::string json_string(std::string_view text);
/// For the content or a quoted attribute of an HTML or SVG element.
std::string markup_text(std::string_view text);
/// Quoted where needed. Text that a spreadsheet would take for a formula gets a leading apostrophe.
std::string csv_field(std::string_view text);

/// For a page: whole words such as "m2/s" and "3e-12" get their raised figures.
std::string typeset(std::string_view text);

/// The number of characters in valid UTF-8.
std::size_t text_width(std::string_view text);

/// Fifteen digits hide the noise of unit conversions: 10 years, not 10.000000000000002.
void append_number(std::string& text, double value);

}  // namespace brine::report
