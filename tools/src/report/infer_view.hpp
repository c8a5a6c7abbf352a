#pragma once

#include <memory>
#include <string>
#include <vector>

#include "report/infer_document.hpp"

namespace brine::report {

/// Shared by the parts of the document that are made only when they are written.
struct InferView {
  Inference inference;
  InferOptions options;
  std::vector<bn::VariableId> shown;
  /// For each variable shown: its name and then its states, as JSON keys.
  std::vector<std::vector<std::string>> keys;

  const bn::Network& network() const { return inference.tree.network(); }
  const std::string& name(bn::VariableId id) const { return network().variable(id).name; }
  /// Those of one case, such as "smoke = yes".
  std::vector<std::string> observations(std::size_t index) const;
};

Cell log_evidence_cell(const CaseAnswer& answer);

/// The JSON and the CSV file, which hold every number.
void add_infer_data(Document& document, const std::shared_ptr<InferView>& view, bool batch);

}  // namespace brine::report
