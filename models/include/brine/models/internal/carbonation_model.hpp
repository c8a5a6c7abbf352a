#pragma once

#include "brine/models/prior.hpp"

namespace brine::models {

/// A front of carbonation at the depth K (t / 1 year)^n. A model of this kind supplies K and n.
/// Steel depassivates when the front reaches it, and the content is 1 behind the front.
class CarbonationModel : public Model {
 public:
  enum Column : std::size_t { cover, first_own_column };

  const std::vector<ParameterInfo>& parameters() const final { return parameters_; }
  void content(const Columns& values, double time, std::span<const double> depths,
               Columns& out) const final;
  void margin(const Columns& values, double time, std::span<double> out) const final;
  void front(const Columns& values, std::span<const double> times, Columns& out) const final;

  /// A K or an n under 0 counts as 0, since a front does not retreat.
  virtual void power_law(const Columns& values, std::span<double> rates,
                         std::span<double> exponents) const = 0;

 protected:
  /// propagation_parameters() follow these.
  explicit CarbonationModel(const std::vector<ParameterInfo>& own_parameters);

 private:
  void log_depths(const Columns& values, std::span<const double> times, Columns& out) const;

  std::vector<ParameterInfo> parameters_;
};

bool is_carbonation(const Model& model);

/// Whether depths at ages with these logarithms can say anything of the time exponent.
bool are_several_ages(std::span<const double> log_ages);

/// The beliefs of any model of carbonation as those of the model "carbonation": its K and n get the
/// means and sds that the other parameters give them.
Prior as_power_law(const Prior& prior);

}  // namespace brine::models
