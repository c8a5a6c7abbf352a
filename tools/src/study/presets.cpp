#include "study/presets.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cmath>

#include "brine/base/internal/text.hpp"
#include "brine/models/internal/life365.hpp"
#include "tables/cells/cell.hpp"

namespace brine::io {
namespace {

using models::Dimension;

/// So that "CEM III/B" and "cem iii b" are one name.
std::string letters_of(std::string_view name) {
  std::string letters = lower_case(name);
  std::erase_if(letters,
                [](unsigned char letter) { return letter < 0x80 && std::isalnum(letter) == 0; });
  return letters;
}

bool lists_name(const Entry& list, const std::string& name) {
  return std::ranges::any_of(
      list.list(), [&](const Entry& item) { return letters_of(item.text()) == letters_of(name); });
}

std::vector<double> numbers_in(const Entry& list) {
  std::vector<double> numbers;
  for (const Entry& item : list.list()) numbers.push_back(item.number());
  return numbers;
}

std::vector<std::string> further_needs(const Section& row) {
  std::vector<std::string> keys;
  if (const auto needs = row.find("needs")) {
    for (const Entry& key : needs->list()) keys.push_back(key.text());
  }
  return keys;
}

double addition(const Concrete& concrete, const char* key, double most) {
  const auto entry = concrete.find(key);
  if (!entry) return 0;
  const double percent = entry->number();
  if (percent > 0 && percent < 1)
    entry->reject("it is in per cent of the binder, so write 15 for 15 %");
  if (percent < 0 || percent > most)
    entry->reject(fmt::format("Life-365 holds from 0 to {:g} % of the binder", most));
  return percent;
}

models::Life365Mix life365_mix(const Concrete& concrete) {
  const auto ratio = concrete.find("water_binder");
  return {ratio ? ratio->number() : 0, addition(concrete, "fly_ash", 50),
          addition(concrete, "slag", 70), addition(concrete, "silica_fume", 15)};
}

double monthly_temperature(const Entry& entry) {
  constexpr std::size_t months = 12;
  std::vector<double> temperatures;
  for (const Entry& item : entry.list()) {
    const double kelvin = item.is_number()
                              ? models::conversion("degC", Dimension::temperature)(item.number())
                              : item.quantity(Dimension::temperature);
    if (kelvin < 213 || kelvin > 323) item.reject("a month's mean lies from -60 to 50 degC");
    temperatures.push_back(kelvin);
  }
  if (temperatures.size() != months)
    entry.fail(fmt::format("monthly_temperatures has {} values; give all 12, in degC",
                           temperatures.size()));
  return models::life365_temperature(temperatures);
}

double roadside_content(const Section& row, const Concrete& concrete) {
  constexpr double centimetre = 0.01;
  const Entry coefficients = row.require("coefficients");
  const auto c = numbers_in(coefficients);
  if (c.size() != 4) coefficients.reject("the roadside formula has four");
  const double distance =
      concrete.find("distance").value().non_negative(Dimension::length) / centimetre + 1;
  const Entry height = concrete.find("height").value();
  const double content =
      c[0] - c[1] * std::log(distance) -
      c[2] * std::pow(distance, -c[3]) * height.non_negative(Dimension::length) / centimetre;
  if (content <= 0)
    height.fail(
        "the distance and height lie beyond the reach of the roadside formula; give "
        "surface_chloride under [parameters]");
  return content;
}

}  // namespace

std::optional<Entry> Concrete::find(std::string_view key) const {
  if (own_ && own_->has(key)) return own_->find(key);
  const auto changes_mix = [&](const char* name) { return own_ && own_->has(name); };
  // A measurement is of one mix.
  if (key == "migration_coefficient" &&
      std::ranges::any_of(std::array{"binder", "water_binder"}, changes_mix))
    return std::nullopt;
  return whole_ ? whole_->find(key) : std::nullopt;
}

PresetTable::PresetTable(const Section& file, const Concrete& concrete, std::string model,
                         bool is_calibrated)
    : rows_(file.sections("preset")),
      concrete_(&concrete),
      model_(std::move(model)),
      is_calibrated_(is_calibrated),
      binder_(known_name(file, "binders", "binder")),
      exposure_(known_name(file, "exposures", "exposure")) {
  file.allow_only({"format", "binders", "exposures", "preset"});
  for (const Section& row : rows_) {
    row.allow_only({"parameter", "models",       "binders",   "exposures",    "needs",
                    "default",   "dist",         "unit",      "mean",         "sd",
                    "cov",       "min",          "max",       "water_binder", "binder_factors",
                    "formula",   "coefficients", "prior_cov", "source",       "standing"});
  }
  if (model_ != "life365" || binder_.empty()) return;
  for (const char* key : {"fly_ash", "slag", "silica_fume"}) {
    if (lists_name(file.require("binders").section().require(binder_), key) && !concrete.find(key))
      concrete.entry().fail(
          fmt::format("with {}, life365 needs {} in per cent of the binder", binder_, key));
  }
}

std::string PresetTable::known_name(const Section& file, const char* table, const char* key) const {
  const auto given = concrete_->find(key);
  if (!given) return "";
  if (!file.has(table))
    file.entry().fail(fmt::format(
        "the presets have no [{}]; start from the file that brine init presets writes", table));
  std::vector<std::string> known;
  for (const Entry& entry : file.require(table).section().entries()) {
    if (letters_of(entry.key()) == letters_of(given->text()) || lists_name(entry, given->text()))
      return entry.key();
    known.push_back(in_quotes(entry.key()));
  }
  given->reject(fmt::format(
      "the presets know only {}. For another, leave it out and give the values under [parameters]",
      join(known)));
}

bool PresetTable::fits(const Section& row, std::vector<std::string>& lacking) const {
  const auto allows = [&](const char* list, const std::string& name) {
    return name.empty() || !row.has(list) || lists_name(row.require(list), name);
  };
  if (!allows("models", model_) || !allows("binders", binder_) || !allows("exposures", exposure_))
    return false;
  if (!concrete_->is_described()) return row.has("default") && row.require("default").boolean();
  std::vector<std::string> needed;
  if (row.has("binders") || row.has("binder_factors")) needed.emplace_back("binder");
  if (row.has("water_binder")) needed.emplace_back("water_binder");
  if (row.has("exposures")) needed.emplace_back("exposure");
  std::ranges::copy(further_needs(row), std::back_inserter(needed));
  std::erase_if(needed, [&](const std::string& key) { return concrete_->find(key).has_value(); });
  // Later rows are the more general ones, and so the better advice.
  lacking = needed;
  return needed.empty();
}

std::optional<double> PresetTable::number(const Section& row, const char* key) const {
  const auto entry = row.find(key);
  if (!entry) return std::nullopt;
  if (!entry->is_list()) return entry->number();
  const auto ratios = numbers_in(row.require("water_binder"));
  const auto values = numbers_in(*entry);
  if (values.size() != ratios.size() || ratios.size() < 2 ||
      std::ranges::adjacent_find(ratios, std::greater_equal()) != ratios.end())
    entry->reject("it needs a value for each of two or more rising water_binder");
  const double ratio = concrete_->find("water_binder").value().number();
  const std::size_t k =
      std::upper_bound(ratios.begin() + 1, ratios.end() - 1, ratio) - ratios.begin();
  return std::lerp(values[k - 1], values[k], (ratio - ratios[k - 1]) / (ratios[k] - ratios[k - 1]));
}

double PresetTable::mean_of(const Section& row) const {
  const auto formula = row.find("formula");
  if (!formula) {
    row.require("mean");
    const auto factors = row.find("binder_factors");
    const auto factor = factors ? factors->section().find(binder_) : std::nullopt;
    return number(row, "mean").value() * (factor ? factor->number() : 1);
  }
  const auto stated = [&] {
    const auto entry = concrete_->find(formula->text());
    if (!entry) formula->reject("the row must list it under needs");
    return entry.value();
  };
  switch (formula->choice({"migration_coefficient", "nominal_cover", "monthly_temperatures",
                           "roadside", "life365_diffusion", "life365_age_factor"})) {
    case 0:
      return stated().is_section() ? concrete_->tabled_migration.value()
                                   : stated().positive(Dimension::diffusivity);
    case 1:
      return stated().positive(Dimension::length) / models::millimetre;
    case 2:
      return monthly_temperature(stated());
    case 3:
      if (!concrete_->find("distance") || !concrete_->find("height"))
        formula->reject("the row must list distance and height under needs");
      return roadside_content(row, *concrete_);
    case 4:
      row.require("water_binder");
      return life365_mix(*concrete_).diffusion();
    default:
      return life365_mix(*concrete_).age_factor();
  }
}

models::Distribution PresetTable::distribution_of(const Section& row) const {
  using models::Distribution;
  const double mean = mean_of(row);
  const auto scatter = concrete_->find("scatter");
  const auto dist = row.find("dist");
  if (!dist || (scatter && !scatter->boolean())) return Distribution::fixed(mean);
  const Entry spread = row.require_one({"sd", "cov"});
  const double sd =
      number(row, spread.key().c_str()).value() * (spread.key() == "cov" ? std::abs(mean) : 1);
  const double min = number(row, "min").value_or(-HUGE_VAL);
  const double max = number(row, "max").value_or(HUGE_VAL);
  const auto prior_cov = is_calibrated_ ? number(row, "prior_cov") : std::nullopt;
  const std::size_t family = dist->choice({"normal", "lognormal", "beta"});
  return dist->checked([&] {
    if (prior_cov) return Distribution::lognormal({mean, *prior_cov * mean});
    if (family == 2) return Distribution::beta({mean, sd}, min, max);
    return (family == 0 ? Distribution::normal({mean, sd}) : Distribution::lognormal({mean, sd}))
        .truncated(min, max);
  });
}

PresetTable::Finding PresetTable::find(const models::ParameterInfo& parameter) const {
  Finding finding;
  for (const Section& row : rows_) {
    if (row.require("parameter").text() != parameter.name || !fits(row, finding.lacking)) continue;
    std::string standing = row.require("standing").text();
    if (const auto column = row.find("water_binder")) {
      const Entry ratio = concrete_->find("water_binder").value();
      const auto ratios = numbers_in(*column);
      if (ratios.empty()) column->reject("it is empty");
      if (ratio.number() < ratios.front() || ratio.number() > ratios.back()) {
        ratio.reject(
            fmt::format("the presets give {}{} from {:.2f} to {:.2f} only, and are never "
                        "extrapolated; give it under [parameters]",
                        parameter.name, row.has("binders") ? " for " + binder_ : "", ratios.front(),
                        ratios.back()));
      }
      if (ratios.size() > 2 && std::ranges::count(ratios, ratio.number()) == 0)
        standing += "; interpolated in w/c";
    }
    const auto unit = row.find("unit");
    return {Preset{parameter, distribution_of(row), row.require("source").text(), standing,
                   row.has("formula") && row.require("formula").text() == "migration_coefficient"},
            unit ? unit->text() : "",
            {},
            further_needs(row)};
  }
  return finding;
}

std::string PresetTable::describe() const {
  std::vector<std::string> names{"the model " + model_, binder_, exposure_};
  std::erase(names, "");
  return join(names, ", ");
}

}  // namespace brine::io
