#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "calibration/apparent_ageing.hpp"
#include "calibration/pooled_summary.hpp"
#include "calibration/roles.hpp"

namespace brine::cpt {
namespace {

// The paper's grid.
constexpr double lowest_diffusion = 0.4e-12;
constexpr double highest_diffusion = 35e-12;
constexpr double surface_chloride_ratio = 5500;
constexpr double longest_equivalent_time = 3600 * models::day;

/// The uniform prior of a parent, or the study's own prior between these ends.
struct NodeRange {
  std::string name;
  double low;
  double high;
  std::size_t cells;
  bool set_by_study = false;
};

/// The paper's 5.5 g/kg of concrete, or about what that is to its own readings.
double highest_surface_chloride(const CalibrationProblem& problem) {
  // Times the highest reading: where the unit is unknown, and the least that leaves room above it.
  constexpr double usual_headroom = 3;
  constexpr double least_headroom = 1.5;
  double reading = 0;
  for (const models::Profile& profile : problem.profiles) {
    reading =
        std::max(reading, std::ranges::max(profile.readings, {}, &models::Reading::value).value);
  }
  if (problem.chloride.unit.empty()) return usual_headroom * reading;
  try {
    return std::max(
        models::parse_quantity("5.5 g/kg concrete", models::Dimension::chloride, problem.chloride),
        least_headroom * reading);
  } catch (const InputError&) {
    return usual_headroom * reading;
  }
}

/// Whether the state at one end holds more than a distribution that had died away there would.
bool crowded(const std::vector<double>& marginal, bool top) {
  constexpr double share_of_mode = 0.5;
  constexpr double times_uniform = 2;  // A flat marginal presses against nothing.
  const double end = top ? marginal.back() : marginal.front();
  return marginal.size() > 2 && end > share_of_mode * std::ranges::max(marginal) &&
         end > times_uniform / marginal.size();
}

class PublishedProcedure {
 public:
  PublishedProcedure(const CalibrationProblem& problem, const PublishedGrid& grid,
                     const Execution& execution)
      : problem_(problem),
        execution_(execution),
        roles_(assign_roles(problem, false)),
        network_{.fixed = models::Prior(*roles_.model), .child_states = grid.chloride},
        times_{"equivalent_time", 0, grid.max_equivalent_time.value_or(longest_equivalent_time),
               grid.equivalent_time, grid.max_equivalent_time.has_value()} {
    if (problem.relative_error != 0) {
      throw InputError(
          "the published procedure takes no measurement error, so it cannot use relative_sd; use "
          "procedure = \"iterative\" or \"joint\"");
    }
    const auto build_up = roles_.model->find_parameter("build_up_time");
    if (build_up && (roles_.of[*build_up] != Role::known || problem.prior.is_given(*build_up))) {
      throw InputError(
          "the published procedure holds the surface chloride constant, so it takes no "
          "build_up_time; use procedure = \"iterative\" or \"joint\"");
    }
    const double surface = highest_surface_chloride(problem);
    add_range(
        {"surface_chloride", surface / surface_chloride_ratio, surface, grid.surface_chloride});
    add_range({"diffusion", lowest_diffusion, highest_diffusion, grid.diffusion});
    if (roles_.age_role() == Role::varies) add_range({"age_factor", 0, 1, grid.age_factor});
    if (ranges_.empty())
      throw InputError(
          "the published procedure finds surface_chloride or diffusion, and [parameters] gives "
          "both");
    if (roles_.age_role() == Role::varies && !roles_.test_times.empty()) {
      throw InputError(
          "with accelerated profiles the published procedure needs age_factor under common, not "
          "vary");
    }
    for (std::size_t p = 0; p < roles_.of.size(); ++p) {
      const double mean = problem.prior.distribution(p).mean();
      if (!std::isnan(mean))
        network_.fixed.set(roles_.model->parameters()[p].name, models::Distribution::fixed(mean));
    }
  }

