#include "brine/tools/predict.hpp"

#include <algorithm>

#include "cli/command.hpp"
#include "cli/zones.hpp"
#include "report/predict_document.hpp"

namespace brine::cli {
namespace {

PredictOptions predict_options(const Arguments& arguments) {
  using enum PredictMethod;
  const std::string name = arguments.text("--method", "bn");
  PredictOptions options{{bn, mc, form, sorm, pce}};
  std::erase_if(options.methods,
                [&](auto method) { return name != "all" && name != method_name(method); });
  for (const auto& [option, method] :
       {std::pair{"--samples", mc}, {"--runs", pce}, {"--degree", pce}, {"--fit", pce}}) {
    if (!arguments.has(option) || std::ranges::count(options.methods, method) > 0) continue;
    throw InputError(std::string(option) + " has a use only with --method " + method_name(method) +
                     " or all");
  }
  options.samples = arguments.count("--samples").value_or(options.samples);
  options.chaos.runs = arguments.count("--runs").value_or(options.chaos.runs);
  options.chaos.degree = arguments.count("--degree");
  if (arguments.text("--fit") == "quadrature")
    options.chaos.fit = models::ChaosSettings::Fit::quadrature;
  return options;
}

report::Document run_predict(const Arguments& arguments) {
  const PredictOptions options = predict_options(arguments);
  return by_zone(arguments.study(), arguments.execution, [&](const Study& zone) {
    const Prediction prediction = predict(zone, options, arguments.execution);
    return report::forecast_report(report::predict_document(zone, options, prediction), zone,
                                   prediction.methods.front().forecast);
  });
}

}  // namespace

Command predict_command() {
  return {
      .name = "predict",
      .help = "The probability of depassivation, cracking and spalling, before inspections",
      .example = "brine predict girder.toml --out results\nbrine predict girder.toml --method all",
      .options = {{"STUDY", "The study file"},
                  {"--method",
                   "bn, the network (default); mc, Monte Carlo; form; sorm; pce, polynomial chaos; "
                   "or all of them side by side",
                   "VALUE",
                   once,
                   {"bn", "mc", "form", "sorm", "pce", "all"}},
                  {"--samples", "How many samples mc takes (default: 1000000)", "N"},
                  {"--fit",
                   "How pce finds its coefficients (default: regression)",
                   "VALUE",
                   once,
                   {"regression", "quadrature"}},
                  {"--runs", "The size of pce's Latin hypercube (default: 200)", "N"},
                  {"--degree", "pce's highest degree (default: 5, and up to 4 for quadrature)",
                   "N"}},
      .run = run_predict};
}

}  // namespace brine::cli
