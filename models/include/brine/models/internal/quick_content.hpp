#pragma once

#include <span>

#include "brine/models/internal/ingress_kernels.hpp"
#include "brine/models/internal/slice.hpp"
#include "brine/models/model.hpp"

namespace brine::models {

/// Model::content in single precision, which is plenty for sorting contents into states and several
/// times as fast. The cases must be a multiple of vector_math::quick_pack.
class QuickContent {
 public:
  explicit QuickContent(const Model& model);

  /// `values` must outlive the calls that follow.
  void set_values(const Columns& values);
  void set_time(double time);
  /// The mean over a slice, valid until the next call.
  std::span<const float> over(std::span<const DepthWeight> slice);

 private:
  const Model& model_;
  /// Null unless the profiles are plain error functions.
  const IngressModel* ingress_ = nullptr;
  std::optional<std::size_t> convection_;
  const Columns* values_ = nullptr;
  double time_ = 0;
  Columns scratch_;
  vector_math::QuickProfiles profiles_;
  std::vector<float> contents_;
};

}  // namespace brine::models
