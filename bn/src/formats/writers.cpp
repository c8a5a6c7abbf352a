#include "formats/writers.hpp"

#include <numeric>

#include "brine/base/internal/text.hpp"
#include "engine/noisy_max.hpp"

namespace brine::bn {
namespace {

std::string xml_text(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    if (c == '&' || c == '<' || c == '>') {
      escaped += c == '&' ? "&amp;" : c == '<' ? "&lt;" : "&gt;";
    } else {
      escaped += c;
    }
  }
  return escaped;
}

std::string dot_text(std::string_view text) {
  std::string escaped = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') escaped += '\\';
    escaped += c;
    // Graphviz reads entities even in plain labels.
    if (c == '&') escaped += "amp;";
  }
  return escaped + '"';
}

void write_bif_rows(TextWriter& out, const Drawing& drawing, VariableId id) {
  const Factor& table = *drawing.network.table(id);
  const std::vector<VariableId> parents = drawing.network.parents(id);
  for (std::size_t row = 0; row < table.rows(); ++row) {
    out << (parents.empty() ? "  table " : "  (");
    std::size_t stride = table.rows();
    for (const VariableId parent : parents) {
      const auto& states = drawing.states(parent);
      stride /= states.size();
      out << states[row / stride % states.size()] << (parent == parents.back() ? ") " : ", ");
    }
    out.write_row(table, row, ", ");
    out << ";\n";
  }
}

void write_net_data(TextWriter& out, const Drawing& drawing, VariableId id) {
  const Factor& table = *drawing.network.table(id);
  const std::vector<VariableId> parents = drawing.network.parents(id);
  const auto lists_that_start_at = [&](std::size_t row) {
    std::size_t lists = 1;
    std::size_t stride = 1;
    for (auto parent = parents.rbegin(); parent != parents.rend(); ++parent) {
      stride *= drawing.states(*parent).size();
      lists += row % stride == 0 ? 1 : 0;
    }
    return lists;
  };
  for (std::size_t row = 0; row < table.rows(); ++row) {
    out << (row == 0 ? "  data = " : "\n    ") << std::string(lists_that_start_at(row), '(');
    out.write_row(table, row, " ");
    out << std::string(lists_that_start_at(row + 1), ')');
  }
  out << ";\n";
}

void write_xdsl_table(TextWriter& out, const Factor& table) {
  for (std::size_t row = 0; row < table.rows(); ++row) {
    (out << (row == 0 ? "      <probabilities>" : " ")).write_row(table, row, " ");
  }
  out << "</probabilities>\n";
}

/// GeNIe wants each parent's state without effect to be the last among its strengths.
void write_xdsl_gate(TextWriter& out, const Network& network, VariableId child) {
  const NoisyMax& gate = network.gates().at(child);
  const std::vector<std::size_t> starts = cause_rows(network, gate.parents);
  const std::vector<std::size_t> idle = states_without_effect(network, child, gate);
  std::vector<std::size_t> rows(starts.back() + 1);
  std::iota(rows.begin(), rows.end(), 0);
  out << "      <strengths>";
  for (std::size_t i = 0; i < idle.size(); ++i) {
    std::swap(rows[starts[i] + idle[i]], rows[starts[i + 1] - 1]);
    for (std::size_t at = starts[i]; at < starts[i + 1]; ++at) {
      out << (at > 0 ? " " : "") << rows[at] - starts[i];
    }
  }
  out << "</strengths>\n      <parameters>";
  const std::size_t width = network.state_count(child);
  for (std::size_t at = 0; at < rows.size(); ++at) {
    (out << (at > 0 ? " " : "")).write_numbers({&gate.causes[rows[at] * width], width});
  }
  out << "</parameters>\n";
}

}  // namespace

