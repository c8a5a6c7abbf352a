#pragma once

#include <string>
#include <vector>

#include "report/plan_document.hpp"

/// How the options of any plan are shown.
namespace brine::report {

/// The keys that every option has.
Json option_json(const std::string& name, const char* type, double cost, const Standing& standing);
/// Such as "* 2=", as the legend explains.
std::string rank_text(const Standing& standing, bool shared);
Paragraph rank_legend();

struct PlottedOption {
  std::string name;
  double cost = 0;
  Simulated height;
  bool efficient = false;
};

/// Labelled points with bars of two standard errors.
Plot cost_plot(std::string title, std::string height, const std::string& currency,
               const std::vector<PlottedOption>& options);

/// Whether another of the options has the rank of `option`.
template <typename Option>
bool shares_rank(const Option& option, const std::vector<Option>& options) {
  for (const Option& other : options) {
    if (&other != &option && other.standing.rank == option.standing.rank) return true;
  }
  return false;
}

}  // namespace brine::report
