#include "report/format.hpp"

#include <fmt/core.h>

#include <cmath>

namespace brine::report {

std::string format_percent(double probability) {
  if (std::isnan(probability)) return "-";
  if (probability > 0.99999 && probability < 1) return "over 99.999 %";
  const int digits = probability > 0.9999 ? 5 : probability > 0.999 ? 4 : 3;
  return format_number(100 * probability, digits) + " %";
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
  return with_unit(models::to_display(value, dimension), models::display_unit(dimension, basis), 4);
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

const StageWords& words_for(models::Stage stage) {
  static const std::array<StageWords, models::stage_names.size()> words{
      {{"depassivation", "depassivated", "depassivates", "the steel"},
       {"cracking", "cracked", "cracks", "the cover"},
       {"spalling", "spalled", "spalls", "the cover"}}};
  return words.at(static_cast<std::size_t>(stage));
}

std::vector<double> display_values(std::vector<double> values, models::Dimension dimension) {
  for (double& value : values) value = models::to_display(value, dimension);
  return values;
}

}  // namespace brine::report
