#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/graphs.hpp"
#include "formats/builder.hpp"

namespace brine::bn {
namespace {

struct UaiFactor {
  std::vector<VariableId> scope;
  std::size_t entries = 0;
  std::vector<double> values;
  std::size_t offset = 0;
};

/// The most by which a row misses 1.
double largest_row_gap(const Network& network, const UaiFactor& factor) {
  const std::size_t width = network.state_count(factor.scope.back());
  double gap = 0;
  for (auto row = factor.values.begin(); row != factor.values.end(); row += width) {
    gap = std::max(gap, std::abs(std::accumulate(row, row + width, 0.0) - 1));
  }
  return gap;
}

void read_uai_variables(NetworkBuilder& builder, Scanner& in) {
  const std::size_t count = in.whole_number("the number of variables", limits::variables);
  for (std::size_t id = 0; id < count; ++id) {
    const std::size_t start = in.offset();
    const std::size_t width = in.whole_number("a number of states", limits::states);
    builder.check_room_for_states(start, width);
    std::vector<std::string> states(width);
    for (std::size_t i = 0; i < states.size(); ++i) states[i] = std::to_string(i);
    builder.add_variable(start, std::to_string(id), std::move(states));
  }
  if (count == 0) in.fail("the file declares no variables");
}

std::string uai_factor_name(std::size_t index, const std::vector<VariableId>& scope) {
  if (scope.empty()) return fmt::format("factor {}", index);
  return fmt::format("factor {} (of the variable \"{}\")", index, scope.back());
}

std::vector<UaiFactor> read_uai_factors(NetworkBuilder& builder, Scanner& in) {
  std::vector<UaiFactor> factors;
  const std::size_t count = in.whole_number("the number of factors", limits::all_states);
  while (factors.size() < count) {
    const std::size_t start = in.offset();
    in.set_subject(fmt::format("factor {}", factors.size()));
    std::vector<VariableId> scope(in.whole_number("the size of a scope", limits::scope));
    for (VariableId& id : scope) id = in.whole_number("a variable", builder.network().size() - 1);
    const std::size_t entries =
        builder.claim_entries(start, uai_factor_name(factors.size(), scope), scope);
    factors.push_back({std::move(scope), entries});
  }
  for (std::size_t i = 0; i < count; ++i) {
    UaiFactor& factor = factors[i];
    in.set_subject(uai_factor_name(i, factor.scope));
    factor.offset = in.offset();
    const std::size_t entries = in.whole_number("the number of entries", limits::table_entries);
    if (entries != factor.entries) {
      in.seek(factor.offset);
      in.fail(
          fmt::format("{} entries are announced; its variables need {}", entries, factor.entries));
    }
    factor.values.reserve(std::min(entries, in.rest().size()));
    while (factor.values.size() < entries) factor.values.push_back(in.entry());
  }
  in.set_subject("");
  if (!in.at_end()) in.fail_expecting("the end of the file after the last table");
  return factors;
}

/// Which factors can serve as conditional tables, whose barren nodes the engine may prune.
std::vector<bool> conditional_factors(const Network& network,
                                      const std::vector<UaiFactor>& factors) {
  std::vector<bool> conditional(factors.size());
  std::vector<bool> has_table(network.size());
  for (std::size_t i = 0; i < factors.size(); ++i) {
    const auto& scope = factors[i].scope;
    if (scope.empty() || has_table[scope.back()]) continue;
    // Only rows that are exact to the last digits count, because tables must be used as written.
    conditional[i] = largest_row_gap(network, factors[i]) <= 1e-12;
    has_table[scope.back()] = conditional[i];
  }
  return conditional;
}

/// pgmpy and aGrUM write tables in orders of their own, and the format cannot say so.
void warn_of_other_orders(NetworkBuilder& builder, bool bayes,
                          const std::vector<UaiFactor>& factors) {
  if (factors.empty()) return;
  const std::string_view preamble = builder.source().text.substr(0, factors[0].offset);
  const std::size_t agrum_comment = preamble.find(bayes ? "   # " : " # nbr Nodes");
  if (agrum_comment != std::string_view::npos) {
    builder.warn(
        "parent_order", agrum_comment,
        "the comments look like aGrUM's, whose UAI tables have the first variable or parent "
        "fastest. They were read with the last fastest, as the format says; if the file is "
        "from aGrUM the answers are wrong, so save it as BIF");
  }
  for (std::size_t i = 0; bayes && i < factors.size(); ++i) {
    if (factors[i].scope.empty() || largest_row_gap(builder.network(), factors[i]) < 0.02) continue;
    return builder.warn(
        "not_probabilities", factors[i].offset,
        uai_factor_name(i, factors[i].scope) +
            " has a row that does not sum to 1, though the file says BAYES. It is used as written; "
            "if the file is from pgmpy, which transposes UAI tables, save it as BIF");
  }
}

}  // namespace

void read_uai(NetworkBuilder& builder) {
  Scanner in(builder.source(), Scanner::Comments::hash);
  const std::size_t start = in.offset();
  const std::string_view kind = in.word(CharacterSet("#"));
  if (kind != "BAYES" && kind != "MARKOV") {
    in.seek(start);
    in.fail_expecting(R"("BAYES" or "MARKOV")");
  }
  read_uai_variables(builder, in);
  std::vector<UaiFactor> factors = read_uai_factors(builder, in);
  warn_of_other_orders(builder, kind == "BAYES", factors);

  Network& network = builder.network();
  std::vector<bool> conditional = conditional_factors(network, factors);
  Edges arcs;
  for (std::size_t i = 0; i < factors.size(); ++i) {
    const auto& scope = factors[i].scope;
    for (std::size_t j = 0; conditional[i] && j + 1 < scope.size(); ++j) {
      arcs.emplace_back(scope.back(), scope[j]);
    }
  }
  // A cycle is a fault only in a file that claims to hold nothing but conditional tables.
  const bool pure =
      kind == "BAYES" && std::count(conditional.begin(), conditional.end(), false) == 0;
  if (!pure && !find_cycle(network.size(), arcs).empty()) conditional.assign(factors.size(), false);

  std::vector<bool> covered(network.size());
  for (std::size_t i = 0; i < factors.size(); ++i) {
    auto& [scope, entries, values, offset] = factors[i];
    builder.check_room_for_bands(offset, values);
    if (conditional[i]) {
      covered[scope.back()] = true;
      network.set_table(scope.back(), {scope.begin(), scope.end() - 1}, std::move(values));
      continue;
    }
    for (const VariableId id : scope) covered[id] = true;
    network.add_factor(std::move(scope), std::move(values));
  }
  for (VariableId id = 0; id < network.size(); ++id) {
    if (covered[id]) continue;
    const std::size_t entries = builder.claim_entries(start, builder.name_of(id), {&id, 1});
    network.add_factor({id}, std::vector<double>(entries, 1));
  }
}

std::vector<Evidence> parse_uai_evidence(std::string_view text, const Network& network,
                                         const std::string& source_name) {
  const Source source{text, source_name};
  Scanner in(source, Scanner::Comments::hash);
  std::vector<std::size_t> numbers;
  std::vector<std::size_t> offsets;
  do {
    offsets.push_back(in.offset());
    numbers.push_back(in.whole_number("a whole number", limits::all_states));
  } while (!in.at_end());

  // The older layout starts with a count of sets, and then gives each set a line.
  const auto opens_line = [&](std::size_t i) {
    return text.find('\n', offsets[i - 1]) < offsets[i];
  };
  std::vector<std::size_t> starts;
  bool line_by_line = true;
  std::size_t end = 1;
  for (; end < numbers.size(); end += 1 + 2 * numbers[end]) {
    starts.push_back(end);
    line_by_line = line_by_line && opens_line(end);
  }
  const bool several = numbers[0] > 0 && end == numbers.size() && starts.size() == numbers[0];
  const bool single = numbers.size() == 1 + 2 * numbers[0];
  if (!several && !single) {
    source.fail(offsets.back(),
                fmt::format("{} observations are announced, but {} numbers follow; each needs a "
                            "variable and a state",
                            numbers[0], numbers.size() - 1));
  }
  if (single && !(several && line_by_line)) starts = {0};

  std::vector<Evidence> sets(starts.size());
  for (std::size_t set = 0; set < sets.size(); ++set) {
    for (std::size_t at = starts[set] + 1; at < starts[set] + 2 * numbers[starts[set]]; at += 2) {
      const std::size_t id = numbers[at];
      if (id >= network.size()) {
        source.fail(offsets[at], fmt::format("there is no variable {}; the network has {}, from 0",
                                             id, network.size()));
      }
      if (numbers[at + 1] >= network.state_count(id)) {
        source.fail(offsets[at], fmt::format("\"{}\" has no state {}; it has {}, from 0",
                                             network.variable(id).name, numbers[at + 1],
                                             network.state_count(id)));
      }
      sets[set].observe(id, numbers[at + 1]);
    }
  }
  return sets;
}

}  // namespace brine::bn
