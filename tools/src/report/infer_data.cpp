#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>

#include "report/escape.hpp"
#include "report/format.hpp"
#include "report/infer_view.hpp"

namespace brine::report {
namespace {

/// A batch holds millions of numbers, so they skip the tree of Json values.
void append_marginal(std::string& text, const std::vector<std::string>& keys,
                     const std::vector<double>& marginal) {
  std::array<char, 32> digits{};
  for (std::size_t state = 0; state < marginal.size(); ++state) {
    text.append(state == 0 ? "{" : ", ").append(keys[state + 1]);
    text.append(digits.data(), std::to_chars(digits.begin(), digits.end(), marginal[state]).ptr);
  }
  text += '}';
}

Json marginals_json(const InferView& view, const bn::Posterior& posterior, bool on_one_line) {
  Json::Object members;
  std::string text;
  for (std::size_t i = 0; i < view.shown.size(); ++i) {
    if (on_one_line) text.append(i == 0 ? "" : ", ").append(view.keys[i][0]);
    append_marginal(text, view.keys[i], posterior.marginal(view.shown[i]));
    if (!on_one_line)
      members.emplace_back(view.name(view.shown[i]), Json::Verbatim{std::exchange(text, "")});
  }
  return on_one_line ? Json(Json::Verbatim{'{' + text + '}'}) : Json(std::move(members));
}

Json case_json(const InferView& view, std::size_t index, bool batch) {
  const CaseAnswer& answer = view.inference.answers[index];
  Json json;
  json["observations"] = view.observations(index);
  if (!answer.posterior) {
    json["error"] = answer.refusal;
    return json;
  }
  json["log_evidence"] = answer.posterior->log_evidence();
  json["marginals"] = marginals_json(view, *answer.posterior, batch);
  for (const auto& variables : view.options.joints) {
    Json joint;
    for (const bn::VariableId id : variables) {
      joint["variables"].push_back(view.name(id));
      joint["states"].push_back(view.network().variable(id).states);
    }
    joint["probabilities"] = answer.posterior->joint(variables);
    json["joints"].push_back(std::move(joint));
  }
  for (std::size_t i = 0; i < answer.mutual_information.size(); ++i) {
    const auto [first, second] = view.options.mutual_information[i];
    json["mutual_information"].push_back(
        Json::Object{{"variables", std::vector{view.name(first), view.name(second)}},
                     {"nats", answer.mutual_information[i]}});
  }
  if (answer.explanation) {
    Json::Object states;
    for (const bn::Variable& variable : view.network().variables()) {
      states.emplace_back(variable.name,
                          variable.states[answer.explanation->states[states.size()]]);
    }
    json["mpe"] = Json::Object{{"log_probability", answer.explanation->log_probability},
                               {"states", std::move(states)}};
  }
  return json;
}

CsvFile marginals_csv(const std::shared_ptr<const InferView>& view) {
  std::vector<std::pair<bn::VariableId, std::size_t>> rows;
  std::vector<double> values;
  const auto& posterior = view->inference.answers[0].posterior;
  for (std::size_t i = 0; i < view->shown.size() && posterior; ++i) {
    const std::vector<double> marginal = posterior->marginal(view->shown[i]);
    for (std::size_t state = 0; state < marginal.size(); ++state)
      rows.emplace_back(view->shown[i], state);
    values.insert(values.end(), marginal.begin(), marginal.end());
  }
  return {"marginals.csv",
          {"variable", "state", "probability"},
          rows.size(),
          [view, rows, values](std::size_t row) -> std::vector<Cell> {
            const bn::Variable& variable = view->network().variable(rows[row].first);
            return {variable.name, variable.states[rows[row].second], values[row]};
          }};
}

CsvFile cases_csv(const std::shared_ptr<const InferView>& view) {
  std::vector<std::string> columns{"case", "log_evidence"};
  for (const bn::VariableId id : view->shown) {
    for (const auto& state : view->network().variable(id).states)
      columns.push_back(view->name(id) + "=" + state);
  }
  const std::size_t width = columns.size();
  return {"cases.csv", std::move(columns), view->inference.answers.size(),
          [view, width](std::size_t row) {
            const CaseAnswer& answer = view->inference.answers[row];
            std::vector<Cell> cells{static_cast<double>(row + 1), log_evidence_cell(answer)};
            for (std::size_t i = 0; i < view->shown.size() && answer.posterior; ++i) {
              const std::vector<double> marginal = answer.posterior->marginal(view->shown[i]);
              cells.insert(cells.end(), marginal.begin(), marginal.end());
            }
            cells.resize(width);
            return cells;
          }};
}

}  // namespace

std::vector<std::string> InferView::observations(std::size_t index) const {
  const auto& all = inference.cases[index].evidence.observations();
  std::vector<std::string> texts(all.size());
  std::transform(all.begin(), all.end(), texts.begin(),
                 [&](const bn::Observation& seen) { return bn::describe(network(), seen); });
  return texts;
}

Cell log_evidence_cell(const CaseAnswer& answer) {
  return answer.posterior ? Cell(answer.posterior->log_evidence()) : Cell("impossible");
}

void add_infer_data(Document& document, const std::shared_ptr<InferView>& view, bool batch) {
  for (const bn::VariableId id : view->shown) {
    auto& keys = view->keys.emplace_back(1, json_string(view->name(id)) + ": ");
    for (const auto& state : view->network().variable(id).states)
      keys.push_back(json_string(state) + ": ");
  }
  document.csv_files.push_back(batch ? cases_csv(view) : marginals_csv(view));
  if (batch) {
    document.result["cases"] = Json::Generated{
        view->inference.cases.size(), [view](std::size_t i) { return case_json(*view, i, true); }};
  } else {
    document.result = case_json(*view, 0, false);
  }
}

void add_samples(Document& document, const bn::Network& network,
                 std::vector<std::uint32_t> samples) {
  const auto drawn =
      std::make_shared<const std::pair<std::vector<bn::Variable>, std::vector<std::uint32_t>>>(
          network.variables(), std::move(samples));
  const std::size_t width = network.size();
  const std::size_t count = drawn->second.size() / width;
  const auto draw = [drawn, width](std::size_t row) {
    std::vector<std::string> states(width);
    for (std::size_t id = 0; id < width; ++id) {
      states[id] = drawn->first[id].states[drawn->second[row * width + id]];
    }
    return states;
  };
  std::vector<std::string> names(width);
  for (std::size_t id = 0; id < width; ++id) names[id] = network.variable(id).name;
  document.result["samples"] =
      Json::Object{{"variables", names}, {"states", Json::Generated{count, draw}}};
  document.csv_files.push_back({"samples.csv", names, count, [draw](std::size_t row) {
                                  const std::vector<std::string> states = draw(row);
                                  return std::vector<Cell>(states.begin(), states.end());
                                }});
  document.summary.emplace_back(Paragraph{fmt::format(
      "{}: in the JSON, and in samples.csv with --out.", format_count(count, "forward sample"))});
}

}  // namespace brine::report
