// I(t) = D t: Fick's second law with a constant apparent coefficient (Collepardi, 1972).
// It ignores ageing, so it is conservative beyond the age at which D was measured.
#include <algorithm>

#include "brine/models/model.hpp"

namespace brine::models {
namespace {

class Fick final : public IngressModel {
 public:
  explicit Fick(bool whole_life) : IngressModel({}, whole_life) {}
  std::string name() const override { return "fick"; }

 private:
  void effective_time(const Columns& /*values*/, double time,
                      std::span<double> out) const override {
    std::ranges::fill(out, time);
  }
};

}  // namespace

const Model& fick_model(bool whole_life) {
  static const std::array models{Fick(false), Fick(true)};
  return models[whole_life ? 1 : 0];
}

}  // namespace brine::models
