#include "report/format.hpp"

#include <fmt/core.h>

#include <cmath>

#include "brine/models/internal/own_quantities.hpp"
#include "brine/models/internal/stages.hpp"

namespace brine::report {

namespace {

int warranted_digits(const cpt::IntervalEstimate& estimate) {
  const double share = (estimate.high - estimate.low) / std::abs(estimate.value);
  return share < 0.01 && share > 0 ? 4 : share < 0.1 ? 3 : 2;
}

/// Such as "40,000" or "2.5 million".
std::string format_odds(double odds) {
  const double step = std::pow(10, std::floor(std::log10(odds)) - 1);
  const double rounded = step * std::round(odds / step);
  return rounded < 1e6 ? fmt::format("{:.0f},000", rounded / 1e3)
                       : format_number(rounded / 1e6) + " million";
}

}  // namespace

std::string format_percent(double probability, int digits) {
  if (std::isnan(probability)) return "-";
  if (probability > 0.999 && probability < 1) return "over 99.9 %";
  if (probability > 0 && probability < 1e-9) return "under 1 in a billion";
  if (probability > 0 && probability < 1e-4) return "1 in " + format_odds(1 / probability);
  return format_number(100 * probability, probability > 0.99 ? 3 : digits) + " %";
}

std::string format_value(const cpt::IntervalEstimate& estimate, double unit) {
  return format_number(estimate.value / unit, warranted_digits(estimate));
}

std::string format_range(const cpt::IntervalEstimate& estimate, double unit) {
  const int digits = warranted_digits(estimate);
  return format_number(estimate.low / unit, digits) + " to " +
         format_number(estimate.high / unit, digits);
}

std::string format_estimate(const cpt::IntervalEstimate& estimate, double unit) {
  return fmt::format("{} ({})", format_value(estimate, unit), format_range(estimate, unit));
}

std::string format_interval(double low, double high) {
  return format_number(low) + " to " + format_number(high);
}

std::string with_unit(double value, const std::string& unit, int digits) {
  return format_number(value, digits) + (unit.empty() ? "" : " " + unit);
}

std::string unit_label(const std::string& name, const std::string& unit) {
  return unit.empty() ? name : fmt::format("{} ({})", name, unit);
}

std::string format_quantity(double value, models::Dimension dimension,
                            const models::ChlorideBasis& basis) {
  if (!std::isfinite(value)) return format_number(value);
  if (dimension == models::Dimension::time) return format_duration(value);
  // A temperature in kelvin needs its tenths.
  return with_unit(models::to_display(value, dimension), models::display_unit(dimension, basis),
                   dimension == models::Dimension::temperature ? 4 : 3);
}

std::string format_distribution(const models::Distribution& distribution,
                                models::Dimension dimension, const models::ChlorideBasis& basis) {
  const auto show = [&](double value) { return format_quantity(value, dimension, basis); };
  if (distribution.is_fixed()) return show(distribution.mean());
  std::string text = distribution.family();
  const bool uniform = text == "uniform";
  const bool bounded = uniform || text == "beta" || distribution.is_truncated();
  if (const auto shape = distribution.shape()) {
    text += fmt::format(" with {} {:.4g}", text == "student" ? "dof" : "shape", *shape);
  }
  if (distribution.is_truncated()) text = "truncated " + text;
  if (bounded && std::isfinite(distribution.min())) text += " from " + show(distribution.min());
  if (bounded && std::isfinite(distribution.max())) text += " up to " + show(distribution.max());
  if (uniform) return text;
  const double sd = distribution.sd();
  const double mean =
      std::abs(distribution.mean()) < 1e-12 * sd && std::isfinite(sd) ? 0 : distribution.mean();
  return fmt::format("{}, mean {}, sd {}{}", text, show(mean), show(sd),
                     distribution.is_truncated() ? " (after truncation)" : "");
}

std::string format_label(std::string_view name, models::Dimension dimension,
                         const models::ChlorideBasis& basis) {
  return unit_label(models::format_name(name), models::display_unit(dimension, basis));
}

std::string parameter_label(const Study& study, const std::string& name) {
  std::string label = format_label(name);
  if (models::as_damage_model(study.prior.model()) != nullptr) label[0] = name[0];
  return label;
}

const StageWords& words_for(models::Stage stage) {
  static const std::array<StageWords, models::stage_names.size()> words{
      {{"depassivation", "depassivated", "depassivates", "the steel"},
       {"cracking", "cracked", "cracks", "the cover"},
       {"spalling", "spalled", "spalls", "the cover"}}};
  return words.at(static_cast<std::size_t>(stage));
}

StageWords words_for(const Study& study, std::optional<models::Stage> stage) {
  const models::Model& model = study.prior.model();
  if (models::is_of_concrete(model)) return words_for(stage.value_or(study.limit_state));
  const std::string noun = models::stage_name(models::Stage::depassivation, model);
  return {noun, "failed", "fails", "the element"};
}

double to_significant_digits(double value, int digits) {
  return std::stod(fmt::format("{:.{}e}", value, digits - 1));
}

std::vector<double> display_values(std::vector<double> values, models::Dimension dimension) {
  for (double& value : values) value = models::to_display(value, dimension);
  return values;
}

}  // namespace brine::report
