#include "structure/refinement.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "brine/models/internal/random.hpp"
#include "brine/models/units.hpp"
#include "structure/convergence.hpp"

namespace brine::cpt {
namespace {

/// Points for the next network: about ten seconds of one core.
constexpr double most_work = 1.5e8;
/// Many different cores cost much at any accuracy, so each kind is granted some points.
constexpr double most_work_a_kind = 4e6;
constexpr std::size_t most_table_points = std::size_t{1} << 22U;
constexpr std::size_t most_refined_states = 65536;

/// Refines the elements' tables and the shared node in turn.
class Refiner {
 public:
  explicit Refiner(const PlateLayout& layout)
      : layout_(layout),
        criterion_(layout),
        node_(layout.space->needs_sampled_node() ? sampled_node(layout) : lattice_node(layout)),
        messages_(layout, first_settings(layout, node_->is_sampled())),
        coarse_(layout.kinds.size(), true) {}

  void run(Solution& solution) {
    states_ = node_->place(messages_);
    for (int retries = 0; is_impossible(); ++retries) {
      // A coarse table may have missed evidence that is only very unlikely.
      if (retries == 3 || !tables_can_grow()) refuse_evidence(layout_, states_);
      grow_tables();
      states_ = node_->place(messages_);
    }
    const auto [of_tables, of_node] = node_->is_sampled() ? refine_sample() : refine_lattice();
    const Movement& worse = of_tables.excess > of_node.excess ? of_tables : of_node;
    solution.last_change = std::max(of_tables.largest, of_node.largest);
    solution.warnings =
        criterion_.verdict(worse, solution.last_change, describe_watched(worse.worst));
    for (std::size_t kind = 0; kind < coarse_.size(); ++kind)
      solution.settings.push_back(messages_.table(kind).settings());
    solution.answer = watched_mean(states_);
    solution.states = std::move(states_);
  }

 private:
  /// Each gives the errors that are left: of the tables, and of the node.
  std::pair<Movement, Movement> refine_lattice() {
    Movement of_tables = refine_tables();
    // With nothing to average over, two coarse tables too often agree by chance under readings.
    // For a stage that is only shown beside the answer, a close agreement is enough.
    const bool is_enough = layout_.question.is_aside && of_tables.excess < 0.5;
    if (layout_.space->structure().is_spot && layout_.has_readings && !is_enough &&
        layout_.space->dimensions() == 0 && !layout_.is_rough()) {
      of_tables = refine_tables();
    }
    for (;;) {
      const Movement of_node = node_->error(criterion_, states_);
      const bool node_wanting = !of_node.converged() && node_can_grow();
      // Noise in the tables also looks like a coarse node, so they come first unless it is far
      // worse.
      const bool node_first = node_wanting && of_node.excess > 2 * of_tables.excess;
      if (!of_tables.converged() && tables_can_grow() && !node_first) {
        of_tables = refine_tables();
      } else if (node_wanting) {
        refine_node();
      } else {
        return {of_tables, of_node};
      }
    }
  }

  /// The noise of a small sample would hide the tables' error, so the node comes first.
  std::pair<Movement, Movement> refine_sample() {
    // A list of draws cannot grow, so only the noise of its rows can be lessened, this many times.
    constexpr int most_quietings = 2;
    for (int round = 0;; ++round) {
      Movement of_node = node_->error(criterion_, states_);
      for (; !of_node.converged() && node_can_grow(); of_node = node_->error(criterion_, states_))
        refine_node();
      Movement of_tables = table_error(round > 0);
      // Some of that is noise, which the node's error has counted already.
      const double noise = std::min({of_node.excess, of_tables.excess, 1.0});
      of_tables.excess = std::sqrt(of_tables.excess * of_tables.excess - noise * noise);
      const bool is_noisy = !of_node.converged() && !node_->can_grow() && round < most_quietings;
      if (is_noisy) coarse_.assign(coarse_.size(), true);
      if ((of_tables.converged() && !is_noisy) || !tables_can_grow()) return {of_tables, of_node};
      grow_tables();
      resend();
    }
  }

