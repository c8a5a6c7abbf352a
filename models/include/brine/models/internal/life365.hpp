#pragma once

#include <span>

/// How Life-365 finds the parameters of its model.
namespace brine::models {

/// The additions are in per cent of the binder.
struct Life365Mix {
  double water_binder = 0;
  double fly_ash = 0;
  double slag = 0;
  double silica_fume = 0;

  /// At 28 days.
  double diffusion() const;
  double age_factor() const;
};

/// The constant temperature that lets in as much chloride as these do in equal turns.
double life365_temperature(std::span<const double> temperatures);

}  // namespace brine::models
