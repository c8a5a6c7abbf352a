#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "brine/base/diagnostics.hpp"
#include "brine/models/distribution.hpp"
#include "brine/models/units.hpp"
#include "brine/tools/sources.hpp"

/// Typed access to a study file. Every InputError thrown here starts with "file:line: ".
namespace brine::io {

struct StudySource;
struct TomlValue;
class Section;

/// The value of one key, or one item of a list.
class Entry {
 public:
  Entry(std::shared_ptr<const StudySource> source, const TomlValue& value);

  const std::string& key() const;
  /// Such as "pier.toml:31", or "<study>.inspection[0].error" in JSON.
  std::string place() const;
  /// Null if all comes from files.
  const Sources* sources() const;
  /// The value much as it stands in the file.
  std::string written() const;

  [[noreturn]] void fail(const std::string& message) const;
  /// Fails with "KEY is VALUE; RULE".
  [[noreturn]] void reject(const std::string& rule) const;
  /// Calls `task`, and puts this place and key before any InputError from it.
  template <typename Task>
  auto checked(const Task& task) const {
    try {
      return task();
    } catch (const InputError& error) {
      fail_with(error);
    }
  }

  bool is_text() const;
  bool is_number() const;
  bool is_list() const;
  bool is_section() const;

  const std::string& text() const;
  /// The index of the text among `choices`, as written or else in any letter case.
  std::size_t choice(const std::vector<std::string>& choices) const;
  bool boolean() const;
  /// Finite.
  double number() const;
  /// From 0 to 1.
  double probability() const;
  /// A whole number from `least` to `most`.
  std::size_t count(std::size_t least, std::size_t most) const;
  /// Relative to the study's folder.
  std::filesystem::path path() const;

  /// In the library's units.
  double quantity(models::Dimension dimension, const models::ChlorideBasis& basis = {}) const;
  /// As quantity(), and above 0 or at least 0.
  double positive(models::Dimension dimension, const models::ChlorideBasis& basis = {}) const;
  double non_negative(models::Dimension dimension, const models::ChlorideBasis& basis = {}) const;

  /// A distribution, or a quantity as a fixed one. `other_keys` are left for the caller to read.
  models::Distribution distribution(models::Dimension dimension,
                                    const models::ChlorideBasis& basis = {},
                                    const std::vector<std::string>& other_keys = {}) const;

  /// The items of a list or of an array of tables. Any other value is a list of one.
  std::vector<Entry> list() const;
  Section section() const;

 private:
  [[noreturn]] void fail_with(const InputError& error) const;

  std::shared_ptr<const StudySource> source_;
  const TomlValue* value_;

  friend class Section;
};

/// The whole file, a `[section]`, or an inline table.
class Section {
 public:
  explicit Section(Entry entry) : entry_(std::move(entry)) {}
  /// `text` is the content of `file`, in UTF-8. Any `sources` must outlive the section.
  static Section parse(const std::string& text, const std::filesystem::path& file,
                       const Sources* sources = nullptr);

  /// Fails at the first key that is not among `known`, with the nearest that is. Call it first, so
  /// that a misspelt key is not reported as a missing one.
  void allow_only(const std::vector<std::string>& known) const;

  bool has(std::string_view key) const { return find(key).has_value(); }
  std::optional<Entry> find(std::string_view key) const;
  Entry require(std::string_view key) const;
  /// Fails unless exactly one of the keys is there.
  Entry require_one(const std::vector<std::string>& keys) const;
  /// Fails with "KEY `reason`" if one of the keys is there.
  void forbid(const std::vector<std::string>& keys, const std::string& reason) const;
  std::vector<Entry> entries() const;
  /// Those of `[[key]]`; none if there is no such key.
  std::vector<Section> sections(std::string_view key) const;

  /// The section itself, for its place and for failing there.
  const Entry& entry() const { return entry_; }

 private:
  std::string title() const;

  Entry entry_;
};

}  // namespace brine::io
