#include "brine/models/internal/stages.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/base/internal/text.hpp"
#include "brine/models/internal/own_quantities.hpp"
#include "brine/models/internal/propagation.hpp"
#include "brine/models/internal/vector_math.hpp"

namespace brine::models {
namespace {

class StageModel final : public Model {
 public:
  StageModel(const Model& initiation, Stage stage) : initiation_(&initiation), stage_(stage) {}

  const Model& initiation() const { return *initiation_; }
  Stage stage() const { return stage_; }

  std::string name() const override { return initiation_->name(); }
  const std::vector<ParameterInfo>& parameters() const override {
    return initiation_->parameters();
  }
  void content(const Columns& values, double time, std::span<const double> depths,
               Columns& out) const override {
    initiation_->content(values, time, depths, out);
  }
  void margin(const Columns& values, double time, std::span<double> out) const override {
    stage_margin(*initiation_, stage_, values, time, out);
  }
  void front(const Columns& values, std::span<const double> times, Columns& out) const override {
    const double latest = times.empty() ? 0 : std::ranges::max(times);
    Propagation(*initiation_, values, latest).fronts(stage_, times, out);
  }

 private:
  const Model* initiation_;
  Stage stage_;
};

bool is_known(const Prior& prior, std::string_view parameter) {
  const auto index = prior.model().find_parameter(parameter);
  return index && (prior.is_given(*index) || prior.is_calibrated(*index));
}

std::vector<std::string> missing_parameters(const Prior& prior, Stage stage) {
  std::vector<std::string> needed;
  if (stage >= Stage::cracking) needed = {"corrosion_rate", "bar_diameter"};
  if (stage == Stage::spalling) needed.emplace_back("spalling_loss");
  std::erase_if(needed, [&](const std::string& name) { return is_known(prior, name); });
  return needed;
}

/// A model of the user's own may have one of these names for something else.
bool propagates(const Model& model) {
  return as_damage_model(model) == nullptr &&
         std::ranges::all_of(propagation_parameters(), [&](const ParameterInfo& info) {
           return model.find_parameter(info.name).has_value();
         });
}

}  // namespace

std::string stage_name(Stage stage, const Model& model) {
  const DamageModel* own = as_damage_model(initiation_of(model));
  return own != nullptr && stage == Stage::depassivation ? own->description().limit_state
                                                         : stage_name(stage);
}

Prior at_stage(const Prior& prior, Stage stage) {
  if (stage == stage_of(prior.model())) return prior;
  return prior.with_model(std::make_shared<const StageModel>(initiation_of(prior.model()), stage));
}

Stage stage_of(const Model& model) {
  const auto* staged = dynamic_cast<const StageModel*>(&model);
  return staged != nullptr ? staged->stage() : Stage::depassivation;
}

const Model& initiation_of(const Model& model) {
  const auto* staged = dynamic_cast<const StageModel*>(&model);
  return staged != nullptr ? staged->initiation() : model;
}

void stage_margin(const Model& model, Stage stage, const Columns& values, double time,
                  std::span<double> out) {
  // A search for the limit state starts at usual values, whose front may not move for decades.
  constexpr double usual_life = 100 * year;
  if (stage == Stage::depassivation) return initiation_of(model).margin(values, time, out);
  const auto times = Propagation(model, values, std::max(time, usual_life)).times(stage);
  for (std::size_t i = 0; i < out.size(); ++i) out[i] = std::max(times[i], 1e-200) / time;
  vector_math::log(out);
}

bool is_of_propagation(std::string_view parameter) {
  return std::ranges::count(propagation_parameters(), parameter, &ParameterInfo::name) > 0;
}

bool has_corrosion_rate(const Prior& prior) {
  return is_known(prior, "corrosion_rate") && propagates(prior.model());
}

std::vector<Stage> stages_of(const Prior& prior) {
  std::vector<Stage> stages{Stage::depassivation};
  for (const Stage stage : {Stage::cracking, Stage::spalling}) {
    if (has_corrosion_rate(prior) && missing_parameters(prior, stage).empty())
      stages.push_back(stage);
  }
  return stages;
}

void require_stage(const Prior& prior, Stage stage, const std::string& asker) {
  if (stage <= stages_of(prior).back()) return;
  const auto missing = missing_parameters(prior, stage);
  if (missing.empty()) {
    throw InputError(fmt::format("{} needs a model with all of propagation_parameters()", asker));
  }
  throw InputError(fmt::format("{} needs {} under [parameters]{}", asker, join(missing, " and "),
                               missing.back() == "spalling_loss"
                                   ? ". That is the further loss of radius from cracking to "
                                     "spalling, such as \"100 um\", for "
                                     "which brine has no sourced value"
                                   : ""));
}

void check_propagation(const Prior& prior) {
  if (!propagates(prior.model())) return;
  for (const char* name : {"spalling_loss", "cracking_factor", "bar_diameter"}) {
    if (is_known(prior, name))
      require_stage(prior, Stage::cracking, fmt::format("{} is given, but cracking also", name));
  }
}

}  // namespace brine::models
