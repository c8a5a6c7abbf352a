#pragma once

#include <span>
#include <string>
#include <vector>

#include "brine/models/prior.hpp"

/// Cracking and spalling as limit states, for any model that has propagation_parameters().
namespace brine::models {

inline std::string stage_name(Stage stage) {
  return stage_names.at(static_cast<std::size_t>(stage));
}

/// As the model calls it.
std::string stage_name(Stage stage, const Model& model);

/// The same prior, of a model whose margin and front are those of the stage. Every method that
/// finds the probability of depassivation then finds that of the stage.
Prior at_stage(const Prior& prior, Stage stage);
/// Of a model from at_stage(), its stage and the model that it was made from. Any other model is
/// one of depassivation, and is its own.
Stage stage_of(const Model& model);
const Model& initiation_of(const Model& model);

/// As Model::margin, of any stage. After depassivation it is the logarithm of the time of the stage
/// over `time`.
void stage_margin(const Model& model, Stage stage, const Columns& values, double time,
                  std::span<double> out);

bool is_of_propagation(std::string_view parameter);
bool has_corrosion_rate(const Prior& prior);
/// Those whose parameters the prior has, in their order.
std::vector<Stage> stages_of(const Prior& prior);
/// Throws InputError unless it is among them. The message says that `asker` needs the missing ones.
void require_stage(const Prior& prior, Stage stage, const std::string& asker);
/// Throws InputError for a parameter of propagation that is of no use without another.
void check_propagation(const Prior& prior);

}  // namespace brine::models
