#include "brine/tools/infer.hpp"

#include <fmt/core.h>

namespace brine {
namespace {

void add_extras(const bn::JunctionTree& tree, const bn::Evidence& evidence,
                const InferOptions& options, const bn::Posterior& posterior, CaseAnswer& answer) {
  answer.mutual_information.reserve(options.mutual_information.size());
  for (const auto& [first, second] : options.mutual_information) {
    answer.mutual_information.push_back(posterior.mutual_information(first, second));
  }
  if (options.most_probable_explanation) {
    answer.explanation = bn::most_probable_explanation(tree, evidence);
  }
}

}  // namespace

Inference infer(bn::Network network, std::vector<InferCase> cases, const InferOptions& options,
                const Execution& execution) {
  Inference result{
      bn::compile(std::move(network), {.max_bytes = execution.max_bytes, .limit_each_query = true}),
      std::move(cases)};
  std::vector<bn::Evidence> evidence;
  evidence.reserve(result.cases.size());
  for (const InferCase& one : result.cases) evidence.push_back(one.evidence);
  auto found =
      bn::query_cases(result.tree, evidence, {options.marginals, options.joints}, execution);

  std::size_t skipped = 0;
  std::string first_refusal;
  result.answers.resize(found.size());
  for (std::size_t i = 0; i < found.size(); ++i) {
    CaseAnswer& answer = result.answers[i];
    if (auto* posterior = std::get_if<bn::Posterior>(&found[i])) {
      add_extras(result.tree, evidence[i], options, *posterior, answer);
      answer.posterior = std::move(*posterior);
      continue;
    }
    const auto& impossible = std::get<bn::ImpossibleEvidence>(found[i]);
    const std::string& place = result.cases[i].place;
    answer.refusal = (place.empty() ? "" : place + ": ") + impossible.what();
    if (!options.skip_impossible)
      throw bn::ImpossibleEvidence(answer.refusal, impossible.conflict());
    if (skipped++ == 0) first_refusal = answer.refusal;
  }
  if (skipped > 0) {
    result.warnings.push_back(
        {"impossible_cases",
         fmt::format("{} of {} cases are impossible and have no answer; the first "
                     "is {}; check their evidence",
                     skipped, found.size(), first_refusal)});
  }
  return result;
}

}  // namespace brine
