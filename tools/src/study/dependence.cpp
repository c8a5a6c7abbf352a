#include "study/dependence.hpp"

#include "brine/base/internal/text.hpp"
#include "brine/models/internal/inspection_kind.hpp"

namespace brine::io {
namespace {

bool is_to_be_fitted(const Entry& entry) {
  return entry.is_text() && lower_case(entry.text()) == "fit";
}

models::RandomField read_field(const Entry& length, const std::optional<Entry>& nugget) {
  models::RandomField field{.fit_length = is_to_be_fitted(length)};
  field.fit_nugget = nugget ? is_to_be_fitted(*nugget) : field.fit_length;
  if (nugget && !field.fit_nugget) field.nugget = nugget->number();
  if (field.fit_length) return field;
  const auto lengths = length.list();
  if (lengths.empty() || lengths.size() > 2)
    length.reject(R"(give one length, or those along x and y as in ["3 m", "1 m"], or "fit")");
  field.length_x = lengths.front().positive(models::Dimension::length);
  field.length_y = lengths.back().positive(models::Dimension::length);
  return field;
}

models::SurveyOffset read_offset(const Entry& entry, const Study& study,
                                 const models::InspectionMethod& method) {
  if (!entry.is_section())
    entry.reject(R"(it must be a distribution, such as { dist = "normal", mean = 0, sd = ... })");
  auto keys = dependence_keys();
  keys.emplace_back("persistence");
  const auto distribution =
      entry.distribution(models::kind_of(method).dimension, study.chloride, keys);
  const auto [correlation, field] = read_dependence(entry);
  if (!field) entry.section().forbid({"correlation"}, "of an offset needs a correlation_length");
  const auto persistence = entry.section().find("persistence");
  return {distribution, field, correlation, persistence ? persistence->probability() : 0};
}

std::vector<models::CoreScatter> read_scatter(const Section& keys) {
  const std::vector<std::string> parameters{"surface_chloride", "diffusion"};
  keys.allow_only(parameters);
  std::vector<models::CoreScatter> scatter;
  for (const std::string& parameter : parameters) {
    const auto cov = keys.find(parameter);
    if (!cov) continue;
    if (cov->number() < 0 || cov->number() > 2)
      cov->reject("it is a cov from 0 to 2, such as 0.15 for 15 %");
    if (cov->number() > 0) scatter.push_back({parameter, cov->number()});
  }
  return scatter;
}

}  // namespace

std::vector<std::string> dependence_keys() {
  return {"correlation", "correlation_length", "nugget"};
}

Dependence read_dependence(const Entry& entry) {
  if (!entry.is_section()) return {};
  const Section keys = entry.section();
  Dependence dependence;
  if (const auto correlation = keys.find("correlation"))
    dependence.correlation = correlation->number();
  const auto length = keys.find("correlation_length");
  if (!length) {
    keys.forbid({"nugget"}, "has a use only with correlation_length");
    return dependence;
  }
  const models::RandomField field = read_field(*length, keys.find("nugget"));
  try {
    field.validate(entry.key(), dependence.correlation);
  } catch (const InputError& error) {
    entry.fail(error.what());
  }
  return {dependence.correlation, field};
}

void read_sharing(const Section& section, const Study& study, StudyInspection& result) {
  if (const auto sample = section.find("sample")) result.sample = sample->boolean();
  if (const auto offset = section.find("offset"))
    result.offset = read_offset(*offset, study, result.inspection.method);
  if (const auto scatter = section.find("scatter"))
    result.scatter = read_scatter(scatter->section());
}

}  // namespace brine::io
