#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "brine/base/internal/text.hpp"
#include "brine/bn/formats.hpp"
#include "tables/cells/cell.hpp"
#include "tables/evidence/evidence.hpp"
#include "tables/files/text_file.hpp"
#include "tables/limits.hpp"

namespace brine::io {
namespace {

/// Takes the parser's events, so that a name given twice is two observations and not the last one.
class EvidenceEvents : public nlohmann::json_sax<nlohmann::json> {
 public:
  explicit EvidenceEvents(const bn::Network& network) : network_(network) {}

  bn::Evidence evidence;
  std::string name;
  std::size_t fault_offset = std::string::npos;

  bool null() override { return depth_ == 1 ? true : refuse(); }
  bool boolean(bool value) override { return word(value ? "true" : "false"); }
  bool number_integer(std::int64_t value) override {
    return number_float(static_cast<double>(value), std::to_string(value));
  }
  bool number_unsigned(std::uint64_t value) override {
    return number_float(static_cast<double>(value), std::to_string(value));
  }
  bool number_float(double value, const std::string& written) override {
    if (!in_list_ || seen_.kind == Kind::interval) return word(written);
    seen_.weights.push_back(value);
    return true;
  }
  bool string(std::string& value) override { return word(value); }
  bool binary(binary_t& /*value*/) override { return refuse(); }

  bool start_object(std::size_t /*size*/) override {
    return ++depth_ > 2 || in_list_ ? refuse() : true;
  }
  bool end_object() override {
    if (--depth_ == 1 && evidence.observations().size() == before_name_) refuse();
    return true;
  }
  bool key(std::string& text) override {
    if (depth_ == 1) {
      name = text;
      seen_ = {network_.id(name), Kind::likelihood};
      before_name_ = evidence.observations().size();
    } else if (text == "interval" || text == "jeffrey") {
      seen_.kind = text == "interval" ? Kind::interval : Kind::jeffrey;
    } else {
      seen_.kind = Kind::likelihood;
      if (text != "likelihood") refuse();
    }
    return true;
  }
  bool start_array(std::size_t /*size*/) override {
    if (depth_ == 0 || std::exchange(in_list_, true)) refuse();
    seen_.weights.clear();
    ends_.clear();
    return true;
  }
  bool end_array() override {
    in_list_ = false;
    if (seen_.kind == Kind::interval) {
      if (ends_.size() != 2) refuse();
      seen_.first = ends_[0];
      seen_.last = ends_[1];
    }
    bn::check_observation(network_, seen_);
    evidence.add(seen_);
    return true;
  }
  bool parse_error(std::size_t offset, const std::string& /*token*/,
                   const nlohmann::json::exception& error) override {
    fault_offset = offset > 0 ? offset - 1 : 0;
    const std::string_view what = error.what();
    const std::size_t reason = what.find(" - ");
    throw InputError(
        fmt::format("this is not valid JSON ({})",
                    what.substr(reason == what.npos ? what.find(' ') + 1 : reason + 3, 200)));
  }

 private:
  using Kind = bn::Observation::Kind;

  bool word(const std::string& text) {
    if (in_list_ && seen_.kind == Kind::interval) {
      ends_.push_back(network_.state(seen_.variable, text));
      return true;
    }
    if (in_list_ || depth_ != 1) refuse();
    evidence.add(parse_state(network_, seen_.variable, text));
    return true;
  }

  bool refuse() const {
    if (name.empty()) throw InputError("the evidence must be an object, from names to states");
    throw InputError(fmt::format(
        R"(the evidence on "{}" must be a state, a list of likelihoods, {{"jeffrey": [...]}} or )"
        R"({{"interval": [first, last]}})",
        name));
  }

  const bn::Network& network_;
  bn::Observation seen_;
  std::vector<std::size_t> ends_;
  std::size_t before_name_ = 0;
  int depth_ = 0;
  bool in_list_ = false;
};

}  // namespace

std::vector<bn::Evidence> read_evidence(const std::filesystem::path& file,
                                        const bn::Network& network) {
  const std::string text = read_text(file, limits::table_bytes);
  const std::string extension = lower_case(file.extension().string());
  if (extension == ".evid" || (extension != ".json" && !trimmed(text).starts_with('{'))) {
    return bn::parse_uai_evidence(text, network, file.string());
  }
  EvidenceEvents events(network);
  try {
    nlohmann::json::sax_parse(text, &events);
  } catch (const InputError& error) {
    std::size_t offset = events.fault_offset;
    if (offset == std::string::npos) offset = text.find('"' + events.name + '"');
    const auto end =
        text.begin() + (offset == std::string::npos ? 0 : std::min(offset, text.size()));
    throw InputError(fmt::format("{}:{}: {}", file.string(),
                                 1 + std::count(text.begin(), end, '\n'), error.what()));
  }
  return {std::move(events.evidence)};
}

}  // namespace brine::io