  PopulationFit run() {
    const auto age = iterate();
    PopulationFit fit =
        summarise_pooled(network_, posterior_, roles_.test_times, problem_.profiles.size(), age);
    fit.iterations = iterations_;
    fit.warnings.push_back(
        {"published_bias",
         "the published procedure is biased: pooled histograms misjudge the scatter between cores, "
         "and a power law fitted to apparent coefficients is not the model's age factor. It takes "
         "no measurement error, and holds the initial chloride and every other parameter at its "
         "mean. Use it to reproduce the paper, and \"iterative\" or \"joint\" for decisions"});
    if (network_.empty_state > 0) {
      fit.warnings.push_back({"histograms_softened",
                              fmt::format("no cell of the published network can give the readings "
                                          "at every depth, so states without a reading were given "
                                          "a likelihood of {} in place of 0; use procedure = "
                                          "\"joint\", which allows for errors",
                                          network_.empty_state)});
    }
    for (std::size_t p = 0; p < ranges_.size(); ++p)
      describe(ranges_[p], {posterior_.marginals[p]}, fit);
    if (!roles_.test_times.empty()) describe(times_, posterior_.times, fit);
    return fit;
  }

 private:
  void add_range(NodeRange range) {
    const std::size_t p = roles_.model->parameter_index(range.name);
    const models::Distribution& given = problem_.prior.distribution(p);
    if (roles_.of[p] == Role::known && given.is_fixed()) return;
    if (problem_.prior.is_given(p)) {
      constexpr double tail = 1e-4;  // A longer reach would leave most of the even cells empty.
      range.set_by_study = true;
      range.low = std::max(std::isinf(given.min()) ? given.quantile(tail) : given.min(), 0.0);
      range.high = std::isinf(given.max()) ? given.quantile(1 - tail) : given.max();
      if (range.name == "age_factor") range.high = std::min(range.high, 1.0);
    }
    ranges_.push_back(std::move(range));
  }

  /// Returns the age factor, if it is common.
  std::optional<IntervalEstimate> iterate() {
    if (roles_.age_role() != Role::common) {
      solve(std::nullopt, {}, 0);
      if (!roles_.test_times.empty()) solve(std::nullopt, roles_.test_times, 1);
      return std::nullopt;
    }
    const ApparentAgeing ageing(problem_, roles_);
    IntervalEstimate age = ageing.age_factor({});
    solve(age, {}, 0);
    double step = 0;
    double stride = 1;
    for (std::size_t number = 1; !roles_.test_times.empty(); ++number) {
      solve(age, roles_.test_times, number);
      if (number > 1 && std::abs(step) < age_factor_tolerance) break;
      if (number >= problem_.max_iterations) throw_not_converged(iterations_);
      const IntervalEstimate fitted = ageing.age_factor(iterations_.back().equivalent_times);
      // Discrete tables can leave the loop hopping between two values; its steps are then halved.
      constexpr double slow_decay = 0.8;
      const double whole = fitted.value - age.value;
      if (whole * step < 0 && stride * std::abs(whole) > slow_decay * std::abs(step)) stride /= 2;
      step = stride * whole;
      age = {age.value + step, fitted.low + step - whole, fitted.high + step - whole};
    }
    return age;
  }

  void lay_nodes() {
    network_.parents.clear();
    network_.priors.clear();
    for (const NodeRange& range : ranges_) {
      const auto prior =
          range.set_by_study
              ? problem_.prior.distribution(roles_.model->parameter_index(range.name))
              : models::Distribution::uniform(range.low, range.high);
      const auto edges = even_edges(range.low, range.high, range.cells);
      network_.parents.push_back({range.name, edges});
      auto& masses = network_.priors.emplace_back(range.cells);
      for (std::size_t i = 0; i < range.cells; ++i)
        masses[i] = prior.cdf(edges[i + 1]) - prior.cdf(edges[i]);
    }
    network_.time_edges = even_edges(0, times_.high, times_.cells);
  }

  bool widen(NodeRange& range, const std::vector<double>& marginal) {
    const bool top = crowded(marginal, true);
    const bool bottom = range.name == "diffusion" && crowded(marginal, false);
    if (range.set_by_study || range.name == "age_factor" || top == bottom) return false;
    // The cells are even, so a posterior at the bottom needs a lower top to be resolved.
    constexpr double top_raised = 2;
    constexpr double top_lowered = 0.25;
    constexpr double bottom_divisor = 10;
    range.high *= top ? top_raised : top_lowered;
    if (bottom) range.low /= bottom_divisor;
    widened_.push_back(range.name);
    return true;
  }

