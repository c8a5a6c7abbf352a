#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <ostream>

#include "brine/base/internal/warnings.hpp"
#include "engine/noisy_max.hpp"
#include "formats/writers.hpp"

namespace brine::bn {
namespace {

/// UAI tables are used as written, so rows that were rounded in print arrive as general factors.
Network as_bayesian(const Network& network, Warnings& warnings) {
  constexpr double rounding = 1e-5;
  const auto refuse = [&](VariableId id, std::string_view fault) {
    throw InputError(fmt::format(
        "this format holds only Bayesian networks, and \"{}\" {}; UAI can hold general factors",
        network.variable(id).name, fault));
  };
  Network converted;
  converted.name = network.name;
  for (const Variable& variable : network.variables()) {
    converted.add_variable(variable.name, variable.states);
  }
  for (const Factor& factor : network.factors()) {
    const auto& scope = factor.scope();
    if (scope.empty()) refuse(0, "shares the network with a constant factor");
    if (converted.table(scope.back()) != nullptr) refuse(scope.back(), "has two tables");
    std::vector<double> values = factor.values();
    for (auto row = values.begin(); row != values.end(); row += factor.width()) {
      const double sum = std::accumulate(row, row + factor.width(), 0.0);
      if (std::abs(sum - 1) > rounding) {
        refuse(scope.back(),
               fmt::format("has a factor with a row that sums to {:.6g}, not 1", sum));
      }
      std::for_each(row, row + factor.width(), [sum](double& value) { value /= sum; });
    }
    converted.set_table(scope.back(), {scope.begin(), scope.end() - 1}, std::move(values));
  }
  for (const auto& [child, gate] : network.gates()) converted.set_noisy_max(child, gate);
  warnings.push_back(
      {"rows_rescaled", "rows that missed 1 by up to 1e-5 were rescaled to sum to 1"});
  return converted;
}

Drawing draw(const Network& network, Format format) {
  Drawing drawing{network, legal_names(network, format), network.topological_order(), {}};
  drawing.positions.resize(network.size());
  std::vector<std::size_t> depths(network.size());
  std::vector<std::size_t> filled(network.size());
  for (const VariableId id : drawing.order) {
    for (const VariableId parent : network.parents(id)) {
      depths[id] = std::max(depths[id], depths[parent] + 1);
    }
    drawing.positions[id] = {20 + 150 * filled[depths[id]]++, 20 + 90 * depths[id]};
    if (network.state_count(id) > 1 || format != Format::xdsl) continue;
    drawing.names.warnings.push_back(
        {"single_state", fmt::format("\"{}\" has one state, and GeNIe wants at least two",
                                     network.variable(id).name)});
  }
  return drawing;
}

bool is_numbered(const Network& network) {
  for (VariableId id = 0; id < network.size(); ++id) {
    const auto& [name, states] = network.variable(id);
    if (name != std::to_string(id)) return false;
    for (std::size_t i = 0; i < states.size(); ++i) {
      if (states[i] != std::to_string(i)) return false;
    }
  }
  return true;
}

/// No way of writing these two formats suits both their specifications and pyAgrum.
void warn_of_misreaders(const Network& network, Format format, Warnings& warnings) {
  const auto order_matters = [](const Factor& factor) {
    return factor.scope().size() > (factor.is_conditional() ? 2U : 1U);
  };
  if (format != Format::xdsl && format != Format::uai) return;
  if (std::ranges::none_of(network.factors(), order_matters)) return;
  warnings.push_back({"misread_by_pyagrum",
                      "pyAgrum 3.3.1 reads the tables of this format in the wrong order, and gives "
                      "wrong answers without a message; for pyAgrum write BIF or NET"});
}

/// For the formats that have no gates.
Warnings write_without_gates(std::ostream& out, const Network& network, Format format) {
  // As text this is some tens of megabytes, and each further parent doubles it.
  constexpr double largest_written_table = 1U << 20U;
  const Network plain = without_gates(network, largest_written_table);
  Warnings warnings = write_network(out, plain, format);
  if (plain.size() == network.size()) return warnings;
  warnings.push_back(
      {"gates_as_chains",
       fmt::format(
           "this format has no noisy-MAX gates, so those too large for a table became chains "
           "of {} added nodes, from \"{}\" on. The other nodes keep their posteriors, but "
           "the most probable explanation can differ; XDSL keeps the gates",
           plain.size() - network.size(), plain.variable(network.size()).name)});
  return warnings;
}

}  // namespace

TextWriter& TextWriter::operator<<(std::string_view text) {
  buffer_ += text;
  if (buffer_.size() > (1U << 16U)) flush();
  return *this;
}

void TextWriter::write_row(const Factor& factor, std::size_t row, std::string_view separator,
                           std::chars_format notation) {
  const auto [first, band] = factor.row(row);
  std::array<char, 64> digits{};
  for (std::size_t state = 0; state < factor.width(); ++state) {
    if (state > 0) buffer_ += separator;
    if (state - first >= band.size()) {
      buffer_ += '0';
      continue;
    }
    buffer_.append(digits.data(),
                   std::to_chars(digits.begin(), digits.end(), band[state - first], notation).ptr);
  }
}

void TextWriter::write_numbers(std::span<const double> numbers) {
  for (const double& number : numbers)
    *this << fmt::format("{}{}", &number == numbers.data() ? "" : " ", number);
}

void TextWriter::flush() {
  out_ << buffer_;
  buffer_.clear();
}

std::vector<std::string> Drawing::parent_names(VariableId id) const {
  const std::vector<VariableId> parents = network.parents(id);
  std::vector<std::string> found(parents.size());
  std::transform(parents.begin(), parents.end(), found.begin(),
                 [&](VariableId parent) { return name(parent); });
  return found;
}

Warnings write_network(std::ostream& out, const Network& network, Format format) {
  network.topological_order();
  if (!network.gates().empty() && format != Format::xdsl && format != Format::dot) {
    return write_without_gates(out, network, format);
  }
  TextWriter writer(out);
  Warnings warnings;
  if (format == Format::dot) {
    write_dot(writer, network);
  } else if (format == Format::uai) {
    write_uai(writer, network);
    if (!is_numbered(network)) {
      warnings.push_back(
          {"names_lost", "UAI holds no names: variables and states are numbered from 0, in order"});
    }
  } else {
    const Network bayesian = network.is_bayesian() ? network : as_bayesian(network, warnings);
    const Drawing drawing = draw(bayesian, format);
    constexpr std::array writers{write_bif, write_xmlbif, write_net, write_xdsl};
    writers[static_cast<std::size_t>(format)](writer, drawing);
    append(warnings, drawing.names.warnings);
  }
  writer.flush();
  warn_of_misreaders(network, format, warnings);
  return warnings;
}

void write_uai_evidence(std::ostream& out, const Network& network, const Evidence& evidence) {
  std::string text = std::to_string(evidence.observations().size());
  for (const Observation& seen : evidence.observations()) {
    check_observation(network, seen);
    if (seen.kind != Observation::Kind::hard) {
      throw InputError(fmt::format("a UAI evidence file holds only hard evidence, not {}",
                                   describe(network, seen)));
    }
    text += fmt::format(" {} {}", seen.variable, seen.first);
  }
  out << text << '\n';
}

}  // namespace brine::bn
