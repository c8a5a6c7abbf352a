#include "report/infer_document.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "brine/base/internal/text.hpp"
#include "report/format.hpp"
#include "report/infer_view.hpp"

namespace brine::report {
namespace {

/// The likeliest few states, in their own order.
std::string describe_marginal(const bn::Variable& variable, const std::vector<double>& marginal) {
  constexpr std::size_t most_states = 5;
  std::vector<std::size_t> states(marginal.size());
  std::iota(states.begin(), states.end(), 0);
  std::stable_sort(states.begin(), states.end(),
                   [&](std::size_t a, std::size_t b) { return marginal[a] > marginal[b]; });
  states.resize(std::min(states.size(), most_states));
  std::sort(states.begin(), states.end());
  std::vector<std::string> parts(states.size());
  std::transform(states.begin(), states.end(), parts.begin(), [&](std::size_t state) {
    return variable.states[state] + ": " + format_number(marginal[state], 4);
  });
  if (marginal.size() > most_states) parts.emplace_back("...");
  return join(parts, "; ");
}

Table marginals_table(const InferView& view, const CaseAnswer& answer, std::size_t most_rows) {
  Table table{"Posterior probabilities", {"Variable", "States"}, {}};
  if (view.shown.size() > most_rows) {
    table.title +=
        fmt::format(" (the first {} of {}; choose with --query, or see marginals.csv under --out)",
                    most_rows, view.shown.size());
  }
  if (answer.explanation) table.columns.emplace_back("Most probable explanation");
  for (std::size_t i = 0; i < std::min(view.shown.size(), most_rows) && answer.posterior; ++i) {
    const bn::VariableId id = view.shown[i];
    const bn::Variable& variable = view.network().variable(id);
    table.rows.push_back(
        {variable.name, describe_marginal(variable, answer.posterior->marginal(id))});
    if (answer.explanation)
      table.rows.back().emplace_back(variable.states[answer.explanation->states[id]]);
  }
  return table;
}

Table joint_table(const InferView& view, const std::vector<bn::VariableId>& variables,
                  const std::vector<double>& joint, std::size_t most_rows) {
  Table table{"Joint probabilities", {}, {}};
  for (const bn::VariableId id : variables) table.columns.push_back(view.name(id));
  table.columns.emplace_back("Probability");
  if (joint.size() > most_rows) table.title += fmt::format(" (the first {})", most_rows);
  for (std::size_t entry = 0; entry < std::min(joint.size(), most_rows); ++entry) {
    std::vector<Cell>& row = table.rows.emplace_back(variables.size() + 1, joint[entry]);
    for (std::size_t i = variables.size(), rest = entry; i-- > 0;) {
      const auto& states = view.network().variable(variables[i]).states;
      row[i] = states[rest % states.size()];
      rest /= states.size();
    }
  }
  return table;
}

std::vector<Block> case_blocks(const InferView& view, std::size_t most_rows) {
  const CaseAnswer& answer = view.inference.answers[0];
  if (!answer.posterior) return {Paragraph{answer.refusal}};
  std::vector<Block> blocks{marginals_table(view, answer, most_rows)};
  for (const auto& variables : view.options.joints) {
    blocks.emplace_back(
        joint_table(view, variables, answer.posterior->joint(variables), most_rows));
  }
  Table information{"Mutual information", {"Variable", "Variable", "Nats"}, {}};
  for (std::size_t i = 0; i < answer.mutual_information.size(); ++i) {
    const auto [first, second] = view.options.mutual_information[i];
    information.rows.push_back({view.name(first), view.name(second), answer.mutual_information[i]});
  }
  std::stable_sort(information.rows.begin(), information.rows.end(),
                   [](const auto& a, const auto& b) { return a[2] > b[2]; });
  information.rows.resize(std::min(information.rows.size(), most_rows));
  if (!information.rows.empty()) blocks.emplace_back(std::move(information));
  return blocks;
}

std::vector<Block> batch_blocks(const InferView& view, std::size_t most_rows) {
  const auto& answers = view.inference.answers;
  Table table{"Cases", {"Case", "Observations", "Log evidence"}, {}};
  if (answers.size() > most_rows) table.title += fmt::format(" (the first {})", most_rows);
  for (std::size_t i = 0; i < std::min(answers.size(), most_rows); ++i) {
    const std::size_t observed = view.inference.cases[i].evidence.observations().size();
    table.rows.push_back(
        {std::to_string(i + 1), std::to_string(observed), log_evidence_cell(answers[i])});
  }
  return {std::move(table),
          Paragraph{"The posteriors are in the JSON, and in cases.csv with --out."}};
}

/// Of the first few variables that are still uncertain.
std::vector<Block> marginal_plots(const InferView& view, const bn::Posterior& posterior) {
  constexpr std::size_t most_plotted = 12;
  std::vector<Block> plots;
  for (std::size_t i = 0; i < view.shown.size() && plots.size() < most_plotted; ++i) {
    const bn::Variable& variable = view.network().variable(view.shown[i]);
    Series bars{.style = Series::Style::bars, .y = posterior.marginal(view.shown[i])};
    if (std::ranges::max(bars.y) == 1) continue;
    bars.x.resize(bars.y.size());
    std::iota(bars.x.begin(), bars.x.end(), 0.0);
    plots.emplace_back(Plot{
        .title = variable.name,
        .x = {.label = "State", .min = -0.5, .max = bars.x.back() + 0.5, .names = variable.states},
        .y = {"Probability"},
        .series = {bars},
        .small = true});
  }
  return plots;
}

void add_case_details(Document& document, const InferView& view) {
  if (const auto& posterior = view.inference.answers[0].posterior) {
    Section section{"Uncertain variables", marginal_plots(view, *posterior)};
    if (!section.blocks.empty()) document.sections.push_back(std::move(section));
  }
  Table evidence{"", {"Evidence"}};
  for (const std::string& seen : view.observations(0)) evidence.rows.push_back({seen});
  if (!evidence.rows.empty()) document.assumptions.emplace_back(std::move(evidence));
}

std::string infer_answer(const InferView& view, bool batch) {
  const std::string variables = format_count(view.shown.size(), "variable");
  const auto& posterior = view.inference.answers[0].posterior;
  if (batch) {
    return fmt::format("Exact posteriors of {} for {}.", variables,
                       format_count(view.inference.cases.size(), "case"));
  }
  if (!posterior) return "The evidence is impossible.";
  const std::vector<std::string> seen = view.observations(0);
  const std::string given = seen.empty()      ? "no evidence"
                            : seen.size() > 3 ? format_count(seen.size(), "observation")
                                              : join(seen);
  return fmt::format("Exact posteriors of {} given {}; the log evidence is {}.", variables, given,
                     format_number(posterior->log_evidence(), 6));
}

}  // namespace

Document infer_document(Inference inference, const InferOptions& options, bool batch) {
  constexpr std::size_t summary_rows = 40;
  constexpr std::size_t report_rows = 1000;
  const auto view = std::make_shared<InferView>(InferView{std::move(inference), options});
  view->shown.resize(view->network().size());
  std::iota(view->shown.begin(), view->shown.end(), 0);
  if (options.marginals) view->shown = *options.marginals;

  Document document;
  document.title = "Inference in " + view->network().name;
  document.answer = infer_answer(*view, batch);
  document.warnings = view->inference.warnings;
  const auto blocks = batch ? batch_blocks : case_blocks;
  document.summary = blocks(*view, summary_rows);
  document.sections.push_back({"Results", blocks(*view, report_rows)});
  if (!batch) add_case_details(document, *view);
  add_infer_data(document, view, batch);
  document.settings["method"] = "junction tree";
  return document;
}

}  // namespace brine::report
