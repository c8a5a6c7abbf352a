#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "brine/tools/study.hpp"
#include "study/section.hpp"

namespace brine::io {

/// The text of tools/presets/presets.toml, which CMake builds in.
std::string_view built_in_presets();

/// What a study says of a concrete: `[concrete]`, and over it the keys of a zone or an alternative.
class Concrete {
 public:
  Concrete(std::optional<Section> whole, std::optional<Section> own)
      : whole_(std::move(whole)), own_(std::move(own)) {}

  bool is_described() const { return whole_ || own_; }
  /// For the place of a message. It needs is_described().
  const Entry& entry() const { return own_ ? own_->entry() : whole_.value().entry(); }
  std::optional<Entry> find(std::string_view key) const;

  /// The mean of the table that migration_coefficient names, if it names one.
  std::optional<double> tabled_migration;

 private:
  std::optional<Section> whole_;
  std::optional<Section> own_;
};

/// A file of presets, as it bears on one concrete. The head of presets.toml explains its rows.
class PresetTable {
 public:
  /// `concrete` must outlive it. Throws InputError for a binder or an exposure that it lacks.
  PresetTable(const Section& file, const Concrete& concrete, std::string model, bool is_calibrated);

  struct Finding {
    /// In `unit`.
    std::optional<Preset> preset;
    std::string unit;
    /// Otherwise, the keys of the concrete that might have given one.
    std::vector<std::string> lacking = {};
    /// Those that it needed, beside the mix and the exposure.
    std::vector<std::string> used = {};
  };

  /// Throws InputError for a w/c outside the table.
  Finding find(const models::ParameterInfo& parameter) const;
  /// Such as "CEM I and XD2".
  std::string describe() const;
  const std::string& exposure() const { return exposure_; }

 private:
  std::string known_name(const Section& file, const char* table, const char* key) const;
  bool fits(const Section& row, std::vector<std::string>& lacking) const;
  /// The number under `key`, or from its list the one at the concrete's w/c.
  std::optional<double> number(const Section& row, const char* key) const;
  double mean_of(const Section& row) const;
  models::Distribution distribution_of(const Section& row) const;

  std::vector<Section> rows_;
  const Concrete* concrete_;
  std::string model_;
  bool is_calibrated_;
  /// As the file spells them; empty if the study gives none.
  std::string binder_;
  std::string exposure_;
};

}  // namespace brine::io
