#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "brine/models/distribution.hpp"
#include "brine/models/model.hpp"

namespace brine::models {

/// A reading is the true cover plus `error`.
struct CoverSurvey {
  Distribution error;
  /// The standard deviation of a further error, as a share of the true value.
  double relative_error = 0;
};

/// A reading is the true content plus `error`.
struct ChlorideTest {
  Distribution error;
  /// The standard deviation of a further error, as a share of the true value.
  double relative_error = 0;
};

/// A reading is 1 (corrosion indicated) or 0, with these probabilities of a 1 for depassivated and
/// for passive steel.
struct Indication {
  double pod = 1;
  double pfa = 0;
};

/// A potential against copper sulfate indicates corrosion when it is below `threshold`.
struct PotentialThreshold {
  double threshold = 0;
  double pod = 1;
  double pfa = 0;
};

/// The distributions of the potential against copper sulfate, over depassivated and passive steel.
struct PotentialDensities {
  Distribution active;
  Distribution passive;
};

/// What a mixture fitted to a survey's potentials shows.
struct PotentialPopulations {
  /// Whether the readings show two populations. If not, only `all` and `reason` are set.
  bool two = false;
  std::string reason;
  MeanSd all{};
  MeanSd active{};
  MeanSd passive{};
  double active_share = 0;
  /// The standard error that not knowing the two populations adds to that share.
  double share_error = 0;
};

struct AddedMethod;

/// A parameter is known to lie in a range. Such an inspection has one reading, with no value.
struct Bound {
  std::string parameter;
  double min = -std::numeric_limits<double>::infinity();
  double max = std::numeric_limits<double>::infinity();
  /// For the library's own use. A method of any kind beyond the six below travels here, in a bound
  /// that limits nothing, so that a program which visits the six still compiles. kind_name() tells
  /// it from a true bound.
  std::shared_ptr<const AddedMethod> added = nullptr;
};

using InspectionMethod = std::variant<CoverSurvey, ChlorideTest, Indication, PotentialThreshold,
                                      PotentialDensities, Bound>;

/// A survey for cracks, or for spalls and hollow sounds. It is an Indication of that stage.
InspectionMethod damage_survey(Stage stage, const Indication& detection);
/// A reading is the true depth of carbonation plus `error`, as for a CoverSurvey.
InspectionMethod carbonation_test(const Distribution& error, double relative_error = 0);
/// A reading is the corrosion rate times `error_factor` once the steel has depassivated, and a draw
/// from `passive` before.
InspectionMethod corrosion_rate_test(const Distribution& error_factor, const Distribution& passive);

struct Reading {
  double value = 0;
  double time = 0;
  double depth = 0;      ///< Of the middle of a chloride sample.
  double thickness = 0;  ///< Of a chloride sample, which the model averages over.
  bool below = false;    ///< The reading was under the detection limit in `value`.
  double x = 0;          ///< The position, when the inspection is `mapped`.
  double y = 0;
  std::size_t line = 0;  ///< In the file that the reading came from, or 0.
  bool above = false;    ///< The reading was past the instrument's range, which ends at `value`.
  /// Tells apart the cores of one inspection that have the same position and time.
  std::uint32_t core = 0;
};

/// An unknown that is added to every reading of an inspection.
struct SurveyOffset {
  Distribution distribution;
  /// With a field it varies over the map, and `correlation` is the part that is common to all.
  std::optional<RandomField> field;
  double correlation = 0;
  /// The correlation with the offset of the previous inspection of the same kind.
  double persistence = 0;
};

/// The lognormal cov by which a parameter of each core, and of the concrete over the steel, differs
/// from the spot's own value.
struct CoreScatter {
  std::string parameter;
  double cov = 0;

  bool operator==(const CoreScatter&) const = default;
};

/// Readings taken by one method, with independent errors.
struct Inspection {
  std::string name;  ///< For messages, such as "inspection 2 (cover, pier.toml:31)".
  InspectionMethod method;
  std::vector<Reading> readings;
  bool mapped = false;
  /// Of its grid along x and y, if it is part of a larger map; at 0 its own positions decide.
  std::array<double, 2> spacing = {};
};

/// Throws InputError, naming the inspection, for a POD outside 0 to 1 and the like.
void validate(const Inspection& inspection);

/// As a study writes it, such as "cover", "chloride", "indication", "potential" or "bound".
std::string kind_name(const InspectionMethod& method);

/// Whether the method sees only if a stage has been reached: an indication or a potential.
bool sees_state(const InspectionMethod& method);

struct StateLogLikelihood {
  double active;
  double passive;
};

/// Of a reading by a method that sees_state().
StateLogLikelihood state_log_likelihood(const InspectionMethod& method, const Reading& reading);

/// Of a cover or chloride reading, when the true value is `truth`.
double reading_log_likelihood(const Distribution& error, const Reading& reading, double truth);

}  // namespace brine::models
