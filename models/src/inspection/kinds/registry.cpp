#include <fmt/core.h>

#include <array>

#include "brine/base/diagnostics.hpp"
#include "brine/base/internal/text.hpp"
#include "brine/models/internal/inspection_kind.hpp"

namespace brine::models {

// Each is defined in its own file in this folder.
const InspectionKind& cover_kind();
const InspectionKind& chloride_kind();
const InspectionKind& indication_kind();
const InspectionKind& potential_kind();
const InspectionKind& bound_kind();
const InspectionKind& carbonation_kind();
const InspectionKind& corrosion_rate_kind();
const InspectionKind& quantity_kind(Dimension dimension);

const InspectionKind& find_kind(std::string_view name) {
  std::vector<std::string> names;
  for (const InspectionKind* kind :
       {&cover_kind(), &chloride_kind(), &indication_kind(), &potential_kind(), &bound_kind(),
        &carbonation_kind(), &corrosion_rate_kind(), &quantity_kind(Dimension::own),
        &quantity_kind(Dimension::none)}) {
    if (kind->name == name) return *kind;
    names.emplace_back(kind->name);
  }
  throw InputError(
      fmt::format("there is no kind of inspection \"{}\"; {}", name, suggestion(name, names)));
}

const InspectionKind& kind_of(const InspectionMethod& method) {
  // One for each alternative of the released variant, which never grows.
  static const std::array<const InspectionKind*, std::variant_size_v<InspectionMethod>> released{
      &cover_kind(),     &chloride_kind(),  &indication_kind(),
      &potential_kind(), &potential_kind(), &bound_kind()};
  const auto* carrier = std::get_if<Bound>(&method);
  return carrier != nullptr && carrier->added ? *carrier->added->kind : *released[method.index()];
}

InspectionMethod added_method(const InspectionKind& kind, std::any settings) {
  return Bound{.added = std::make_shared<AddedMethod>(AddedMethod{&kind, std::move(settings)})};
}

}  // namespace brine::models
