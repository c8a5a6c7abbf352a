#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <numeric>

#include "engine/noisy_max.hpp"
#include "formats/names.hpp"
#include "formats/xml.hpp"

namespace brine::bn {
namespace {

/// The last version of aGrUM that is known to write the first parent fastest, against the format.
constexpr std::array last_reversed_agrum{3, 3, 1};

std::array<int, 3> version_numbers(std::string_view text) {
  std::array<int, 3> version{};
  const char* at = text.data();
  const char* const end = text.data() + text.size();
  for (int& number : version) {
    at = std::from_chars(at, end, number).ptr;
    if (at != end) ++at;
  }
  return version;
}

class XdslReader {
 public:
  explicit XdslReader(NetworkBuilder& builder)
      : builder_(builder), network_(builder.network()), file_(builder, "smile") {}

  void read() {
    for (const pugi::xml_node dynamic : XmlFile::children(file_.root(), "dynamic")) {
      builder_.source().fail(XmlFile::offset(dynamic),
                             "the network is dynamic; unroll it in GeNIe, and save the result");
    }
    network_.name = file_.root().attribute("id").as_string("network");
    std::vector<pugi::xml_node> nodes;
    for (const pugi::xml_node node : file_.child(file_.root(), "nodes", "the file").children()) {
      if (node.type() != pugi::node_element) continue;
      declare(node);
      nodes.push_back(node);
    }
    note_writer(file_.root().child("extensions").child("genie"));
    for (VariableId id = 0; id < nodes.size(); ++id) define(nodes[id], id);
  }

 private:
  void note_writer(pugi::xml_node genie) {
    constexpr std::string_view agrum = "aGrUM ";
    const std::string_view writer = genie.attribute("app").value();
    if (!writer.starts_with(agrum)) return;
    reversed_ = version_numbers(writer.substr(agrum.size())) <= last_reversed_agrum;
    builder_.warn(
        "parent_order", XmlFile::offset(genie),
        fmt::format("the file is from {}. Up to 3.3.1 aGrUM lists parents in the opposite order to "
                    "GeNIe's, and the tables were read in {} order; its BIF files leave no doubt",
                    in_quotes(writer), reversed_ ? "aGrUM's" : "GeNIe's"));
  }

  void declare(pugi::xml_node node) {
    const std::string_view kind = node.name();
    const std::string name = node.attribute("id").value();
    if (kind != "cpt" && kind != "deterministic" && kind != "noisymax") {
      builder_.refuse_kind(XmlFile::offset(node), name, kind);
    }
    std::vector<std::string> states;
    for (const auto state : node.children("state")) {
      builder_.check_room_for_states(XmlFile::offset(node), states.size());
      states.emplace_back(state.attribute("id").value());
    }
    const auto originals =
        node.find_child_by_attribute("property", "id", originals_property.data());
    builder_.add_variable(XmlFile::offset(node), name, std::move(states), XmlFile::text(originals));
  }

  void define(pugi::xml_node node, VariableId id) {
    TableText table{XmlFile::offset(node), id};
    for (const pugi::xml_node parents : node.children("parents")) {
      file_.read_words(parents, [&](std::string_view parent) {
        builder_.claim_bytes(table.offset, 2 * sizeof(VariableId), "this list of parents");
        table.parents.push_back(builder_.id(XmlFile::offset(parents), parent));
      });
    }
    if (reversed_) std::ranges::reverse(table.parents);
    const std::string_view kind = node.name();
    if (kind == "noisymax") return define_noisy_max(node, std::move(table));
    builder_.claim_entries(table);
    const std::string name = builder_.name_of(id);
    if (kind == "cpt") {
      file_.read_entries(file_.child(node, "probabilities", name), "the table of " + name, table);
    } else {
      expand_deterministic(file_.child(node, "resultingstates", name), table);
    }
    builder_.set_table(std::move(table));
  }

  void expand_deterministic(pugi::xml_node results, TableText& table) const {
    const std::size_t width = network_.state_count(table.child);
    const std::size_t rows = table.needed / width;
    table.values.resize(table.needed);
    std::size_t row = 0;
    file_.read_words(results, [&](std::string_view result) {
      const std::size_t state = builder_.state(XmlFile::offset(results), table.child, result);
      if (row < rows) table.values[row * width + state] = 1;
      ++row;
    });
    builder_.check_count(table, row, rows);
  }

