#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "brine/cpt/resolution.hpp"
#include "brine/models/distribution.hpp"
#include "brine/models/profile.hpp"

namespace brine {

enum class Procedure { iterative, joint, published };

/// As a study writes them.
inline constexpr std::array<const char*, 3> procedure_names{"iterative", "joint", "published"};

/// The `[calibrate]` section of a study. What is left empty takes its documented default.
struct CalibrateSettings {
  std::optional<std::vector<std::string>> vary;
  std::optional<std::vector<std::string>> common;
  std::optional<models::Distribution> error;
  std::optional<Procedure> procedure;
  std::vector<double> band_depths;
  std::vector<double> band_times;
  std::size_t max_iterations = 30;
  cpt::PublishedGrid published;
  /// As in models::ChlorideTest.
  double relative_error = 0;
  /// The column of the zones is one of them.
  std::vector<models::Covariate> covariates = {};
  /// Where the bands are for. It stands over Study::at.
  models::CovariateValues bands_at = {};
  /// Other columns of text. One that splits the cores into unlike groups is warned of.
  std::vector<models::ProfileLabels> labels = {};
};

}  // namespace brine
