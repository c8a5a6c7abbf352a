#include <fmt/core.h>

#include <sstream>

#include "brine/base/internal/warnings.hpp"
#include "brine/bn/formats.hpp"
#include "cli/command.hpp"
#include "cli/network_input.hpp"
#include "report/files.hpp"
#include "report/format.hpp"
#include "tables/evidence/evidence.hpp"

namespace brine::cli {
namespace {

/// The text of the UAI evidence file; empty if no evidence was given.
std::string evidence_text(const Arguments& arguments, bn::Format format, NetworkInput& input) {
  if (!arguments.has("--observe") && !arguments.has("--evidence")) return "";
  if (format != bn::Format::uai) {
    throw InputError("evidence can be written only beside a .uai file; other formats hold none");
  }
  bn::Evidence evidence;
  if (const std::string file = arguments.text("--evidence"); arguments.has("--evidence")) {
    const std::vector<bn::Evidence> sets = io::read_evidence(file, input.network);
    if (sets.size() > 1) {
      throw InputError(fmt::format("{}: the file holds {} sets of evidence; one can be written",
                                   file, sets.size()));
    }
    evidence = sets[0];
    input.records.push_back(
        {file, report::format_count(evidence.observations().size(), "observation"), {}});
  }
  for (const std::string& text : arguments.texts("--observe")) {
    evidence.add(io::parse_observation(input.network, text, bn::Observation::Kind::hard));
  }
  std::ostringstream out;
  bn::write_uai_evidence(out, input.network, evidence);
  return out.str();
}

report::Document run_convert(const Arguments& arguments) {
  const std::string target = arguments.text("OUT");
  const bn::Format format = bn::format_of(target);
  NetworkInput input = load_network(arguments, "IN");
  const std::string evidence = evidence_text(arguments, format, input);

  report::Document document;
  document.title = "Conversion of " + input.network.name;
  document.inputs = input.records;
  document.warnings = input.warnings;
  const auto write = [&](std::ostream& out) {
    const Warnings warnings = bn::write_network(out, input.network, format);
    append(document.warnings, warnings);
  };
  std::vector<report::OutputFile> files{{target, write}};
  if (!evidence.empty())
    files.push_back({target + ".evid", [&](std::ostream& out) { out << evidence; }});
  report::write_files(files, input.records);
  document.answer = fmt::format("Wrote {} to {}.",
                                report::format_count(input.network.size(), "variable"), target);
  document.result["file"] = target;
  document.result["variables"] = input.network.size();
  if (!evidence.empty()) {
    document.summary.emplace_back(
        report::Paragraph{fmt::format("The evidence is in {}.evid.", target)});
    document.result["evidence_file"] = target + ".evid";
  }
  return document;
}

}  // namespace

Command convert_command() {
  return {.name = "convert",
          .help =
              "Convert a network between BIF, XMLBIF, NET, XDSL and UAI, or to DOT. A study "
              "converts to the network that it builds",
          .example = "brine convert pier.toml pier.xdsl",
          .options = {{"IN", "A network, or a study"},
                      {"OUT", "The file to write; its extension gives the format"},
                      {"-e,--observe", "NAME=STATE, written to OUT.evid beside a UAI file", "VALUE",
                       repeated},
                      {"--evidence", "A JSON or UAI evidence file, likewise", "FILE"}},
          .run = run_convert};
}

}  // namespace brine::cli