void write_bif(TextWriter& out, const Drawing& drawing) {
  out << "network " << drawing.names.network << " {\n}\n";
  for (VariableId id = 0; id < drawing.network.size(); ++id) {
    out << "variable " << drawing.name(id) << " {\n  type discrete [ " << drawing.states(id).size()
        << " ] { " << join(drawing.states(id)) << " };\n";
    if (const std::string& originals = drawing.names.originals[id]; !originals.empty()) {
      out << "  property " << originals_property << " = \"" << originals << "\";\n";
    }
    out << "}\n";
  }
  for (VariableId id = 0; id < drawing.network.size(); ++id) {
    const std::string parents = join(drawing.parent_names(id));
    out << "probability ( " << drawing.name(id) << (parents.empty() ? "" : " | ") << parents
        << " ) {\n";
    write_bif_rows(out, drawing, id);
    out << "}\n";
  }
}

void write_net(TextWriter& out, const Drawing& drawing) {
  out << "net\n{\n  name = \"" << drawing.names.network << "\";\n}\n";
  for (VariableId id = 0; id < drawing.network.size(); ++id) {
    const auto [x, y] = drawing.positions[id];
    out << "\nnode " << drawing.name(id) << "\n{\n  states = (\""
        << join(drawing.states(id), "\" \"") << "\");\n  position = (" << x << " " << y << ");\n";
    if (const std::string& originals = drawing.names.originals[id]; !originals.empty()) {
      out << "  " << originals_property << " = \"" << originals << "\";\n";
    }
    out << "}\n";
  }
  for (VariableId id = 0; id < drawing.network.size(); ++id) {
    const std::string parents = join(drawing.parent_names(id), " ");
    out << "\npotential (" << drawing.name(id) << (parents.empty() ? "" : " | ") << parents
        << ")\n{\n";
    write_net_data(out, drawing, id);
    out << "}\n";
  }
}

void write_xmlbif(TextWriter& out, const Drawing& drawing) {
  out << "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<BIF VERSION=\"0.3\">\n<NETWORK>\n<NAME>"
      << drawing.names.network << "</NAME>\n";
  for (VariableId id = 0; id < drawing.network.size(); ++id) {
    out << "<VARIABLE TYPE=\"nature\">\n  <NAME>" << xml_text(drawing.name(id)) << "</NAME>\n";
    for (const std::string& state : drawing.states(id)) {
      out << "  <OUTCOME>" << xml_text(state) << "</OUTCOME>\n";
    }
    const auto [x, y] = drawing.positions[id];
    out << "  <PROPERTY>position = (" << x << ", " << y << ")</PROPERTY>\n";
    if (const std::string& originals = drawing.names.originals[id]; !originals.empty()) {
      out << "  <PROPERTY>" << originals_property << " = " << originals << "</PROPERTY>\n";
    }
    out << "</VARIABLE>\n";
  }
  for (VariableId id = 0; id < drawing.network.size(); ++id) {
    out << "<DEFINITION>\n  <FOR>" << xml_text(drawing.name(id)) << "</FOR>\n";
    for (const std::string& parent : drawing.parent_names(id)) {
      out << "  <GIVEN>" << xml_text(parent) << "</GIVEN>\n";
    }
    const Factor& table = *drawing.network.table(id);
    for (std::size_t row = 0; row < table.rows(); ++row) {
      (out << (row == 0 ? "  <TABLE>" : "\n    ")).write_row(table, row, " ");
    }
    out << "</TABLE>\n</DEFINITION>\n";
  }
  out << "</NETWORK>\n</BIF>\n";
}

