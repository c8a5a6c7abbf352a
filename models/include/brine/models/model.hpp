#pragma once

#include <array>
#include <cstddef>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "brine/models/units.hpp"

namespace brine::models {

/// A batch of cases with one contiguous column a variable, so that models can be vectorised.
class Columns {
 public:
  Columns() = default;
  Columns(std::size_t columns, std::size_t cases) { resize(columns, cases); }

  /// The values are unspecified afterwards.
  void resize(std::size_t columns, std::size_t cases) {
    columns_ = columns;
    cases_ = cases;
    values_.resize(columns * cases);
  }
  std::size_t columns() const { return columns_; }
  std::size_t cases() const { return cases_; }
  std::span<double> operator[](std::size_t column) {
    return {values_.data() + column * cases_, cases_};
  }
  std::span<const double> operator[](std::size_t column) const {
    return {values_.data() + column * cases_, cases_};
  }

 private:
  std::size_t columns_ = 0;
  std::size_t cases_ = 0;
  std::vector<double> values_;
};

struct ParameterInfo {
  std::string name;
  Dimension dimension = Dimension::none;
  /// Nothing if the parameter must be given; NaN if the model does without it.
  std::optional<double> default_value;
  /// The range in which the parameter has a physical meaning.
  double min = 0;
  double max = std::numeric_limits<double>::infinity();
  /// Parameters that must be given when this one is.
  std::vector<std::string> needs;
  /// Of Dimension::own, such as "MPa".
  std::string unit = {};
};

/// The limit states, in the order in which they are reached.
enum class Stage { depassivation, cracking, spalling };

/// As a study writes them.
inline constexpr std::array<const char*, 3> stage_names{"depassivation", "cracking", "spalling"};

/// corrosion_rate, bar_diameter, cracking_factor and spalling_loss. Any model that has them among
/// its parameters goes on to cracking and spalling.
std::vector<ParameterInfo> propagation_parameters();

/// A deterioration model. `values` has a column for each of parameters(), in that order, and one
/// of them is "cover". Times are times of exposure. Any number of threads may call a model.
class Model {
 public:
  virtual ~Model() = default;

  virtual std::string name() const = 0;
  virtual const std::vector<ParameterInfo>& parameters() const = 0;

  /// The content of the aggressive agent at one time: a column of `out` for each depth.
  virtual void content(const Columns& values, double time, std::span<const double> depths,
                       Columns& out) const = 0;

  /// The limit state: at most 0 where the steel has depassivated. It is nearly linear in the
  /// logarithms of the parameters, and infinite where the cover no longer matters.
  virtual void margin(const Columns& values, double time, std::span<double> out) const = 0;

  /// The greatest cover that has depassivated, whatever the cover in `values`: a column of `out`
  /// for each time. It is minus infinity where no cover has, and infinity where every cover has.
  virtual void front(const Columns& values, std::span<const double> times, Columns& out) const = 0;

  std::optional<std::size_t> find_parameter(std::string_view parameter) const;
  /// Throws InputError, with the nearest name, if there is no such parameter.
  std::size_t parameter_index(std::string_view parameter) const;
};

/// Chloride ingress by C(x, t) = Ci + (Cs - Ci) erfc(max(x - dx, 0) / (2 sqrt(I(t)))), for
/// uncracked concrete. A surface content that builds up is a sum of such steps. A model of this
/// kind supplies I(t).
class IngressModel : public Model {
 public:
  /// The columns that every such model starts with.
  enum Column : std::size_t {
    surface_chloride,
    initial_chloride,
    critical_chloride,
    cover,
    diffusion,
    model_error,
    first_own_column
  };

  const std::vector<ParameterInfo>& parameters() const final { return parameters_; }
  void content(const Columns& values, double time, std::span<const double> depths,
               Columns& out) const final;
  void margin(const Columns& values, double time, std::span<double> out) const final;
  void front(const Columns& values, std::span<const double> times, Columns& out) const final;

  /// I(t) in m2: a column of `out` for each time. It is 0 where the diffusion is not positive.
  void integral(const Columns& values, std::span<const double> times, Columns& out) const;
  /// Whether the surface content of any case rises over a build_up_time.
  bool builds_up(const Columns& values) const;

 protected:
  /// An own parameter named "convection_depth" is dx.
  explicit IngressModel(const std::vector<ParameterInfo>& own_parameters);
  /// For the `whole_life`, build_up_time and propagation_parameters() follow the own parameters.
  IngressModel(const std::vector<ParameterInfo>& own_parameters, bool whole_life);

  /// I(t) / D in seconds, for a positive time.
  virtual void effective_time(const Columns& values, double time, std::span<double> out) const = 0;

 private:
  std::vector<ParameterInfo> parameters_;
  std::optional<std::size_t> convection_column_;
  std::optional<std::size_t> build_up_column_;
};

/// "fick", "fib34", "nilsson", "life365", "carbonation" or "fib34_carbonation". Throws InputError,
/// with the nearest name, for any other. The first three end at depassivation, under a constant
/// surface content.
const Model& find_model(std::string_view name);
/// The same, but all have the parameters of propagation, and those of chloride have build_up_time.
const Model& find_whole_life_model(std::string_view name);

}  // namespace brine::models
