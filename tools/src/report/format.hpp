#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "brine/cpt/population_fit.hpp"
#include "brine/models/distribution.hpp"
#include "brine/models/internal/wording.hpp"
#include "brine/models/model.hpp"
#include "brine/models/units.hpp"
#include "brine/tools/study.hpp"

/// Numbers and names as a person reads them. Values are given in the library's units.
namespace brine::report {

using models::format_count;
using models::format_duration;
using models::format_number;

/// "12 %", "0.079 %" or "1 in 40,000". Only a probability of exactly 0 or 1 gives "0 %" or "100 %".
std::string format_percent(double probability, int digits = 2);
/// To the digits that its interval warrants, in `unit`: "3", "2.1 to 4.4" and "3 (2.1 to 4.4)".
std::string format_value(const cpt::IntervalEstimate& estimate, double unit = 1);
std::string format_range(const cpt::IntervalEstimate& estimate, double unit = 1);
std::string format_estimate(const cpt::IntervalEstimate& estimate, double unit = 1);
/// "1.2 to 3.4".
std::string format_interval(double low, double high);

/// "40 mm", and "Cover (mm)"; without a unit, "40" and "Cover".
std::string with_unit(double value, const std::string& unit, int digits = 3);
std::string unit_label(const std::string& name, const std::string& unit);

/// In its display unit, such as "40 mm".
std::string format_quantity(double value, models::Dimension dimension,
                            const models::ChlorideBasis& basis = {});
/// Such as "lognormal, mean 40 mm, sd 13 mm".
std::string format_distribution(const models::Distribution& distribution,
                                models::Dimension dimension,
                                const models::ChlorideBasis& basis = {});

/// "Surface chloride (% binder)" from "surface_chloride": for an axis or a column.
std::string format_label(std::string_view name,
                         models::Dimension dimension = models::Dimension::none,
                         const models::ChlorideBasis& basis = {});

/// As format_label(), but a model of the user's own keeps its letter case, as symbols need.
std::string parameter_label(const Study& study, const std::string& name);

/// How a sentence speaks of a stage.
struct StageWords {
  std::string noun;     ///< "cracking"
  std::string reached;  ///< "cracked"
  std::string reaches;  ///< "cracks"
  std::string subject;  ///< "the cover"
};
/// Of concrete.
const StageWords& words_for(models::Stage stage);
/// In the words of the study's model; by default, of its limit state.
StageWords words_for(const Study& study, std::optional<models::Stage> stage = {});

double to_significant_digits(double value, int digits);

/// models::to_display of each value.
std::vector<double> display_values(std::vector<double> values, models::Dimension dimension);

}  // namespace brine::report