  void refine_node() {
    node_->refine(messages_, states_);
    if (is_impossible()) refuse_evidence(layout_, states_);
  }

  void resend() {
    node_->resend(messages_, coarse_, states_);
    if (is_impossible()) refuse_evidence(layout_, states_);
  }

  /// Tables of half the points have about twice the error, so the error of the present ones is half
  /// of what the answers move by.
  Movement table_error(bool has_grown) {
    // The slices of so many states take a few megabytes.
    constexpr std::size_t states_at_once = 1024;
    // One outcome's error shows in so many states as well as in more.
    constexpr std::size_t enough_states = 4096;
    // The first tables are well within so loose a tolerance.
    constexpr double loose = 8 * Tolerance().absolute;
    // A spot's own rows have no bias, and their noise is part of the node's.
    if (layout_.question.tolerance.absolute >= loose ||
        (layout_.space->structure().is_spot && messages_.table(0).law_share() == 1))
      return {};
    std::vector<TableSettings> halved;
    for (std::size_t kind = 0; kind < coarse_.size(); ++kind) {
      TableSettings& settings = halved.emplace_back(messages_.table(kind).settings());
      settings.node_points /= 2;
      settings.law_points /= 2;
      settings.refinements -= 2;
      settings.key = ~settings.key;
    }
    Messages messages(layout_, halved);
    const std::size_t stride = layout_.is_relative() ? states_.size() / enough_states | 1U : 1;
    std::vector<SharedState> tested;
    for (std::size_t i = 0; i < states_.size(); i += stride) {
      const SharedState& state = states_[i];
      tested.push_back(
          {{}, state.log_prior, 0, state.laws, {}, state.log_likelihood, state.watched});
    }
    std::vector<SharedState> states = tested;
    for (std::size_t first = 0; first < states.size(); first += states_at_once) {
      const auto some =
          std::span(states).subspan(first, std::min(states_at_once, states.size() - first));
      messages.send(some);
      for (SharedState& state : some) state.slices = std::vector<double>();
    }
    // Under very many readings the states no longer span the other tables' posterior. That moves to
    // make up for their error, so the error is no more than it is under the present weights.
    constexpr double collapsed = 0.3;
    if (effective_states(states) < collapsed * effective_states(tested)) {
      for (std::size_t i = 0; i < states.size(); ++i)
        states[i].log_likelihood = tested[i].log_likelihood;
    }
    const auto present = watched_mean(tested);
    auto halfway = watched_mean(states);
    for (std::size_t k = 0; k < present.size(); ++k) halfway[k] = (halfway[k] + present[k]) / 2;
    coarse_ = moved_kinds(halfway, present);
    // The table of a large survey may be what moves the others, through the weights.
    for (std::size_t kind = 0; has_grown && kind < coarse_.size(); ++kind)
      coarse_[kind] = coarse_[kind] || layout_.kinds[kind].inspected > 1;
    return criterion_.compare(halfway, present);
  }

  bool is_impossible() const { return std::ranges::max(state_probabilities(states_)) == 0; }

  double work_of(std::size_t kind, std::size_t growth) const {
    const ElementTable& table = messages_.table(kind);
    return table.law_share() * states_.size() * table.settings().law_points * growth;
  }

  bool affordable(double work) const {
    return work <= std::max(most_work, most_work_a_kind * coarse_.size());
  }

  bool tables_can_grow() const {
    double work = 0;
    for (std::size_t kind = 0; kind < coarse_.size(); ++kind) {
      if (!coarse_[kind]) continue;
      if (messages_.table(kind).settings().law_points >= most_table_points) return false;
      work += work_of(kind, table_growth) + table_growth * messages_.table(kind).node_work();
    }
    return affordable(work);
  }

  bool node_can_grow() const {
    constexpr std::size_t growth = 2;
    // The engine passes about so many messages in the time of one point.
    constexpr double messages_a_point = 100;
    const std::size_t states = growth * states_.size();
    double work = states * layout_.plate.members().size() / messages_a_point;
    for (std::size_t kind = 0; kind < coarse_.size(); ++kind) work += work_of(kind, growth);
    return node_->can_grow() && states <= most_refined_states && affordable(work) &&
           states_fit(layout_, states);
  }