void write_xdsl(TextWriter& out, const Drawing& drawing) {
  out << "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<smile version=\"1.0\" id=\""
      << drawing.names.network << "\" numsamples=\"10000\">\n  <nodes>\n";
  for (const VariableId id : drawing.order) {
    const Factor* table = drawing.network.table(id);
    const std::string_view kind = table != nullptr ? "cpt" : "noisymax";
    out << "    <" << kind << " id=\"" << drawing.name(id) << "\">\n";
    for (const std::string& state : drawing.states(id))
      out << "      <state id=\"" << state << "\" />\n";
    if (const std::string parents = join(drawing.parent_names(id), " "); !parents.empty()) {
      out << "      <parents>" << parents << "</parents>\n";
    }
    if (table != nullptr) {
      write_xdsl_table(out, *table);
    } else {
      write_xdsl_gate(out, drawing.network, id);
    }
    if (const std::string& originals = drawing.names.originals[id]; !originals.empty()) {
      out << "      <property id=\"" << originals_property << "\">" << originals << "</property>\n";
    }
    out << "    </" << kind << ">\n";
  }
  out << "  </nodes>\n  <extensions>\n    <genie version=\"1.0\" app=\"brine\" name=\""
      << drawing.names.network << "\">\n";
  for (const VariableId id : drawing.order) {
    const auto [x, y] = drawing.positions[id];
    out << "      <node id=\"" << drawing.name(id) << "\">\n        <name>" << drawing.name(id)
        << "</name>\n        <interior color=\"e5f6f7\" />\n        <outline color=\"000080\" />\n"
        << "        <font color=\"000000\" name=\"Arial\" size=\"8\" />\n        <position>" << x
        << " " << y << " " << x + 120 << " " << y + 40 << "</position>\n      </node>\n";
  }
  out << "    </genie>\n  </extensions>\n</smile>\n";
}

void write_uai(TextWriter& out, const Network& network) {
  const bool bayesian = network.is_bayesian();
  std::vector<const Factor*> factors(network.factors().size());
  for (std::size_t i = 0; i < factors.size(); ++i) {
    factors[i] = bayesian ? network.table(i) : &network.factors()[i];
  }
  out << (bayesian ? "BAYES\n" : "MARKOV\n") << network.size() << "\n";
  for (VariableId id = 0; id < network.size(); ++id)
    out << (id > 0 ? " " : "") << network.state_count(id);
  out << "\n" << factors.size() << "\n";
  for (const Factor* factor : factors) {
    out << factor->scope().size();
    for (const VariableId id : factor->scope()) out << " " << id;
    out << "\n";
  }
  for (const Factor* factor : factors) {
    out << "\n" << factor->size() << "\n";
    // pgmpy reads no exponents, so they are kept for numbers that would be absurdly long without.
    const bool plain = factor->smallest_positive() > 1e-30 && factor->largest() < 1e30;
    for (std::size_t row = 0; row < factor->rows(); ++row) {
      (out << " ")
          .write_row(*factor, row, " ",
                     plain ? std::chars_format::fixed : std::chars_format::general);
      out << "\n";
    }
  }
}

void write_dot(TextWriter& out, const Network& network) {
  const auto node = [&](VariableId id) { return dot_text(network.variable(id).name); };
  out << "digraph " << dot_text(network.name) << " {\n";
  for (VariableId id = 0; id < network.size(); ++id) {
    out << "  " << node(id) << " [tooltip=" << dot_text(join(network.variable(id).states))
        << "];\n";
  }
  for (const auto& [child, gate] : network.gates()) {
    for (const VariableId parent : gate.parents) {
      out << "  " << node(parent) << " -> " << node(child) << ";\n";
    }
  }
  std::size_t count = 0;
  for (const Factor& factor : network.factors()) {
    const auto& scope = factor.scope();
    if (factor.is_conditional()) {
      for (std::size_t i = 0; i + 1 < scope.size(); ++i) {
        out << "  " << node(scope[i]) << " -> " << node(scope.back()) << ";\n";
      }
      continue;
    }
    std::string name = "factor " + std::to_string(count++);
    while (network.find(name)) name += '_';
    out << "  " << dot_text(name) << " [shape=point];\n";
    for (const VariableId id : scope)
      out << "  " << node(id) << " -> " << dot_text(name) << " [dir=none];\n";
  }
  out << "}\n";
}

}  // namespace brine::bn
