#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/base/internal/text.hpp"
#include "report/format.hpp"
#include "report/histogram.hpp"
#include "report/table_documents.hpp"

namespace brine::report {
namespace {

std::size_t reading_count(const DistributionRanking& ranking) {
  return ranking.values.size() + ranking.below.size() + ranking.above.size();
}

/// Such as " The fit counts 2 readings known only to lie above 80 mm."; empty without limits.
std::string limits_sentence(const std::vector<double>& limits, const std::string& side,
                            const std::string& unit) {
  if (limits.empty()) return "";
  const auto [least, most] = std::ranges::minmax(limits);
  return fmt::format(
      " The fit counts {} known only to lie {} {}{}.", format_count(limits.size(), "reading"), side,
      least == most ? format_number(least, 4) : "limits of " + format_interval(least, most), unit);
}

Plot histogram_with_fits(const DistributionRanking& ranking, const std::string& label) {
  const auto& values = ranking.values;
  Series bars = histogram_series("Measured", values);
  // Censored readings have no bar, but keep their share of the area.
  for (double& height : bars.y) height *= 1.0 * values.size() / reading_count(ranking);
  const double room = (values.back() - values.front()) / 10;
  Plot plot{"Measured and fitted densities",
            {label},
            {.label = "Density", .min = 0, .max = 1.5 * std::ranges::max(bars.y)},
            {bars}};
  for (const MeasuredDistribution& fit : ranking.fits) {
    plot.series.push_back(function_series(fit.distribution.family(), values.front() - room,
                                          values.back() + room,
                                          [&](double x) { return fit.distribution.pdf(x); }));
  }
  return plot;
}

/// A long sample is thinned in its middle, where points hide each other.
Plot paper_plot(const MeasuredDistribution& fit, const std::vector<double>& values,
                const std::string& label) {
  const double least_step =
      values.size() > 300 ? (fit.reduced.back() - fit.reduced.front()) / 300 : 0;
  Series points{.style = Series::Style::points};
  Series line;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (i > 0 && i + 1 < values.size() && fit.reduced[i] - points.y.back() < least_step) continue;
    points.x.push_back(values[i]);
    line.x.push_back(fit.expected[i]);
    points.y.push_back(fit.reduced[i]);
  }
  line.y = points.y;
  return {
      .title = fmt::format("{} paper: R2 {:.4f}", format_label(fit.distribution.family()), fit.r2),
      .x = {label, fit.logarithmic_paper},
      .y = {"Reduced variate"},
      .series = {points, line},
      .small = true};
}

std::string ranking_answer(const DistributionRanking& ranking, const std::string& name,
                           const std::string& unit) {
  // Two units of log-likelihood are the usual mark of a real difference.
  constexpr double telling = 2;
  const MeasuredDistribution& best = ranking.fits.front();
  const std::string after = unit.empty() ? "" : " " + unit;
  std::string answer = fmt::format(
      "The likeliest distribution of the {} values of {} is the {}, with mean {}{} and sd {}{}",
      reading_count(ranking), name, best.distribution.family(),
      format_number(best.distribution.mean(), 4), after, format_number(best.distribution.sd(), 4),
      after);
  std::vector<std::string> close;
  for (const MeasuredDistribution& fit : ranking.fits) {
    if (&fit != &best && best.log_likelihood - fit.log_likelihood < telling)
      close.push_back(fit.distribution.family());
  }
  return answer + (close.empty() ? "." : "; about as likely: " + join(close) + ".") +
         limits_sentence(ranking.below, "below", after) +
         limits_sentence(ranking.above, "above", after);
}

}  // namespace

Document distribution_document(const DistributionRanking& ranking, const std::string& name,
                               const std::string& unit) {
  Document document{.title = "Distribution of " + name,
                    .answer = ranking_answer(ranking, name, unit),
                    .warnings = ranking.warnings};
  const std::string label = unit_label(name, unit);
  Json& result = document.result;
  result["column"] = name;
  result["unit"] = unit;
  result["count"] = reading_count(ranking);
  result["censored_below"] = ranking.below.size();
  result["censored_above"] = ranking.above.size();
  result["study_line"] = ranking.fits.front().study_line;
  Table table{"Fits, the likeliest first",
              {"Distribution", "Mean", "Sd", "Log-likelihood", "Paper R2", "Rank by R2"}};
  Table csv{"", {"dist", "mean", "sd", "log_likelihood", "aic", "r2", "study_line"}};
  Section papers{"Probability papers"};
  for (const MeasuredDistribution& fit : ranking.fits) {
    const std::string family = fit.distribution.family();
    const double mean = fit.distribution.mean();
    const double sd = fit.distribution.sd();
    result["fits"].push_back(Json::Object{{"dist", family},
                                          {"mean", mean},
                                          {"sd", sd},
                                          {"log_likelihood", fit.log_likelihood},
                                          {"aic", fit.aic},
                                          {"r2", fit.r2},
                                          {"r2_rank", fit.r2_rank},
                                          {"study_line", fit.study_line}});
    table.rows.push_back({family, format_number(mean, 4), format_number(sd, 4),
                          fmt::format("{:.2f}", fit.log_likelihood), fmt::format("{:.4f}", fit.r2),
                          std::to_string(fit.r2_rank)});
    csv.rows.push_back({family, mean, sd, fit.log_likelihood, fit.aic, fit.r2, fit.study_line});
    papers.blocks.emplace_back(paper_plot(fit, ranking.values, label));
  }
  document.summary = {
      table, Paragraph{"To paste under [parameters], after the parameter's name and \"=\":"},
      Snippet{ranking.fits.front().study_line}};
  document.sections = {{"Densities", {histogram_with_fits(ranking, label)}}, papers};
  document.assumptions.emplace_back(
      Paragraph{"The values are taken to be independent and from one population, and any "
                "measurement error counts as scatter. Each family is fitted by maximum likelihood, "
                "which is the line on its paper. R2 is that of the least-squares line through the "
                "median ranks, (i - 0.3) / (n + 0.4)."});
  if (reading_count(ranking) > ranking.values.size()) {
    document.assumptions.emplace_back(Paragraph{
        "A reading that is only a limit enters the likelihood as the chance of lying beyond "
        "that limit. It has no bar and no point in the plots, but it counts in the ranks."});
  }
  document.csv_files.push_back(to_csv("distributions.csv", std::move(csv)));
  return document;
}

}  // namespace brine::report
