#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "brine/base/diagnostics.hpp"
#include "study/toml_value.hpp"

namespace brine::io {
namespace {

TomlValue from_json(const nlohmann::ordered_json& node, const std::string& key,
                    const std::string& name) {
  using Kind = TomlValue::Kind;
  if (node.is_null()) throw InputError(fmt::format("{}: an item of {} has no value", name, key));
  if (node.is_string()) return {.kind = Kind::text, .key = key, .text = node.get<std::string>()};
  if (node.is_number()) return {.kind = Kind::number, .key = key, .number = node.get<double>()};
  if (node.is_boolean())
    return {.kind = Kind::boolean, .key = key, .number = node.get<bool>() ? 1.0 : 0.0};
  TomlValue value{.kind = node.is_array() ? Kind::list : Kind::table, .key = key};
  for (auto item = node.begin(); item != node.end(); ++item) {
    if (node.is_array() || !item->is_null())
      value.items.push_back(from_json(*item, node.is_array() ? key : item.key(), name));
  }
  return value;
}

}  // namespace

TomlValue parse_json(const std::string& text, const std::string& name) try {
  // Values are walked by recursion, and no study is a tenth as deep.
  constexpr int deepest = 100;
  const auto within_depth = [&](int depth, auto /*event*/, auto& /*parsed*/) {
    if (depth > deepest)
      throw InputError(fmt::format("{}: it is nested over {} deep", name, deepest));
    return true;
  };
  return from_json(nlohmann::ordered_json::parse(text, within_depth), "", name);
} catch (const nlohmann::json::exception& error) {
  throw InputError(fmt::format("{}: this is not valid JSON ({})", name, error.what()));
}

}  // namespace brine::io
