#include <fmt/core.h>

#include "brine/base/internal/text.hpp"
#include "study/sections.hpp"
#include "tables/cells/cell.hpp"

namespace brine::io {
namespace {

/// A plain number is in the unit of the column.
double read_covariate_value(const Entry& entry, const models::Covariate& covariate) {
  if (!covariate.levels.empty()) return static_cast<double>(entry.choice(covariate.levels));
  if (!entry.is_text()) return entry.number();
  const std::string_view text = entry.text();
  if (text.ends_with(covariate.unit)) {
    const auto number = trimmed(text.substr(0, text.size() - covariate.unit.size()));
    if (const auto value = parse_number(number, '.')) return *value;
  }
  if (covariate.metres > 0) return entry.quantity(models::Dimension::length) / covariate.metres;
  entry.reject("write a plain number, in the unit of the column");
}

}  // namespace

models::CovariateValues read_covariate_values(const Entry& entry,
                                              const std::vector<models::Covariate>& covariates,
                                              const std::string& zone_column) {
  std::vector<std::string> names;
  for (const models::Covariate& covariate : covariates) {
    if (covariate.name != zone_column) names.push_back(covariate.name);
  }
  if (names.empty()) entry.fail("at has a use only with covariates under [calibrate]");
  entry.section().allow_only(names);
  models::CovariateValues values;
  for (const models::Covariate& covariate : covariates) {
    if (const auto value = entry.section().find(covariate.name))
      values[covariate.name] = read_covariate_value(*value, covariate);
  }
  return values;
}

}  // namespace brine::io
