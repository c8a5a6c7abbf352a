#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "brine/models/internal/content_prior.hpp"
#include "brine/models/internal/statistics.hpp"
#include "brine/models/profile_fit.hpp"
#include "report/calibrate_document.hpp"
#include "report/calibrate_plots.hpp"
#include "report/format.hpp"

namespace brine::report {
namespace {

/// The time of natural exposure that a profile stands for.
double natural_time_of(const models::Profile& profile, const Calibration& calibration) {
  if (!profile.accelerated) return profile.time;
  return std::ranges::find(calibration.equivalent_times, profile.time,
                           &cpt::EquivalentTime::test_time)
      ->time.value;
}

/// A plot of thousands of cores shows an even sample of them.
std::size_t plotted_stride(std::size_t cores) { return 1 + cores / 120; }

/// The model at each core's own surface chloride and I(t), with the other parameters at their
/// means.
Series own_curves(const Study& study, const Calibration& calibration,
                  const std::vector<std::size_t>& cores, const std::vector<double>& depths,
                  double time) {
  Series curves{.name = "Each core", .style = Series::Style::faint, .colour = 2};
  if (calibration.cores.empty()) return curves;
  const auto& model = dynamic_cast<const models::IngressModel&>(study.prior.model());
  const models::Columns drawn = models::sample_content_prior(calibration.prior, 256, 0);
  models::Columns values(drawn.columns(), 1);
  for (std::size_t k = 0; k < drawn.columns(); ++k) values[k][0] = models::mean_of(drawn[k]);
  const auto build_up = model.find_parameter("build_up_time");
  if (build_up && study.profiles[cores.front()].accelerated) values[*build_up][0] = 0;
  models::Columns found;
  for (std::size_t k = 0; k < cores.size(); k += plotted_stride(cores.size())) {
    const cpt::CoreEstimate& core = calibration.cores[cores[k]];
    model.integral(values, {&time, 1}, found);
    values[models::IngressModel::diffusion][0] *= core.integral / found[0][0];
    values[models::IngressModel::surface_chloride][0] = core.surface_chloride;
    model.content(values, time, depths, found);
    for (std::size_t i = 0; i < depths.size(); ++i)
      curves.add(depths[i] / models::millimetre, found[i][0]);
    curves.add(std::nan(""), std::nan(""));
  }
  return curves;
}

Plot band_plot(const Study& study, const Calibration& calibration,
               const std::vector<std::size_t>& cores, std::optional<double> cover) {
  const models::Profile& first = study.profiles[cores.front()];
  const double time = natural_time_of(first, calibration);
  Series readings{.name = "Readings", .style = Series::Style::points, .colour = 2};
  Series limits{.name = "Limits of the test", .style = Series::Style::points, .colour = 3};
  Series flagged{.name = "Flagged cores", .style = Series::Style::points, .colour = 1};
  double shallowest = first.readings.front().depth;
  double deepest = cover.value_or(models::millimetre);
  for (std::size_t k = 0; k < cores.size(); k += plotted_stride(cores.size())) {
    const bool fits = calibration.cores.empty() || calibration.cores[cores[k]].misfit.empty();
    for (const models::Reading& reading : study.profiles[cores[k]].readings) {
      Series& series = reading.below || reading.above ? limits : fits ? readings : flagged;
      series.add(reading.depth / models::millimetre, reading.value);
      shallowest = std::min(shallowest, reading.depth);
      deepest = std::max(deepest, reading.depth);
    }
  }
  std::vector<double> depths(21);
  for (std::size_t i = 0; i < depths.size(); ++i)
    depths[i] = shallowest + (deepest - shallowest) * std::pow(i / 20.0, 1.6);
  const auto millimetres = display_values(depths, models::Dimension::length);
  Series band{
      .name = "90 % of readings", .style = Series::Style::band, .x = millimetres, .colour = 0};
  Series median{.name = "Median", .x = millimetres, .colour = 0};
  for (const Band& at : chloride_bands(study, calibration, depths, {&time, 1})) {
    band.y.push_back(at.reading_q05);
    band.y_high.push_back(at.reading_q95);
    median.y.push_back(at.q50);
  }
  Plot plot{
      first.accelerated
          ? fmt::format("Accelerated {}, as {}", format_duration(first.time), format_duration(time))
          : fmt::format("After {} of exposure{}", format_duration(time),
                        study.built ? ", " + models::format_when(time, study.built) : ""),
      {.label = "Depth (mm)", .min = 0},
      {format_label("chloride", models::Dimension::chloride, study.chloride)},
      {band, median, readings}};
  plot.series.insert(plot.series.end(),
                     {own_curves(study, calibration, cores, depths, time), flagged, limits});
  if (cover)
    plot.rules.push_back({"Mean cover, " + with_unit(*cover / models::millimetre, "mm", 2),
                          *cover / models::millimetre, true});
  if (study.prior.is_given(models::IngressModel::critical_chloride)) {
    const double critical =
        study.prior.distribution(models::IngressModel::critical_chloride).mean();
    plot.rules.push_back({"Critical content, mean " + format_number(critical, 2), critical});
  }
  return plot;
}

/// A normal kernel estimate at `x`, of the density of log x if `logarithmic`.
Series kernel_density(std::string name, std::vector<double> values, const std::vector<double>& x,
                      bool logarithmic) {
  const auto position = [&](double value) { return logarithmic ? std::log(value) : value; };
  std::ranges::transform(values, values.begin(), position);
  std::ranges::sort(values);
  const double width = std::max(0.16 * (values[values.size() * 3 / 4] - values[values.size() / 4]),
                                0.5 * (position(x[1]) - position(x[0])));
  Series series{.name = std::move(name), .x = x};
  for (const double at : x) {
    double sum = 0;
    const auto last = std::ranges::upper_bound(values, position(at) + 4 * width);
    for (auto it = std::ranges::lower_bound(values, position(at) - 4 * width); it < last; ++it) {
      sum += models::normal_pdf((*it - position(at)) / width);
    }
    series.y.push_back(sum / (width * values.size()));
  }
  return series;
}

/// The mean across cores of one member in each draw; for a logit-normal one, its median.
std::vector<double> drawn_means(const models::Population& population, const std::string& name) {
  using Link = models::Population::Link;
  const std::size_t n = population.members.size();
  const std::size_t m =
      std::ranges::find(population.members, name, &models::Population::Member::parameter) -
      population.members.begin();
  std::vector<double> means;
  for (std::size_t d = 0; m < n && d < population.draws.size(); ++d) {
    const auto& draw = population.draws[d];
    double variance = 0;
    for (std::size_t j = 0; j <= m; ++j) variance += std::pow(draw.factor[m * n + j], 2);
    const Link link = population.members[m].link;
    means.push_back(link == Link::identity      ? draw.location[m]
                    : link == Link::exponential ? std::exp(draw.location[m] + variance / 2)
                                                : 1 / (1 + std::exp(-draw.location[m])));
  }
  return means;
}

Plot density_plot_of(const Study& study, const Calibration& calibration,
                     const cpt::ParameterEstimate& parameter, std::vector<double> cores) {
  constexpr std::size_t steps = 120;
  const models::Dimension dimension = dimension_of(study, parameter);
  const bool logarithmic = parameter.name == "surface_chloride" || parameter.name == "diffusion";
  std::ranges::sort(cores);
  const double low = cores[cores.size() / 500];
  const double high = cores[cores.size() - 1 - cores.size() / 500];
  std::vector<double> x(steps + 1);
  for (std::size_t i = 0; i <= steps; ++i) {
    const double share = static_cast<double>(i) / steps;
    x[i] = logarithmic ? low * std::pow(high / low, share) : low + (high - low) * share;
  }
  Plot plot{.title = format_label(parameter.name),
            .x = {format_label(parameter.name, dimension, study.chloride), logarithmic},
            .y = {.label = logarithmic ? "Density of the logarithm" : "Density", .min = 0},
            .small = true};
  if (!parameter.prior.is_fixed()) {
    Series prior{"Prior", Series::Style::dashed, x};
    for (const double at : x) prior.y.push_back(parameter.prior.pdf(at) * (logarithmic ? at : 1));
    plot.series = {
        prior, kernel_density(parameter.varies ? "Posterior of the mean" : "Posterior",
                              drawn_means(calibration.population, parameter.name), x, logarithmic)};
  }
  if (parameter.varies) plot.series.push_back(kernel_density("A new core", cores, x, logarithmic));
  for (Series& series : plot.series) {
    series.x = display_values(series.x, dimension);
    for (double& density : series.y) density /= logarithmic ? 1 : models::to_display(1, dimension);
  }
  return plot;
}

Plot diffusion_against_time(const Study& study, const Calibration& calibration) {
  constexpr std::size_t draws = 1024;
  Series natural{.name = "Natural cores", .style = Series::Style::points, .colour = 2};
  Series accelerated{.name = "Accelerated cores", .style = Series::Style::points, .colour = 1};
  const double initial = study.prior.distribution(models::IngressModel::initial_chloride).mean();
  double earliest = 50 * models::year;
  for (std::size_t i = 0; i < study.profiles.size(); i += plotted_stride(study.profiles.size())) {
    const models::Profile& profile = study.profiles[i];
    const double integral = calibration.cores.empty()
                                ? fit_profile(profile, initial).diffusion * profile.time
                                : calibration.cores[i].integral;
    if (std::isnan(integral)) continue;
    const double time = natural_time_of(profile, calibration);
    Series& series = profile.accelerated ? accelerated : natural;
    series.add(time / models::year, integral / time);
    earliest = std::min(earliest, time);
  }
  std::vector<double> times(25);
  for (std::size_t k = 0; k < times.size(); ++k)
    times[k] = earliest / 2 * std::pow(200 * models::year / earliest, k / 24.0);
  models::Columns integrals;
  dynamic_cast<const models::IngressModel&>(study.prior.model())
      .integral(models::sample_content_prior(calibration.prior, draws, 0, false), times, integrals);
  Series band{.name = "90 % interval of the law", .style = Series::Style::band, .colour = 0};
  Series law{.name = "Fitted law, for the median core", .colour = 0};
  for (std::size_t k = 0; k < times.size(); ++k) {
    std::ranges::sort(integrals[k]);
    law.add(times[k] / models::year, integrals[k][draws / 2] / times[k]);
    band.y.push_back(integrals[k][draws / 20] / times[k]);
    band.y_high.push_back(integrals[k][draws - draws / 20] / times[k]);
  }
  band.x = law.x;
  Plot plot{"Diffusion against time",
            {"Time of natural exposure (years)", true},
            {"Apparent diffusion (m2/s)", true},
            {band, law, natural, accelerated}};
  if (calibration.procedure == Procedure::published) plot.series.erase(plot.series.begin());
  return plot;
}

Plot joint_posterior_plot(const Calibration& calibration) {
  constexpr std::size_t shown = 512;
  Series draws{.style = Series::Style::points};
  const models::Population& population = calibration.population;
  const auto ages = drawn_means(population, "age_factor");
  const auto coefficients = drawn_means(population, "diffusion");
  if (coefficients.size() >= shown) {
    for (std::size_t i = 0; i < shown; ++i)
      draws.add(ages[(2 * i + 1) * ages.size() / (2 * shown)],
                coefficients[(2 * i + 1) * ages.size() / (2 * shown)]);
  } else {
    const auto values = models::sample_content_prior(calibration.prior, shown, 0);
    const auto age = values[calibration.prior.model().parameter_index("age_factor")];
    draws.x.assign(age.begin(), age.end());
    draws.y.assign(values[models::IngressModel::diffusion].begin(),
                   values[models::IngressModel::diffusion].end());
  }
  return {.title = "Joint posterior",
          .x = {"Age factor"},
          .y = {"Diffusion (m2/s)", true},
          .series = {draws},
          .small = true};
}

Plot convergence_plot(const Calibration& calibration) {
  Series line{.colour = 0};
  for (const auto& iteration : calibration.iterations)
    line.add(iteration.number, iteration.age_factor.value_or(0));
  Series points = line;
  points.style = Series::Style::points;
  return {.title = "Convergence",
          .x = {.label = "Iteration", .whole = true},
          .y = {"Age factor"},
          .series = {line, points},
          .small = true};
}

}  // namespace

std::vector<Block> profile_band_plots(const Study& study, const Calibration& calibration,
                                      std::optional<double> cover) {
  constexpr std::size_t most_ages = 12;
  std::map<std::pair<bool, double>, std::vector<std::size_t>> ages;
  for (std::size_t i = 0; i < study.profiles.size(); ++i)
    ages[{study.profiles[i].accelerated, study.profiles[i].time}].push_back(i);
  const std::size_t stride = 1 + (ages.size() - 1) / most_ages;
  std::string text = "The band is where 90 % of the readings of a new core should fall.";
  if (!calibration.equivalent_times.empty())
    text += " For an accelerated test it is that of natural exposure for the equivalent time.";
  const auto is_not_zone = [&](const auto& effect) {
    return effect.covariate != study.zone_column;
  };
  if (std::ranges::any_of(calibration.effects, is_not_zone))
    text += " It is for one value of each covariate, so cores from elsewhere may lie outside it.";
  if (stride > 1) text += fmt::format(" One in {} of the {} ages is shown.", stride, ages.size());
  std::vector<Block> blocks{Paragraph{text}};
  std::size_t count = 0;
  for (const auto& [age, cores] : ages) {
    if (count++ % stride != 0) continue;
    Plot plot = band_plot(study, calibration, cores, cover);
    plot.small = ages.size() > 1;
    blocks.emplace_back(std::move(plot));
  }
  return blocks;
}

std::vector<Block> parameter_density_plots(const Study& study, const Calibration& calibration) {
  const auto values = models::sample_content_prior(calibration.prior, 4096, 0);
  std::vector<Block> blocks;
  for (const auto& parameter : calibration.parameters) {
    if (parameter.is_assumed || (!parameter.varies && parameter.prior.is_fixed())) continue;
    const auto column = values[study.prior.model().parameter_index(parameter.name)];
    blocks.emplace_back(
        density_plot_of(study, calibration, parameter, {column.begin(), column.end()}));
  }
  return blocks;
}

std::vector<Block> ageing_plots(const Study& study, const Calibration& calibration) {
  const auto age =
      std::ranges::find(calibration.parameters, "age_factor", &cpt::ParameterEstimate::name);
  if (age == calibration.parameters.end() || age->is_assumed) return {};
  std::vector<Block> blocks{diffusion_against_time(study, calibration)};
  // The published procedure fits one age factor outside the network.
  if (calibration.procedure != Procedure::published)
    blocks.emplace_back(joint_posterior_plot(calibration));
  if (calibration.iterations.size() > 1) blocks.emplace_back(convergence_plot(calibration));
  return blocks;
}

}  // namespace brine::report
