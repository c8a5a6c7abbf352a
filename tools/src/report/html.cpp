#include "report/html.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <ostream>
#include <utility>

#include "brine/base/execution.hpp"
#include "report/escape.hpp"
#include "report/format.hpp"
#include "report/plain_text.hpp"

namespace brine::report {
namespace {

constexpr std::size_t most_rows_shown = 1000;

constexpr std::string_view page_head = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<style>
body { max-width: 760px; margin: 0 auto; padding: 40px 20px; color: #1d2733; background: #fff;
       font: 15px/1.5 Helvetica, Arial, sans-serif; overflow-wrap: break-word; }
h1 { margin: 0; font-size: 24px; line-height: 1.25; }
.kind { margin: 2px 0 0; color: #566270; }
h1.appendix { margin-top: 56px; font-size: 20px; }
h2 { margin: 36px 0 12px; padding-bottom: 4px; border-bottom: 1px solid #c9d0d7; font-size: 18px; }
h3 { margin: 20px 0 4px; font-size: 14px; }
.answer { margin: 10px 0 20px; padding: 14px 18px; border-left: 4px solid #0072b2;
          background: #eef5fa; font-size: 17px; line-height: 1.45; }
.warning { margin: 8px 0; padding: 8px 14px; border-left: 4px solid #e69f00; background: #fdf6e5; }
.note, .warning code { color: #566270; font-size: 13px; }
a { color: #005f95; }
figure { margin: 18px 0; }
figure > svg { display: block; max-width: 100%; height: auto; }
figure.small { display: inline-block; box-sizing: border-box; width: 50%; min-width: 300px;
               margin: 8px 0; padding-right: 8px; vertical-align: bottom; }
.table { margin: 8px 0 18px; overflow-x: auto; }
table { min-width: 55%; border-collapse: collapse; font-size: 13.5px; }
th, td { padding: 4px 9px; border-bottom: 1px solid #e6eaee; text-align: left; }
th { border-bottom-color: #7d8894; vertical-align: bottom; }
td { vertical-align: top; }
th:first-child, td:first-child { padding-left: 2px; }
.number { text-align: right; font-variant-numeric: tabular-nums; }
td.number { white-space: nowrap; }
pre { padding: 10px 14px; background: #f4f6f8; font-size: 12.5px; white-space: pre-wrap; }
ul, ol { margin: 4px 0; padding-left: 24px; }
ol li { margin: 4px 0; }
.long { overflow-wrap: anywhere; }
@page { size: A4; margin: 16mm; @bottom-right { content: counter(page) " of " counter(pages); font: 8pt Arial; } }
@media print {
  body { padding: 0; font-size: 10pt; orphans: 1; widows: 1; }
  p { orphans: 2; widows: 2; }
  h1 { font-size: 16pt; }
  h1.appendix { margin-top: 0; break-before: page; }
  .answer { margin-bottom: 10px; font-size: 11pt; }
  h2 { margin-top: 24px; font-size: 12pt; }
  h3 { font-size: 10pt; }
  table { font-size: 8.5pt; }
  th, td { padding: 2px 7px; }
  .table { overflow: visible; }
  h2, h3, h2 + p:not(.warning) { break-after: avoid; }
  figure, tr, pre, .warning, .short { break-inside: avoid; }
  ul, ol { break-before: avoid; }
  a { color: inherit; text-decoration: none; }
}
</style>
)";

/// A line may end inside a word too long for a page.
std::string html_words(std::string_view text) {
  constexpr std::size_t longest_whole = 28;
  std::string html;
  while (!text.empty()) {
    const std::string_view word =
        text.substr(0, std::max<std::size_t>(text.find_first_of(" \n"), 1));
    if (text_width(word) > longest_whole) {
      html += fmt::format(R"(<span class="long">{}</span>)", markup_text(word));
    } else {
      html += markup_text(word);
    }
    text.remove_prefix(word.size());
  }
  return html;
}

std::string html_element(std::string_view tag, std::string_view text, std::string_view kind = "") {
  const std::string attribute = kind.empty() ? "" : fmt::format(" class=\"{}\"", kind);
  const bool is_verbatim = tag == "pre" || tag == "code" || tag == "h1";
  return fmt::format("<{0}{1}>{2}</{0}>", tag, attribute,
                     html_words(is_verbatim ? std::string(text) : typeset(text)));
}

void write_columns(std::ostream& out, const Table& table, const std::vector<std::size_t>& columns,
                   std::size_t rows) {
  constexpr std::size_t most_rows_kept_together = 16;
  std::vector<std::string_view> kinds(table.columns.size());
  out << "<div class=\"table" << (rows <= most_rows_kept_together ? " short" : "")
      << "\"><table>\n<thead><tr>";
  for (const std::size_t column : columns) {
    kinds[column] = is_numeric_column(table, column) ? "number" : "";
    out << html_element("th", table.columns[column], kinds[column]);
  }
  out << "</tr></thead>\n<tbody>\n";
  for (std::size_t row = 0; row < rows; ++row) {
    out << "<tr>";
    for (const std::size_t column : columns)
      out << html_element("td", cell_text(table.rows[row].at(column)), kinds[column]);
    out << "</tr>\n";
  }
  out << "</tbody></table></div>\n";
}

/// A table too wide for a page is continued beneath, with its first column again.
void write_table(std::ostream& out, const Table& table) {
  constexpr std::size_t most_columns = 9;
  if (!table.title.empty()) out << html_element("h3", table.title);
  const std::size_t shown = std::min(table.rows.size(), most_rows_shown);
  std::size_t next = 1;
  do {
    std::vector<std::size_t> columns{0};
    while (next < table.columns.size() && columns.size() < most_columns) columns.push_back(next++);
    write_columns(out, table, columns, shown);
  } while (next < table.columns.size());
  if (shown == table.rows.size()) return;
  out << html_element(
      "p", fmt::format("These are the first {} of {} rows.", shown, table.rows.size()), "note");
}

void write_block(std::ostream& out, const Block& block, const std::vector<Figure>& figures) {
  if (const auto* paragraph = std::get_if<Paragraph>(&block)) {
    out << html_element("p", paragraph->text) << '\n';
  } else if (const auto* snippet = std::get_if<Snippet>(&block)) {
    out << html_element("pre", snippet->text) << '\n';
  } else if (const auto* table = std::get_if<Table>(&block)) {
    write_table(out, *table);
  } else {
    const auto* plot = std::get_if<Plot>(&block);
    out << (plot != nullptr && plot->small ? "<figure class=\"small\">" : "<figure>")
        << std::ranges::find(figures, &block, &Figure::block)->picture.element() << "</figure>";
  }
}

/// A message that starts with a key or a file's name keeps its small letter.
std::string as_sentence(std::string message) {
  const std::string first = message.substr(0, message.find(' '));
  if (std::ranges::count(std::array{"the", "a", "no", "inspection", "with"}, first) > 0)
    message[0] = static_cast<char>(message[0] - 'a' + 'A');
  return message + ".";
}

void write_remarks(std::ostream& out, const Warnings& remarks, const char* kind) {
  for (const Warning& remark : remarks) {
    out << "<p class=\"" << kind << "\">" << html_words(typeset(as_sentence(remark.message))) << ' '
        << html_element("code", "[" + remark.code + "]") << "</p>\n";
  }
}

void write_sections(std::ostream& out, const Document& document, const std::vector<Figure>& figures,
                    bool in_appendix) {
  for (const Section& section : document.sections) {
    if (section.in_appendix != in_appendix) continue;
    if (!section.heading.empty()) out << html_element("h2", section.heading) << '\n';
    for (const Block& block : section.blocks) write_block(out, block, figures);
  }
}

void write_first_page(std::ostream& out, const Document& document,
                      const std::vector<Figure>& figures) {
  out << html_element("h1", document.job.empty() ? document.title : document.job) << '\n';
  const std::string kind = (document.job.empty() ? "" : document.title + ". ") + document.dates;
  if (!kind.empty()) out << html_element("p", kind, "kind") << '\n';
  out << html_element("p", document.answer, "answer") << '\n';
  if (!document.warnings.empty()) {
    out << R"(<p class="warning">This answer comes with <a href="#warnings">)"
        << format_count(document.warnings.size(), "warning") << "</a>.</p>\n";
  }
  for (const Block& block : document.lead) write_block(out, block, figures);
  if (document.next_steps.empty()) return;
  out << "<h2>What to do next</h2>\n<ol>\n";
  for (const std::string& step : document.next_steps) out << html_element("li", step) << '\n';
  out << "</ol>\n";
}

void write_input_list(std::ostream& out, const std::vector<InputRecord>& inputs) {
  if (!inputs.empty()) out << "<h2>The files that were read</h2>\n";
  for (const InputRecord& input : inputs) {
    out << "<p>" << html_element("code", input.file.string()) << (input.summary.empty() ? "" : ": ")
        << markup_text(input.summary) << "</p>\n";
    if (input.left_out.empty()) continue;
    const std::size_t shown = std::min(input.left_out.size(), most_rows_shown);
    out << "<ul class=\"note\">\n";
    for (std::size_t i = 0; i < shown; ++i)
      out << html_element("li", "Left out: " + input.left_out[i]) << '\n';
    if (shown < input.left_out.size()) {
      out << "<li>And " << input.left_out.size() - shown << " more, which result.json lists.</li>";
    }
    out << "</ul>\n";
  }
}

}  // namespace

void write_html(std::ostream& out, const Document& document, const std::vector<Figure>& figures,
                const Provenance& provenance) {
  out << page_head << "<title>" << markup_text(document.job.empty() ? document.title : document.job)
      << "</title>\n</head>\n<body>\n";
  write_first_page(out, document, figures);
  bool needs_heading = !document.next_steps.empty();
  for (const Block& block : document.summary) {
    if (stands_elsewhere(block, document)) continue;
    if (std::exchange(needs_heading, false)) out << "<h2>Results</h2>\n";
    write_block(out, block, figures);
  }
  write_sections(out, document, figures, false);
  out << "<h2 id=\"warnings\">Warnings</h2>\n"
      << (document.warnings.empty() ? "<p>None.</p>\n" : "");
  write_remarks(out, document.warnings, "warning");
  if (!document.given.empty()) out << "<h2>Inputs</h2>\n";
  for (const Block& block : document.given) write_block(out, block, figures);
  if (!document.given.empty()) out << html_element("h1", "Appendix", "appendix") << '\n';
  if (!document.assumptions.empty()) out << "<h2>Method and assumptions</h2>\n";
  for (const Block& block : document.assumptions) write_block(out, block, figures);
  write_remarks(out, document.notes, "note");
  write_sections(out, document, figures, true);
  write_input_list(out, document.inputs);
  out << "<h2>Reproducing this report</h2>\n"
      << html_element(
             "p", fmt::format("It was made by brine version {} with seed {}. {} "
                              "gives the same numbers on any number of threads. On another kind of "
                              "processor, they may differ as they do with another seed.",
                              version(), provenance.seed,
                              provenance.command_line.empty()
                                  ? "A program gave it its input, and the same input"
                                  : "The command below"))
      << (provenance.command_line.empty() ? "" : html_element("pre", provenance.command_line))
      << "\n</body>\n</html>\n";
}

}  // namespace brine::report