  void grow_tables() {
    for (std::size_t kind = 0; kind < coarse_.size(); ++kind) {
      if (!coarse_[kind]) continue;
      TableSettings settings = messages_.table(kind).settings();
      settings.node_points *= table_growth;
      settings.law_points *= table_growth;
      ++settings.refinements;
      settings.key = models::mix_keys(settings.key, 1);
      messages_.replace_table(kind, settings);
    }
  }

  /// On a map, one difficult core should not raise the points of every other.
  std::vector<bool> moved_kinds(std::span<const double> before,
                                std::span<const double> after) const {
    constexpr double well_within = 0.7;
    std::vector<bool> moved(coarse_.size(), layout_.is_relative());
    const std::size_t times = layout_.asked.size();
    for (std::size_t i = 0; !layout_.is_relative() && i < messages_.watched_members().size(); ++i) {
      const Movement own =
          criterion_.compare(before.subspan(i * times, times), after.subspan(i * times, times));
      if (own.excess >= well_within)
        moved[layout_.member_kinds[messages_.watched_members()[i]]] = true;
    }
    return moved;
  }

  Movement refine_tables() {
    const auto before = watched_mean(states_);
    grow_tables();
    resend();
    const auto after = watched_mean(states_);
    // What moved may have been moved by another kind's message, so then all are suspect.
    const auto moved = moved_kinds(before, after);
    if (std::ranges::equal(moved, coarse_, std::less_equal())) coarse_ = moved;
    return criterion_.compare(before, after);
  }

  std::string describe_watched(std::size_t index) const {
    const std::size_t times = layout_.asked.size();
    std::string what = fmt::format("the probability at {:.4g} years",
                                   layout_.question.times[index % times] / models::year);
    if (layout_.is_relative()) return what;
    const Structure& structure = layout_.space->structure();
    const std::size_t element = layout_.member_elements[messages_.watched_members()[index / times]];
    return element < structure.mapped ? fmt::format("{} of element {}", what, element + 1)
                                      : what + " of the place off the map";
  }

  const PlateLayout& layout_;
  Criterion criterion_;
  std::unique_ptr<SharedNode> node_;
  Messages messages_;
  /// The kinds of element whose tables are still to be refined.
  std::vector<bool> coarse_;
  std::vector<SharedState> states_;
};

/// Sends the shared node's belief back to every member.
std::vector<double> distribute(const PlateLayout& layout, const std::vector<SharedState>& states,
                               std::vector<double> probabilities) {
  // All the states under this share of their mean hold too little to move an element of a map.
  // Leaving them out is worth its error only on a large one.
  constexpr double negligible = 1e-4;
  constexpr std::size_t many_members = 10000;
  const bool is_large = !layout.is_relative() && layout.plate.members().size() > many_members;
  const double least = is_large ? negligible / states.size() : 0;
  std::ranges::replace_if(
      probabilities, [least](double own) { return own < least; }, 0.0);
  const auto posteriors = layout.plate.distribute(tables_of(states), probabilities);
  for (const std::size_t member : layout.element_members) {
    const auto row = std::span(posteriors).subspan(member * layout.states(), layout.states());
    if (!(std::reduce(row.begin(), row.end()) > 0)) refuse_member(layout, member);
  }
  return element_probabilities(layout, posteriors);
}

}  // namespace

Solution::Solution(std::shared_ptr<const SharedSpace> shared, const Question& question)
    : space(std::move(shared)), layout(*space, space->structure().elements, question) {
  Refiner(layout).run(*this);
  state_probabilities = cpt::state_probabilities(states);
  probabilities = distribute(layout, states, state_probabilities);
  if (layout.question.outcome) return;
  const std::size_t counted = std::max<std::size_t>(space->structure().mapped, 1);
  answer = mean_over_elements(probabilities, counted, layout.asked.size());
}

}  // namespace brine::cpt
