#include "brine/tools/infer.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "brine/base/internal/warnings.hpp"
#include "cli/command.hpp"
#include "cli/network_input.hpp"
#include "report/format.hpp"
#include "report/infer_document.hpp"
#include "tables/evidence/cases.hpp"
#include "tables/evidence/evidence.hpp"

namespace brine::cli {
namespace {

/// Evidence from --evidence and the command line holds in every case.
std::vector<InferCase> gather_cases(const Arguments& arguments, NetworkInput& input) {
  using Kind = bn::Observation::Kind;
  const bn::Network& network = input.network;
  std::vector<InferCase> cases;
  bn::Evidence common;
  if (const std::string file = arguments.text("--cases"); arguments.has("--cases")) {
    io::CaseTable table = io::read_cases(
        io::read_grid(file, arguments.table.sheet, arguments.table.sources), network);
    cases = std::move(table.cases);
    input.records.push_back(std::move(table.record));
    append(input.warnings, table.warnings);
  } else {
    arguments.refuse({"--sheet"}, "has a use only with --cases");
  }
  if (const std::string file = arguments.text("--evidence"); arguments.has("--evidence")) {
    const std::vector<bn::Evidence> sets = io::read_evidence(file, network);
    if (sets.size() == 1) {
      common = sets[0];
    } else if (!cases.empty()) {
      throw InputError(
          fmt::format("{}: the file holds {} sets of evidence; with --cases it may hold one", file,
                      sets.size()));
    }
    for (std::size_t i = 0; i < sets.size() && sets.size() > 1; ++i) {
      cases.push_back({sets[i], fmt::format("{}, set {}", file, i + 1)});
    }
    input.records.push_back(
        {file,
         sets.size() > 1 ? report::format_count(sets.size(), "case")
                         : report::format_count(common.observations().size(), "observation"),
         {}});
  }
  for (const auto& [option, kind] :
       {std::pair("--observe", Kind::hard), std::pair("--likelihood", Kind::likelihood),
        std::pair("--jeffrey", Kind::jeffrey)}) {
    for (const std::string& text : arguments.texts(option)) {
      common.add(io::parse_observation(network, text, kind));
    }
  }
  if (cases.empty()) cases.emplace_back();
  for (InferCase& one : cases) {
    for (const bn::Observation& seen : common.observations()) one.evidence.add(seen);
  }
  return cases;
}

InferOptions infer_options(const Arguments& arguments, const bn::Network& network) {
  InferOptions options{.most_probable_explanation = arguments.has("--mpe"),
                       .skip_impossible = arguments.has("--skip-impossible")};
  std::vector<bn::VariableId> asked;
  for (const std::string& text : arguments.texts("--query")) {
    for (const bn::VariableId id : io::parse_variables(network, text)) {
      if (std::find(asked.begin(), asked.end(), id) == asked.end()) asked.push_back(id);
    }
  }
  if (!asked.empty()) options.marginals = asked;
  for (const std::string& text : arguments.texts("--joint")) {
    options.joints.push_back(io::parse_variables(network, text));
  }
  for (const std::string& text : arguments.texts("--mutual-information")) {
    const auto ids = io::parse_variables(network, text);
    if (ids.size() > 2) {
      throw InputError(
          fmt::format("--mutual-information is \"{}\"; it takes one name or two", text));
    }
    if (ids.size() == 2) options.mutual_information.emplace_back(ids[0], ids[1]);
    for (bn::VariableId other = 0; other < network.size() && ids.size() == 1; ++other) {
      if (other != ids[0]) options.mutual_information.emplace_back(ids[0], other);
    }
  }
  return options;
}

report::Document run_infer(const Arguments& arguments) {
  // The most probable explanation takes one pass over a gate's table, but a search over its chain.
  constexpr std::size_t quick_gate_table = std::size_t{1} << 22U;
  NetworkInput input = load_network(arguments, "NETWORK",
                                    arguments.has("--mpe") ? quick_gate_table : small_gate_table);
  std::vector<InferCase> cases = gather_cases(arguments, input);
  const bool batch = arguments.has("--cases") || cases.size() > 1;
  const auto samples = arguments.count("--samples");
  if (samples && (batch || !cases[0].evidence.observations().empty())) {
    throw InputError(
        "--samples draws from the network before any evidence; give no evidence with it");
  }
  const InferOptions options = infer_options(arguments, input.network);
  Inference inference =
      infer(std::move(input.network), std::move(cases), options, arguments.execution);
  const bn::JunctionTree tree = inference.tree;
  report::Document document = report::infer_document(std::move(inference), options, batch);
  if (samples) {
    report::add_samples(document, tree.network(),
                        bn::forward_samples(tree.network(), *samples, arguments.execution));
  }
  document.inputs = std::move(input.records);
  document.warnings.insert(document.warnings.begin(), input.warnings.begin(), input.warnings.end());
  return document;
}

}  // namespace

Command infer_command() {
  return {
      .name = "infer",
      .help = "Exact posteriors of any discrete Bayesian network",
      .example = "brine infer asia.bif -e smoke=yes -e dysp=yes",
      .options = {{"NETWORK", "A BIF, XMLBIF, NET, XDSL or UAI file, plain or in gzip, or a study"},
                  {"-e,--observe", "NAME=STATE, or NAME=FIRST..LAST for an interval", "VALUE",
                   repeated},
                  {"--likelihood", "NAME=0.9,0.2: the likelihood of each state", "VALUE", repeated},
                  {"--jeffrey", "NAME=0.7,0.3: the posterior that a variable must have", "VALUE",
                   repeated},
                  {"--evidence",
                   "A JSON object of name to state or likelihoods, or a UAI .evid file", "FILE"},
                  {"--cases", "A table: a column a variable, a row a case, a blank for unobserved",
                   "TABLE"},
                  {"--sheet", "The sheet of a workbook of cases", "NAME"},
                  {"--skip-impossible", "Warn of impossible cases, and answer the others"},
                  {"--query", "Only these variables' marginals: A,B", "VALUE", repeated},
                  {"--joint", "The joint distribution of these variables: A,B", "VALUE", repeated},
                  {"--mutual-information", "Between A,B, or between A and each other variable",
                   "VALUE", repeated},
                  {"--mpe", "The most probable explanation"},
                  {"--samples", "Draw this many forward samples", "N"}},
      .run = run_infer};
}

}  // namespace brine::cli
