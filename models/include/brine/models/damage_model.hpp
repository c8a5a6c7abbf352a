#pragma once

#include <limits>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "brine/models/model.hpp"

namespace brine::models {

/// A model of any degradation, in its own names and units. Its limit state is reached when a
/// damage, which never falls with time, reaches a capacity. Any number of threads may call it.
class DamageModel : public Model {
 public:
  /// A study may give lengths, times, areas, diffusion coefficients and corrosion rates in any of
  /// their units. The unit "chloride" is the study's own. Any other is a label.
  struct Quantity {
    std::string name;
    std::string unit;
    /// These three are for parameters.
    std::optional<double> default_value = {};
    double min = -std::numeric_limits<double>::infinity();
    double max = std::numeric_limits<double>::infinity();
  };

  struct Description {
    std::string name;
    /// A noun, such as "fracture".
    std::string limit_state;
    /// The parameter that the damage must reach. If it is "cover", cover surveys see it and the
    /// network integrates over it, so the functions below get NaN in its place.
    std::string capacity;
    std::vector<Quantity> parameters;
    /// What inspections may see, beside the parameters and "damage".
    std::vector<Quantity> quantities = {};
    bool has_chloride = false;
  };

  const Description& description() const { return description_; }
  bool has_cover() const { return description_.capacity == "cover"; }
  /// All that an inspection may see.
  const std::vector<ParameterInfo>& observables() const { return observables_; }
  /// One of those at a time, in the library's units.
  std::vector<double> observe(const std::string& observable, const Columns& values,
                              double time) const;

  std::string name() const final { return description_.name; }
  /// Those of the description. The networks need a cover, so a fixed one follows if it has none.
  const std::vector<ParameterInfo>& parameters() const final { return parameters_; }
  void content(const Columns& values, double time, std::span<const double> depths,
               Columns& out) const final;
  void margin(const Columns& values, double time, std::span<double> out) const final;
  void front(const Columns& values, std::span<const double> times, Columns& out) const final;

 protected:
  /// Throws InputError for a description that contradicts itself.
  explicit DamageModel(Description description);

  /// In these, `values` has a column for each parameter of the description, in its unit, and `out`
  /// has its size already. A NaN in `out` is an InputError.

  /// A column for each time, in the unit of the capacity. It may be infinite.
  virtual void damage(const Columns& values, std::span<const double> years, Columns& out) const = 0;
  /// One column. Needed only with `quantities`.
  virtual void quantity(const std::string& name, const Columns& values, double years,
                        Columns& out) const;
  /// A column for each depth. Needed only with `has_chloride`.
  virtual void chloride(const Columns& values, double years, std::span<const double> depths_mm,
                        Columns& out) const;

 private:
  Columns in_own_units(const Columns& values) const;
  /// In the library's units.
  void find_damage(const Columns& values, std::span<const double> times, Columns& out) const;
  /// Refuses a case that has reached its capacity at one time and not at the next.
  void find_lasting_damage(const Columns& values, std::span<const double> times,
                           Columns& out) const;
  /// A margin looks at one time, and so would miss a limit that was reached and left again.
  void refuse_recovery_before(const Columns& values, double time) const;
  void refuse_nan(const std::string& function, const Columns& own, std::span<const double> found,
                  double time) const;
  std::string describe_case(const Columns& own, std::size_t number) const;

  Description description_;
  std::vector<ParameterInfo> parameters_;
  std::vector<ParameterInfo> observables_;
  /// From the unit of each of the description's parameters to the library's.
  std::vector<double> scales_;
  std::size_t capacity_ = 0;
};

}  // namespace brine::models
