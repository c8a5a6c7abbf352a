#include <fmt/core.h>

#include <algorithm>

#include "brine/base/internal/text.hpp"
#include "brine/models/internal/own_quantities.hpp"
#include "study/dependence.hpp"
#include "study/sections.hpp"
#include "tables/plausible.hpp"

namespace brine::io {
namespace {

void warn_of_percent_cov(const Section& distribution, Warnings& warnings) {
  constexpr double largest_usual = 3;
  const auto cov = distribution.find("cov");
  if (!cov || cov->number() <= largest_usual) return;
  warnings.push_back(
      {"implausible_value",
       fmt::format("{0}: the cov of {1} is {2:g}; it is a fraction, so write {3:g} for {2:g} %",
                   cov->place(), distribution.entry().key(), cov->number(), cov->number() / 100)});
}

}  // namespace

bool is_dependence_alone(const Entry& entry) {
  if (!entry.is_section()) return false;
  const auto given = entry.section().entries();
  return !given.empty() && std::ranges::all_of(given, [](const Entry& item) {
    return std::ranges::count(dependence_keys(), item.key()) > 0;
  });
}

std::vector<std::string> parameter_names(const models::Model& model) {
  std::vector<std::string> names;
  for (const auto& info : models::stated_parameters(model)) names.push_back(info.name);
  return names;
}

std::vector<std::string> read_parameters(const Section& section, Study& study,
                                         models::Prior& prior) {
  const models::Model& model = prior.model();
  std::vector<std::string> names;
  for (const Entry& entry : section.entries()) {
    const auto index = model.find_parameter(entry.key());
    if (!index || *index >= models::stated_parameters(model).size()) {
      const bool is_given = entry.sources() != nullptr && entry.sources()->model;
      entry.fail(fmt::format(
          "unknown key \"{}\": the model {} has no such parameter; {}", entry.key(), model.name(),
          suggestion(
              entry.key(),
              parameter_names(is_given ? model : models::find_whole_life_model(model.name())))));
    }
    const models::Dimension dimension = model.parameters()[*index].dimension;
    const models::ChlorideBasis basis =
        models::basis_of(model.parameters()[*index], study.chloride);
    const auto distribution =
        is_dependence_alone(entry)
            ? std::nullopt
            : std::optional(entry.distribution(dimension, basis, dependence_keys()));
    const auto [correlation, field] = read_dependence(entry);
    try {
      if (distribution) prior.set(entry.key(), *distribution, correlation);
      prior.set_dependence(entry.key(), correlation, field);
    } catch (const InputError& error) {
      entry.fail(error.what());
    }
    if (!distribution && !study.calibrate && !prior.is_given(*index))
      entry.section().require("dist");
    if (!distribution) continue;
    if (models::is_of_concrete(model) && dimension != models::Dimension::own)
      warn_if_implausible(entry.key(), distribution->quantile(0.5), dimension, basis, entry.place(),
                          study.warnings);
    if (entry.is_section()) warn_of_percent_cov(entry.section(), study.warnings);
    names.push_back(entry.key());
  }
  return names;
}

}  // namespace brine::io