  /// Without a measurement error, a few noisy cores can rule out every cell.
  PooledPosterior propagate(std::span<const double> test_times) {
    constexpr double softened = 1e-3;  // Far less than one reading's share of a histogram.
    for (const double empty_state : {network_.empty_state, softened}) {
      network_.empty_state = empty_state;
      if (auto posterior = solve_pooled(network_, problem_.profiles, test_times, execution_))
        return std::move(*posterior);
    }
    throw NoAnswerError("the priors of the published network leave no cell any probability");
  }

  void solve(const std::optional<IntervalEstimate>& age, std::span<const double> test_times,
             std::size_t number) {
    constexpr std::size_t most_widenings = 8;  // Each solves the network again.
    if (execution_.progress) execution_.progress("Calibrating", number / (number + 3.0));
    if (age) network_.fixed.set("age_factor", models::Distribution::fixed(age->value));
    for (bool again = true; again;) {
      lay_nodes();
      posterior_ = propagate(test_times);
      if (widened_.size() >= most_widenings) break;
      again = std::ranges::any_of(posterior_.times,
                                  [&](const auto& marginal) { return widen(times_, marginal); });
      for (std::size_t p = 0; p < ranges_.size(); ++p)
        again = widen(ranges_[p], posterior_.marginals[p]) || again;
    }
    const auto mean = [&](const std::string& name) {
      const std::size_t p = std::ranges::find(ranges_, name, &NodeRange::name) - ranges_.begin();
      if (p == ranges_.size())
        return network_.fixed.distribution(roles_.model->parameter_index(name)).mean();
      return histogram_moments(network_.parents[p].edges, posterior_.marginals[p]).mean;
    };
    Iteration iteration{number, std::nullopt, mean("surface_chloride"), mean("diffusion")};
    if (roles_.age_factor) iteration.age_factor = mean("age_factor");
    for (const auto& marginal : posterior_.times) {
      iteration.equivalent_times.push_back(histogram_moments(network_.time_edges, marginal).mean);
    }
    iterations_.push_back(std::move(iteration));
  }

  void describe(const NodeRange& range, const std::vector<std::vector<double>>& marginals,
                PopulationFit& fit) const {
    const bool is_time = &range == &times_;
    const std::string span = is_time ? fmt::format("0 to {:g} days", range.high / models::day)
                                     : fmt::format("{:.3g} to {:.3g}", range.low, range.high);
    fit.priors.push_back(
        {range.name, fmt::format("{}, {}, in {} states",
                                 range.set_by_study && !is_time ? "as in the study" : "uniform",
                                 span, range.cells)});
    if (std::ranges::count(widened_, range.name) > 0) {
      fit.warnings.push_back(
          {"grid_widened", fmt::format("the posterior of {} pressed against the edge of the "
                                       "paper's grid, which now runs from {}; give it a prior "
                                       "under [parameters] to set the grid yourself",
                                       range.name, span)});
    }
    if (std::ranges::any_of(marginals,
                            [](const auto& m) { return crowded(m, true) || crowded(m, false); })) {
      fit.warnings.push_back(
          {"posterior_at_edge",
           fmt::format(
               "the posterior of {} presses against the edge of its grid, {}; widen it with {}",
               range.name, span, is_time ? "max_equivalent_time" : "a prior under [parameters]")});
    }
  }

  const CalibrationProblem& problem_;
  const Execution& execution_;
  Roles roles_;
  PooledNetwork network_;
  NodeRange times_;
  std::vector<NodeRange> ranges_;
  std::vector<std::string> widened_;
  PooledPosterior posterior_;
  std::vector<Iteration> iterations_;
};

}  // namespace

PopulationFit calibrate_published(const CalibrationProblem& problem, const PublishedGrid& grid,
                                  const Execution& execution) {
  return PublishedProcedure(problem, grid, execution).run();
}

}  // namespace brine::cpt
