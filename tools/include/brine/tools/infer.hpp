#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "brine/base/execution.hpp"
#include "brine/bn/queries.hpp"

namespace brine {

struct InferCase {
  bn::Evidence evidence;
  /// Such as "cases.csv:14", for messages; may be empty.
  std::string place;
};

struct InferOptions {
  /// All variables by default.
  std::optional<std::vector<bn::VariableId>> marginals;
  std::vector<std::vector<bn::VariableId>> joints;
  std::vector<std::pair<bn::VariableId, bn::VariableId>> mutual_information;
  bool most_probable_explanation = false;
  /// Give a warning for an impossible case, where there would be an error.
  bool skip_impossible = false;
};

struct CaseAnswer {
  /// Empty for an impossible case that was skipped; `refusal` then says why.
  std::optional<bn::Posterior> posterior;
  std::string refusal;
  /// In nats, for each pair of the options.
  std::vector<double> mutual_information;
  std::optional<bn::Explanation> explanation;
};

struct Inference {
  bn::JunctionTree tree;
  std::vector<InferCase> cases;
  std::vector<CaseAnswer> answers;
  Warnings warnings;
};

/// A state, or an interval of states written `FIRST..LAST`.
bn::Observation parse_state(const bn::Network& network, bn::VariableId variable,
                            std::string_view text);

/// Exact posteriors of any discrete network, for each case.
Inference infer(bn::Network network, std::vector<InferCase> cases, const InferOptions& options = {},
                const Execution& execution = {});

}  // namespace brine
