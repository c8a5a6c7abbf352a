#include <fmt/core.h>

#include "brine/base/diagnostics.hpp"
#include "brine/base/internal/text.hpp"
#include "brine/models/model.hpp"

namespace brine::models {

// Each is defined in its own file under deterioration/.
const Model& fick_model(bool whole_life);
const Model& fib34_model(bool whole_life);
const Model& nilsson_model(bool whole_life);
const Model& life365_model();
const Model& carbonation_model();
const Model& fib34_carbonation_model();

namespace {

const Model& registered_model(std::string_view name, bool whole_life) {
  std::vector<std::string> names;
  for (const Model* model :
       {&fick_model(whole_life), &fib34_model(whole_life), &nilsson_model(whole_life),
        &life365_model(), &carbonation_model(), &fib34_carbonation_model()}) {
    if (model->name() == name) return *model;
    names.push_back(model->name());
  }
  throw InputError(fmt::format("there is no model \"{}\"; {}", name, suggestion(name, names)));
}

}  // namespace

const Model& find_model(std::string_view name) { return registered_model(name, false); }

const Model& find_whole_life_model(std::string_view name) { return registered_model(name, true); }

std::optional<std::size_t> Model::find_parameter(std::string_view parameter) const {
  for (std::size_t i = 0; i < parameters().size(); ++i) {
    if (parameters()[i].name == parameter) return i;
  }
  return std::nullopt;
}

std::size_t Model::parameter_index(std::string_view parameter) const {
  if (const auto index = find_parameter(parameter)) return *index;
  std::vector<std::string> names;
  for (const auto& info : parameters()) names.push_back(info.name);
  throw InputError(fmt::format("the model {} has no parameter \"{}\"; {}", name(), parameter,
                               suggestion(parameter, names)));
}

}  // namespace brine::models