  /// For each state of each parent in turn, its row among the parameters. <strengths> lists each
  /// parent's states in the order of those rows; without it they keep their own.
  std::vector<std::size_t> noisy_rows(pugi::xml_node node, const TableText& table) const {
    const std::string owner = "the strengths of " + builder_.name_of(table.child);
    std::vector<std::size_t> rows;
    if (XmlFile::children(node, "strengths").empty()) {
      for (const VariableId parent : table.parents) {
        rows.resize(rows.size() + network_.state_count(parent));
      }
      std::iota(rows.begin(), rows.end(), 0);
      return rows;
    }
    const pugi::xml_node element = file_.child(node, "strengths", builder_.name_of(table.child));
    const std::string text = XmlFile::text(element);
    Scanner in(builder_.source(), Scanner::Comments::none, text, XmlFile::offset(element));
    in.set_subject(owner);
    for (const VariableId parent : table.parents) {
      const std::size_t first = rows.size();
      const std::size_t count = network_.state_count(parent);
      const std::size_t unset = first + count;
      rows.resize(unset, unset);
      for (std::size_t row = first; row < unset; ++row) {
        if (in.at_end())
          in.fail("the states of " + builder_.name_of(parent) + " are not all listed");
        const std::size_t state = in.whole_number("the number of a state", count - 1);
        if (std::exchange(rows[first + state], row) == unset) continue;
        in.fail(fmt::format("state {} of {} is listed twice", state, builder_.name_of(parent)));
      }
    }
    if (!in.at_end()) in.fail("there are more numbers than the parents have states");
    return rows;
  }

  /// The rows of a gate in the order of the file, each summing to 1.
  std::vector<double> read_parameters(pugi::xml_node node, const TableText& table) {
    const std::size_t width = network_.state_count(table.child);
    const std::string name = builder_.name_of(table.child);
    const std::string owner = "the parameters of " + name;
    const std::vector<std::size_t> starts = cause_rows(network_, table.parents);
    TableText causes{table.offset, table.child};
    const double entries = static_cast<double>(starts.back() + 1) * static_cast<double>(width);
    // They are held in the file's order and in the gate's, with the place of each row.
    builder_.claim_bytes(table.offset, 3 * entries * sizeof(double), "the gate of " + name);
    causes.needed = static_cast<std::size_t>(entries);
    file_.read_entries(file_.child(node, "parameters", name), owner, causes);
    for (std::size_t row = 0; row <= starts.back(); ++row) {
      const std::span<double> cause(&causes.values[row * width], width);
      builder_.normalise(causes.row_offsets[row], cause,
                         [&] { return fmt::format("row {} of {}", row + 1, owner); });
      const double sum = std::accumulate(cause.begin(), cause.end(), 0.0);
      for (double& value : cause) value /= sum;
    }
    for (std::size_t i = 0; i < table.parents.size(); ++i) {
      // GeNIe fixes this row, so a file in which it differs is laid out in some other way.
      const std::size_t weakest = starts[i + 1] - 1;
      if (causes.values[weakest * width + width - 1] == 1) continue;
      builder_.source().fail(causes.row_offsets[weakest],
                             fmt::format("row {} of {} is for the weakest state of {}; it must be "
                                         "0 but for a last entry of 1",
                                         weakest + 1, owner, builder_.name_of(table.parents[i])));
    }
    return std::move(causes.values);
  }

  NoisyMax read_gate(pugi::xml_node node, const TableText& table) {
    const std::size_t width = network_.state_count(table.child);
    const std::vector<double> parameters = read_parameters(node, table);
    NoisyMax gate{table.parents, parameters};
    const std::vector<std::size_t> rows = noisy_rows(node, table);
    for (std::size_t row = 0; row < rows.size(); ++row) {
      std::copy_n(&parameters[rows[row] * width], width, &gate.causes[row * width]);
    }
    return gate;
  }

  void define_noisy_max(pugi::xml_node node, TableText table) {
    NoisyMax gate = read_gate(node, table);
    const double entries = table_entries(network_, table.child, gate);
    const double in_chain = chain_entries(network_, table.child, gate);
    const std::size_t largest =
        std::min(builder_.options().largest_gate_table, limits::table_entries);
    const bool is_wanted = entries <= static_cast<double>(largest) &&
                           table.parents.size() < limits::scope &&
                           builder_.has_room(entries * sizeof(double));
    if (is_wanted || entries <= in_chain) {
      builder_.claim_entries(table);
      table.values = gate_table(network_, table.child, gate);
      return builder_.set_table(std::move(table));
    }
    builder_.set_noisy_max(table.offset, table.child, std::move(gate));
  }

  NetworkBuilder& builder_;
  Network& network_;
  XmlFile file_;
  bool reversed_ = false;
};

}  // namespace

void read_xdsl(NetworkBuilder& builder) { XdslReader(builder).read(); }

}  // namespace brine::bn
