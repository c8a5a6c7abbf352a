#include "formats/builder.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "brine/base/internal/text.hpp"
#include "engine/graphs.hpp"
#include "engine/labels.hpp"
#include "engine/noisy_max.hpp"
#include "formats/names.hpp"

namespace brine::bn {
namespace {

// What the network and the reader keep besides entries and letters, in vectors and hash tables that
// may be half empty.
constexpr double bytes_per_variable = 400;
constexpr double bytes_per_state = 64;
constexpr double bytes_per_table = 400;

/// Rows printed to two decimals can miss 1 by half a last digit for each entry: 0.33 0.33 0.33.
bool is_rounding(std::span<const double> row, double gap) {
  if (gap <= 1.0001e-3) return true;
  const auto positive = std::count_if(row.begin(), row.end(), [](double p) { return p > 0; });
  for (const double scale : {100.0, 1000.0, 10000.0}) {
    const auto is_whole = [&](double p) {
      return std::abs(p * scale - std::round(p * scale)) < 1e-6;
    };
    if (std::all_of(row.begin(), row.end(), is_whole)) {
      return gap < 0.0201 && gap < 0.499 * static_cast<double>(positive) / scale;
    }
  }
  return false;
}

template <typename Action>
auto at_place(const Source& source, std::size_t offset, const Action& action) {
  try {
    return action();
  } catch (const InputError& error) {
    source.fail(offset, error.what());
  }
}

}  // namespace

std::string past_memory_limit(std::string_view what, double bytes, std::size_t max_bytes) {
  return fmt::format(
      "{} needs {}, which takes the network past the memory limit of {}; raise the "
      "limit (--max-memory), or make the network smaller",
      what, describe_bytes(bytes), describe_bytes(static_cast<double>(max_bytes)));
}

void TableText::read_entry(Scanner& in, std::size_t width) {
  if (found++ >= needed) {
    in.entry();
    return;
  }
  if (values.size() % width == 0) row_offsets.push_back(in.offset());
  values.push_back(in.entry());
}

NetworkBuilder::NetworkBuilder(const Source& source, Format format, const ReadOptions& options)
    : source_(source),
      format_(format),
      options_(options),
      bytes_left_(static_cast<double>(options.max_bytes)) {
  claim_bytes(0, static_cast<double>(source.text.size()), "the text");
}

void NetworkBuilder::check_room(std::size_t offset, double bytes, std::string_view what) const {
  if (!has_room(bytes)) source_.fail(offset, past_memory_limit(what, bytes, options_.max_bytes));
}

void NetworkBuilder::claim_bytes(std::size_t offset, double bytes, std::string_view what) {
  check_room(offset, bytes, what);
  bytes_left_ -= bytes;
}

void NetworkBuilder::check_room_for_states(std::size_t offset, std::size_t count) const {
  // A growing list is held twice while it moves.
  check_room(offset, 2 * bytes_per_state * static_cast<double>(count), "this list of states");
}

void NetworkBuilder::check_room_for_bands(std::size_t offset,
                                          std::span<const double> values) const {
  // A quarter of the entries at most, and the place of each row.
  const double bytes = 0.4 * static_cast<double>(values.size_bytes());
  if (has_room(bytes)) return;
  const std::size_t zeros = std::ranges::count(values, 0.0);
  if (4 * zeros >= 3 * values.size()) check_room(offset, bytes, "packing this table");
}

VariableId NetworkBuilder::add_variable(std::size_t offset, std::string name,
                                        std::vector<std::string> states,
                                        std::string_view originals) {
  all_states_ += states.size();
  if (states.size() > limits::states || all_states_ > limits::all_states ||
      network().size() == limits::variables) {
    source_.fail(offset, fmt::format("{} is past the limits of {} variables, {} states for one and "
                                     "{} states in all",
                                     in_quotes(name), limits::variables, limits::states,
                                     limits::all_states));
  }
  // The name is also a key, and restoring the originals takes several copies of them.
  double bytes = bytes_per_variable + 2.0 * static_cast<double>(name.size());
  for (const std::string& state : states)
    bytes += bytes_per_state + static_cast<double>(state.size());
  claim_bytes(offset, originals.empty() ? bytes : 2 * bytes, in_quotes(name));
  if (!originals.empty()) check_room(offset, 3 * bytes, in_quotes(name));
  std::vector<std::uint32_t>& sorted = sorted_states_.emplace_back(states.size());
  std::iota(sorted.begin(), sorted.end(), 0);
  std::ranges::sort(sorted, {},
                    [&](std::uint32_t state) { return std::string_view(states[state]); });
  const VariableId added = at_place(
      source_, offset, [&] { return network().add_variable(std::move(name), std::move(states)); });
  offsets_.push_back(offset);
  claimed_.push_back(false);
  if (auto original = decode_originals(originals, network().variable(added), format_)) {
    originals_.emplace_back(added, std::move(*original));
  }
  return added;
}

VariableId NetworkBuilder::id(std::size_t offset, std::string_view name) const {
  return at_place(source_, offset, [&] { return loaded_.network.id(name); });
}

std::optional<std::size_t> NetworkBuilder::find_state(VariableId id, std::string_view name) const {
  const std::vector<std::string>& states = loaded_.network.variable(id).states;
  const auto found = std::ranges::lower_bound(
      sorted_states_[id], name, {},
      [&](std::uint32_t state) { return std::string_view(states[state]); });
  if (found == sorted_states_[id].end() || states[*found] != name) return std::nullopt;
  return *found;
}

std::size_t NetworkBuilder::state(std::size_t offset, VariableId id, std::string_view name) const {
  if (const auto found = find_state(id, name)) return *found;
  return at_place(source_, offset, [&] { return loaded_.network.state(id, name); });
}

std::size_t NetworkBuilder::claim_entries(std::size_t offset, const std::string& table,
                                          std::span<const VariableId> scope) {
  if (scope.size() > limits::scope) {
    source_.fail(offset, fmt::format("{} has {} variables; the limit is {}", table, scope.size(),
                                     limits::scope));
  }
  if (const auto twice = repeated_item<VariableId>({scope.begin(), scope.end()})) {
    source_.fail(offset, fmt::format("{} names {} twice; that is a cycle or a repeated parent",
                                     table, name_of(*twice)));
  }
  const double count = joint_states(network(), scope);
  if (count > limits::table_entries) {
    source_.fail(offset, fmt::format("{} has {:.4g} entries; the limit is {}", table, count,
                                     limits::table_entries));
  }
  // Each arc is also held by the search for cycles.
  claim_bytes(
      offset,
      bytes_per_table + count * sizeof(double) + 4.0 * static_cast<double>(scope.size_bytes()),
      table);
  return static_cast<std::size_t>(count);
}

void NetworkBuilder::claim_entries(TableText& table) {
  if (claimed_[table.child]) {
    source_.fail(table.offset, name_of(table.child) + " has a second table; it may have only one");
  }
  claimed_[table.child] = true;
  std::vector<VariableId> scope = table.parents;
  scope.push_back(table.child);
  table.needed = claim_entries(table.offset, "the table of " + name_of(table.child), scope);
}

void NetworkBuilder::reserve_entries(TableText& table) const {
  // An entry takes two bytes of the file at least.
  const std::size_t entries = std::min(table.needed, source_.text.size() / 2 + 1);
  const std::size_t rows = entries / loaded_.network.state_count(table.child) + 1;
  check_room(table.offset, static_cast<double>(rows * sizeof(std::uint32_t)),
             "reading the table of " + name_of(table.child));
  table.values.reserve(entries);
  table.row_offsets.reserve(rows);
}

void NetworkBuilder::check_count(const TableText& table, std::size_t found,
                                 std::size_t needed) const {
  if (found == needed) return;
  source_.fail(table.offset,
               fmt::format("the table of {} has {} entries; its states and its parents' need {}",
                           name_of(table.child), found, needed));
}

bool NetworkBuilder::is_distribution(std::span<const double> row) {
  return is_rounding(row, std::abs(std::accumulate(row.begin(), row.end(), 0.0) - 1));
}

void NetworkBuilder::normalise(std::size_t offset, std::span<double> row,
                               const std::function<std::string()>& row_name) {
  const double sum = std::accumulate(row.begin(), row.end(), 0.0);
  const double gap = std::abs(sum - 1);
  if (gap < 1e-7) return;
  const bool weights = format_ == Format::net;
  if (weights ? sum == 0 || std::isinf(sum) : !is_rounding(row, gap)) {
    source_.fail(offset, fmt::format("{} sums to {:.9g}; it must {}", row_name(), sum,
                                     weights ? "have a positive, finite sum" : "sum to 1"));
  }
  for (double& value : row) value /= sum;
  if (gap > 1e-5 && rescaled_rows_++ == 0) {
    first_rescaled_ = fmt::format("{}: {} sums to {:.9g}", source_.place(offset), row_name(), sum);
  }
}

void NetworkBuilder::set_table(TableText table) {
  const std::size_t width = network().state_count(table.child);
  std::size_t row = 0;
  const std::function<std::string()> row_name = [&] {
    return describe_row(network(), table.child, table.parents, row);
  };
  for (; row < table.values.size() / width; ++row) {
    normalise(row < table.row_offsets.size() ? table.row_offsets[row] : table.offset,
              {&table.values[row * width], width}, row_name);
  }
  offsets_[table.child] = table.offset;
  table.row_offsets = std::vector<std::uint32_t>();
  check_room_for_bands(table.offset, table.values);
  at_place(source_, table.offset, [&] {
    network().set_table(table.child, std::move(table.parents), std::move(table.values));
  });
}

void NetworkBuilder::set_noisy_max(std::size_t offset, VariableId child, NoisyMax gate) {
  // Compiling the network makes the chain, and each link is a variable with a table.
  const auto width = static_cast<double>(network().state_count(child));
  const double per_link = bytes_per_variable + bytes_per_table + width * bytes_per_state;
  claim_bytes(offset,
              chain_entries(network(), child, gate) * sizeof(double) +
                  per_link * static_cast<double>(gate.parents.size()),
              "the gate of " + name_of(child));
  at_place(source_, offset, [&] { network().set_noisy_max(child, std::move(gate)); });
}

void NetworkBuilder::warn(std::string code, std::size_t offset, const std::string& message) {
  constexpr std::size_t most_warnings = 100;
  if (loaded_.warnings.size() == most_warnings) return;
  loaded_.warnings.push_back({std::move(code), source_.place(offset) + ": " + message});
}

void NetworkBuilder::refuse_kind(std::size_t offset, std::string_view name,
                                 std::string_view kind) const {
  source_.fail(offset, fmt::format("{} is a node of the kind {}; brine reads discrete chance nodes "
                                   "only, and no influence diagrams",
                                   in_quotes(name), in_quotes(kind)));
}

void NetworkBuilder::restore_names() {
  for (auto& [id, original] : originals_) {
    if (network().find(original.name).value_or(id) != id)
      original.name = network().variable(id).name;
    at_place(source_, offsets_[id],
             [&, &id = id, &original = original] { network().rename(id, std::move(original)); });
  }
}

LoadedNetwork NetworkBuilder::finish() {
  if (network().size() == 0) {
    source_.fail(source_.text.size(), "the file declares no variables; is it cut short?");
  }
  for (VariableId id = 0; id < network().size() && format_ != Format::uai; ++id) {
    if (network().table(id) != nullptr || network().gates().contains(id)) continue;
    source_.fail(offsets_[id], name_of(id) + " has no table; is the file cut short?");
  }
  if (const auto cycle = find_cycle(network()); !cycle.empty()) {
    source_.fail(offsets_[cycle[0]], describe_cycle(network(), cycle));
  }
  restore_names();
  if (rescaled_rows_ > 0) {
    loaded_.warnings.push_back(
        {"rows_rescaled", fmt::format("{}; it and {} more were rescaled to sum to 1",
                                      first_rescaled_, rescaled_rows_ - 1)});
  }
  return std::move(loaded_);
}

}  // namespace brine::bn
