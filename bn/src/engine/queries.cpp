#include "brine/bn/queries.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <mutex>
#include <optional>

#include "brine/base/internal/parallel.hpp"
#include "brine/base/internal/text.hpp"
#include "engine/answer.hpp"
#include "engine/noisy_max.hpp"

namespace brine::bn {
namespace {

/// SplitMix64: a good 64-bit number from any counter.
std::uint64_t mix_bits(std::uint64_t bits) {
  bits = (bits + 1) * 0x9e3779b97f4a7c15U;
  bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9U;
  bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebU;
  return bits ^ (bits >> 31U);
}

std::uint32_t draw_state(const Factor::Band& row, double uniform) {
  std::size_t chosen = 0;
  for (std::size_t i = 0; i < row.values.size() && uniform >= 0; ++i) {
    if (row.values[i] > 0) chosen = i;
    uniform -= row.values[i];
  }
  return row.first + chosen;
}

/// The distribution of a variable, given its parents' among `states`.
Factor::Band row_given(const Network& network, VariableId id, const std::uint32_t* states,
                       std::vector<double>& scratch) {
  const Factor* table = network.table(id);
  if (table == nullptr) {
    gate_row(network, id, network.gates().at(id), states, scratch);
    return {0, scratch};
  }
  std::size_t row = 0;
  for (const VariableId parent : std::span(table->scope()).first(table->scope().size() - 1)) {
    row = row * network.state_count(parent) + states[parent];
  }
  return table->row(row);
}

void check_room(const std::string& what, double bytes, std::size_t max_bytes) {
  if (bytes <= static_cast<double>(max_bytes)) return;
  throw InputError(fmt::format("{} need {}, and the memory limit is {}", what,
                               describe_bytes(bytes), describe_bytes(max_bytes)));
}

}  // namespace

std::vector<CaseResult> query_cases(const JunctionTree& tree, const std::vector<Evidence>& cases,
                                    const QueryOptions& options, const Execution& execution) {
  const Compiled& compiled = compiled_of(tree);
  const double kept = static_cast<double>(cases.size()) *
                      static_cast<double>(compiled.state_starts.back() * sizeof(double));
  check_room(fmt::format("the answers to {} cases", cases.size()), kept,
             compiled.options.max_bytes);
  const double room =
      (static_cast<double>(compiled.options.max_bytes) - kept) / (tree.size().bytes + 1);
  const auto workers =
      static_cast<std::size_t>(std::clamp(room, 1.0, static_cast<double>(thread_count())));

  std::vector<std::optional<CaseResult>> found(cases.size());
  std::vector<std::exception_ptr> failures(cases.size());
  std::atomic<std::size_t> next = 0;
  std::mutex progress_mutex;
  parallel_for(workers, [&](std::size_t /*worker*/) {
    for (std::size_t i = next++; i < cases.size(); i = next++) {
      stop_if_asked();
      try {
        found[i] = tree.query(cases[i], options);
      } catch (const ImpossibleEvidence& impossible) {
        found[i] = impossible;
      } catch (...) {
        failures[i] = std::current_exception();
        next = cases.size();
      }
      if (!execution.progress) continue;
      const std::lock_guard lock(progress_mutex);
      execution.progress("cases", static_cast<double>(i + 1) / static_cast<double>(cases.size()));
    }
  });
  std::vector<CaseResult> results;
  results.reserve(cases.size());
  for (std::size_t i = 0; i < cases.size(); ++i) {
    auto& result = found[i];
    if (!result) std::rethrow_exception(failures[i]);
    results.push_back(std::move(*result));
  }
  return results;
}

std::vector<std::uint32_t> forward_samples(const Network& network, std::size_t count,
                                           const Execution& execution) {
  const std::vector<VariableId> order = network.topological_order();
  if (!network.is_bayesian()) {
    throw InputError(
        "the network has factors that are not conditional tables; forward sampling needs a "
        "Bayesian network");
  }
  check_room(fmt::format("{} samples", count),
             static_cast<double>(count) * static_cast<double>(order.size() * sizeof(std::uint32_t)),
             execution.max_bytes);
  std::vector<std::uint32_t> samples(count * order.size());
  parallel_chunks(count, 1024, [&](std::size_t begin, std::size_t end) {
    std::vector<double> scratch;
    for (std::size_t draw = begin; draw < end; ++draw) {
      std::uint32_t* states = samples.data() + draw * order.size();
      const std::uint64_t key = mix_bits(mix_bits(execution.seed) + draw);
      for (const VariableId id : order) {
        states[id] = draw_state(row_given(network, id, states, scratch),
                                static_cast<double>(mix_bits(key + id) >> 11U) * 0x1p-53);
      }
    }
  });
  return samples;
}

}  // namespace brine::bn
