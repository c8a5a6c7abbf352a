#include <algorithm>
#include <map>

#include "brine/base/internal/text.hpp"
#include "brine/models/internal/carbonation_model.hpp"
#include "brine/models/internal/inspection_kind.hpp"
#include "brine/models/internal/own_quantities.hpp"
#include "brine/models/internal/stages.hpp"
#include "report/format.hpp"
#include "report/input_blocks.hpp"

namespace brine::report {
namespace {

/// From the top of the drawing.
enum DiagramRow : std::size_t { of_readings, of_parameters, of_stages, of_surveys };

class NetworkDrawer {
 public:
  NetworkDrawer(const Study& study, bool with_inspections) {
    const bool carbonates = models::is_carbonation(study.prior.model());
    const models::DamageModel* own_model = models::as_damage_model(study.prior.model());
    const auto stages = models::stages_of(study.prior);
    ingress_ = add(own_model != nullptr ? "Parameters of the damage"
                   : carbonates         ? "Rate of carbonation"
                                        : "Surface chloride and diffusion",
                   of_parameters, 0.14);
    const std::size_t first =
        stages_.emplace_back(add(format_label(words_for(study, stages[0]).noun), of_stages, 0.3));
    if (own_model != nullptr) capacity_ = own_model->description().capacity;
    cover_ = add(parameter_label(study, capacity_), of_parameters, 0.55);
    diagram_.arrows = {{ingress_, first}, {cover_, first}};
    if (!carbonates && own_model == nullptr)
      diagram_.arrows.emplace_back(add("Critical content", of_parameters, 0.37), first);
    if (models::has_corrosion_rate(study.prior))
      rate_ = add("Corrosion rate and bar", of_parameters, 0.8);
    for (std::size_t k = 1; k < stages.size(); ++k) {
      const std::size_t own = add(format_label(words_for(stages[k]).noun), of_stages,
                                  0.3 + 0.28 * static_cast<double>(k));
      diagram_.arrows.insert(diagram_.arrows.end(), {{stages_.back(), own}, {rate_, own}});
      if (k == 1) diagram_.arrows.emplace_back(cover_, own);
      stages_.push_back(own);
    }
    if (models::has_corrosion_rate(study.prior) && stages.size() == 1) {
      const std::size_t loss = add("Loss of steel", of_stages, 0.65);
      diagram_.arrows.insert(diagram_.arrows.end(), {{first, loss}, {rate_, loss}});
    }
    if (!study.profiles.empty()) add_evidence(carbonates ? "Depths" : "Cores", ingress_);
    if (!with_inspections) return;
    for (const StudyInspection& made : study.inspections)
      add_inspection(study, made.inspection.method);
  }

  Diagram finish() && {
    for (auto& [seen, names] : evidence_) {
      const Diagram::Node cause = diagram_.nodes[seen];
      std::string label = names[0];
      for (std::size_t i = 1; i < names.size(); ++i) label += ", " + lower_case(names[i]);
      diagram_.arrows.emplace_back(seen, diagram_.nodes.size());
      diagram_.nodes.push_back(
          {label, cause.row == of_stages ? of_surveys : of_readings, cause.place, true});
    }
    return std::move(diagram_);
  }

 private:
  std::size_t add(const std::string& label, std::size_t row, double place) {
    diagram_.nodes.push_back({label, row, place});
    return diagram_.nodes.size() - 1;
  }

  void add_evidence(const std::string& name, std::size_t seen) {
    if (std::ranges::count(evidence_[seen], name) == 0) evidence_[seen].push_back(name);
  }

  void add_inspection(const Study& study, const models::InspectionMethod& method) {
    constexpr std::array surveys{"Indications", "Crack survey", "Hammer survey"};
    const models::InspectionKind& kind = models::kind_of(method);
    const auto stage = std::min(static_cast<std::size_t>(kind.stage), stages_.size() - 1);
    if (const auto* seen = models::seen_quantity(method))
      return add_evidence(format_label(kind.name) + "s",
                          seen->info.name == capacity_ ? cover_ : ingress_);
    if (kind.name == "indication") return add_evidence(surveys.at(stage), stages_[stage]);
    if (kind.name == "potential") return add_evidence("Potentials", stages_[0]);
    if (kind.name == "cover") return add_evidence("Cover readings", cover_);
    if (kind.name == "corrosion_rate") {
      add_evidence("Currents", stages_[0]);
      return add_evidence("Currents", rate_);
    }
    if (const auto* bound = models::exact_range(method)) {
      return add_evidence("A bound", bound->parameter == capacity_ ? cover_
                                     : rate_ > 0 && models::is_of_propagation(bound->parameter)
                                         ? rate_
                                         : ingress_);
    }
    add_evidence(models::is_carbonation(study.prior.model()) ? "Depths" : "Cores", ingress_);
  }

  Diagram diagram_{"The network and its evidence"};
  std::string capacity_ = "cover";
  std::size_t ingress_ = 0;
  std::size_t cover_ = 0;
  std::size_t rate_ = 0;
  std::vector<std::size_t> stages_;
  /// The names of the evidence on each node.
  std::map<std::size_t, std::vector<std::string>> evidence_;
};

}  // namespace

Diagram network_diagram(const Study& study, bool with_inspections) {
  return NetworkDrawer(study, with_inspections).finish();
}

}  // namespace brine::report
