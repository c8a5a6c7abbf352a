#include "brine/models/internal/quick_content.hpp"

#include <algorithm>
#include <cmath>

namespace brine::models {

QuickContent::QuickContent(const Model& model)
    : model_(model), convection_(model.find_parameter("convection_depth")) {}

void QuickContent::set_values(const Columns& values) {
  values_ = &values;
  contents_.resize(values.cases());
  ingress_ = dynamic_cast<const IngressModel*>(&model_);
  if (ingress_ != nullptr && ingress_->builds_up(values)) ingress_ = nullptr;
  if (ingress_ == nullptr) return;
  const auto narrow = [&](std::size_t column, std::vector<float>& to) {
    to.assign(values[column].begin(), values[column].end());
  };
  narrow(IngressModel::initial_chloride, profiles_.initial);
  narrow(IngressModel::surface_chloride, profiles_.height);
  for (std::size_t i = 0; i < values.cases(); ++i) profiles_.height[i] -= profiles_.initial[i];
  profiles_.convection.resize(values.cases());
  if (convection_) narrow(*convection_, profiles_.convection);
}

void QuickContent::set_time(double time) {
  time_ = time;
  if (ingress_ == nullptr) return;
  ingress_->integral(*values_, {&time, 1}, scratch_);
  profiles_.inverse_width.assign(scratch_[0].begin(), scratch_[0].end());
  for (float& value : profiles_.inverse_width) value = 0.5F / std::sqrt(value + 1e-30F);
}

std::span<const float> QuickContent::over(std::span<const DepthWeight> slice) {
  if (ingress_ == nullptr || slice.size() > 1) std::ranges::fill(contents_, 0.0F);
  for (const DepthWeight& point : slice) {
    if (ingress_ != nullptr) {
      vector_math::add_profile(profiles_, point.depth, point.weight, contents_);
      continue;
    }
    model_.content(*values_, time_, {&point.depth, 1}, scratch_);
    for (std::size_t i = 0; i < contents_.size(); ++i)
      contents_[i] += point.weight * scratch_[0][i];
  }
  return contents_;
}

}  // namespace brine::models
