#include "study/section.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/base/internal/text.hpp"
#include "study/toml_value.hpp"
#include "tables/cells/cell.hpp"

namespace brine::io {

struct StudySource {
  std::filesystem::path file;
  TomlValue root;
  bool is_json = false;
  const Sources* sources = nullptr;
};

namespace {

/// Such as ".inspection[0].error".
std::optional<std::string> keys_to(const TomlValue& wanted, const TomlValue& from) {
  if (&from == &wanted) return "";
  for (std::size_t i = 0; i < from.items.size(); ++i) {
    const auto rest = keys_to(wanted, from.items[i]);
    if (rest)
      return (from.kind == TomlValue::Kind::list ? fmt::format("[{}]", i)
                                                 : "." + from.items[i].key) +
             *rest;
  }
  return std::nullopt;
}

}  // namespace

Entry::Entry(std::shared_ptr<const StudySource> source, const TomlValue& value)
    : source_(std::move(source)), value_(&value) {}

const std::string& Entry::key() const { return value_->key; }

std::string Entry::place() const {
  if (source_->is_json)
    return source_->file.string() + keys_to(*value_, source_->root).value_or("");
  return fmt::format("{}:{}", source_->file.string(), std::max<std::size_t>(value_->line, 1));
}

const Sources* Entry::sources() const { return source_->sources; }

std::string Entry::written() const {
  if (is_text()) return fmt::format("\"{:.200}\"", value_->text);
  if (is_number()) return fmt::format("{}", value_->number);
  if (is_section()) return "a table";
  if (is_list()) return value_->items.empty() ? "an empty list" : "a list";
  if (value_->kind == TomlValue::Kind::boolean) return value_->number != 0 ? "true" : "false";
  return value_->text.empty() ? "a time of day" : "the date " + value_->text;
}

void Entry::fail(const std::string& message) const { throw InputError(place() + ": " + message); }

void Entry::reject(const std::string& rule) const {
  fail(fmt::format("{} is {}; {}", key(), written(), rule));
}

void Entry::fail_with(const InputError& error) const {
  const std::string message = error.what();
  if (message.starts_with(source_->file.string() + (source_->is_json ? "" : ":")))
    throw InputError(message);
  if (message.starts_with(key() + " ")) fail(message);
  if (is_section() || is_list()) fail(key() + ": " + message);
  reject(message);
}

bool Entry::is_text() const { return value_->kind == TomlValue::Kind::text; }

bool Entry::is_number() const { return value_->kind == TomlValue::Kind::number; }

bool Entry::is_list() const { return value_->kind == TomlValue::Kind::list; }

bool Entry::is_section() const { return value_->kind == TomlValue::Kind::table; }

const std::string& Entry::text() const {
  if (!is_text()) reject("it must be text between quotes");
  return value_->text;
}

std::size_t Entry::choice(const std::vector<std::string>& choices) const {
  if (!is_text()) reject("it must be one of " + join(choices) + ", between quotes");
  auto found = std::ranges::find(choices, text());
  if (found == choices.end()) found = std::ranges::find(choices, lower_case(text()), lower_case);
  if (found == choices.end()) reject(suggestion(text(), choices));
  return found - choices.begin();
}

bool Entry::boolean() const {
  if (value_->kind != TomlValue::Kind::boolean) reject("it must be true or false, without quotes");
  return value_->number != 0;
}

double Entry::number() const {
  if (!is_number()) reject("it must be a number, without quotes");
  if (!std::isfinite(value_->number)) reject("it must be finite");
  return value_->number;
}

double Entry::probability() const {
  if (number() < 0 || number() > 1) reject("it is a probability, and must lie from 0 to 1");
  return number();
}

std::size_t Entry::count(std::size_t least, std::size_t most) const {
  const double value = number();
  if (value != std::floor(value) || value < static_cast<double>(least) ||
      value > static_cast<double>(most)) {
    reject(fmt::format("it must be a whole number from {} to {}", least, most));
  }
  return static_cast<std::size_t>(value);
}

std::filesystem::path Entry::path() const {
  std::string name = text();
  if (name.empty()) reject("it must name a file");
  if (std::ranges::any_of(name, [](char letter) { return letter >= 0 && letter < ' '; })) {
    reject("a backslash between double quotes starts an escape; write the path with /");
  }
  // A study written on Windows should open here too.
  std::ranges::replace(name, '\\', '/');
  return source_->file.parent_path() / name;
}

double Entry::quantity(models::Dimension dimension, const models::ChlorideBasis& basis) const {
  if (!is_text() && !is_number()) reject("it must be a quantity, such as \"40 mm\" or 0.5");
  const double value = checked([&] {
    return is_text() ? models::parse_quantity(text(), dimension, basis)
                     : models::conversion("", dimension, basis)(number());
  });
  if (!std::isfinite(value)) reject("it is too large");
  return value;
}

double Entry::positive(models::Dimension dimension, const models::ChlorideBasis& basis) const {
  const double value = quantity(dimension, basis);
  if (value <= 0) reject("it must be positive");
  return value;
}

double Entry::non_negative(models::Dimension dimension, const models::ChlorideBasis& basis) const {
  const double value = quantity(dimension, basis);
  if (value < 0) reject("it cannot be negative");
  return value;
}

std::vector<Entry> Entry::list() const {
  if (!is_list()) return {*this};
  std::vector<Entry> items;
  items.reserve(value_->items.size());
  for (const auto& item : value_->items) items.emplace_back(source_, item);
  return items;
}

Section Entry::section() const {
  if (is_list()) reject(fmt::format("there can be only one, written [{}]", key()));
  if (!is_section()) reject(fmt::format("it must be a table: [{0}], or {0} = {{ ... }}", key()));
  return Section(*this);
}

Section Section::parse(const std::string& text, const std::filesystem::path& file,
                       const Sources* sources) {
  const bool is_json = sources != nullptr && sources->studies.contains(file.string()) &&
                       trimmed(text).starts_with('{');
  const auto source = std::make_shared<const StudySource>(StudySource{
      file, (is_json ? parse_json : parse_toml)(text, file.string()), is_json, sources});
  return Section(Entry(source, source->root));
}

std::string Section::title() const { return entry_.key().empty() ? "the study" : entry_.key(); }

void Section::allow_only(const std::vector<std::string>& known) const {
  for (const Entry& item : entries()) {
    if (std::ranges::find(known, item.key()) != known.end()) continue;
    item.fail(fmt::format("unknown key \"{}\" in {}; {}", item.key(), title(),
                          suggestion(item.key(), known)));
  }
}

std::optional<Entry> Section::find(std::string_view key) const {
  for (const auto& item : entry_.value_->items) {
    if (item.key == key) return Entry(entry_.source_, item);
  }
  return std::nullopt;
}

Entry Section::require(std::string_view key) const {
  if (auto found = find(key)) return *found;
  entry_.fail(fmt::format("{} needs the key \"{}\"", title(), key));
}

Entry Section::require_one(const std::vector<std::string>& keys) const {
  std::optional<Entry> chosen;
  for (const auto& key : keys) {
    const auto found = find(key);
    if (found && chosen) {
      found->fail(fmt::format("{} has both {} and {}; give one", title(), chosen->key(), key));
    }
    if (found) chosen = found;
  }
  if (!chosen) entry_.fail(fmt::format("{} needs {}", title(), join(keys, " or ")));
  return *chosen;
}

void Section::forbid(const std::vector<std::string>& keys, const std::string& reason) const {
  for (const auto& key : keys) {
    if (const auto found = find(key)) found->fail(fmt::format("{} {}", key, reason));
  }
}

std::vector<Entry> Section::entries() const {
  std::vector<Entry> items;
  items.reserve(entry_.value_->items.size());
  for (const auto& item : entry_.value_->items) items.emplace_back(entry_.source_, item);
  return items;
}

std::vector<Section> Section::sections(std::string_view key) const {
  std::vector<Section> tables;
  if (const auto found = find(key)) {
    for (const auto& item : found->list()) tables.push_back(item.section());
  }
  return tables;
}

}  // namespace brine::io
