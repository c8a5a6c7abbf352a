#include <algorithm>
#include <limits>
#include <numeric>
#include <optional>

#include "brine/bn/queries.hpp"
#include "engine/answer.hpp"
#include "engine/planner.hpp"
#include "engine/propagation.hpp"

namespace brine::bn {

/// Every variable has a likelihood among the pieces, so that evidence changes numbers but never the
/// tree. What plain arithmetic cannot answer safely is left to an ordinary query.
class IncrementalQuery::State {
 public:
  explicit State(const JunctionTree& tree)
      : tree_(tree), compiled_(compiled_of(tree)), problem_(compiled_) {
    likelihoods_.assign(compiled_.state_starts.back(), 1);
    for (VariableId id = 0; id < compiled_.network.size(); ++id) {
      piece_of_.push_back(problem_.pieces.size());
      problem_.pieces.push_back({problem_.scope_of({&id, 1}), &likelihoods_[start(id)]});
    }
    plan_ = make_plan(problem_, all_pieces(problem_), {}, compiled_.elimination_order);
    check_fits(compiled_, problem_, plan_, 2);
    clique_of_.assign(problem_.pieces.size(), no_index);
    for (Index clique = 0; clique < plan_.cliques.size(); ++clique) {
      for (const Index piece : plan_.cliques[clique].pieces) clique_of_[piece] = clique;
    }
    propagation_ = std::make_unique<Propagation>(problem_, plan_, Arithmetic::plain, true);
  }

  void set_evidence(const Evidence& evidence) {
    for (const Observation& seen : evidence.observations()) {
      check_observation(compiled_.given(), seen);
    }
    evidence_ = evidence;
    fallback_.reset();
    pending_ = true;
  }

  double log_evidence() {
    const auto total = collect();
    return total ? total->log() : fallback().log_evidence();
  }

  std::vector<double> marginal(VariableId variable) {
    std::vector<double> values(compiled_.given().state_count(variable), 1);
    if (!collect()) return fallback().marginal(variable);
    if (values.size() == 1) return values;
    const Readout readout{problem_.pieces[piece_of_[variable]].scope, values.data(),
                          plan_.homes[variable]};
    propagation_->distribute({&readout, 1});
    const double sum = std::accumulate(values.begin(), values.end(), 0.0);
    for (double& value : values) value /= sum;
    return values;
  }

  std::size_t messages_computed() const { return propagation_->messages_computed(); }

 private:
  std::size_t start(VariableId id) const { return compiled_.state_starts[id]; }

  void enter_evidence() {
    std::vector<Wide> weights(likelihoods_.size(), Wide::of(1));
    const Evidence resolved = resolve_evidence(compiled_, evidence_);
    for (const Observation& seen : resolved.observations()) {
      for (std::size_t state = 0; state < compiled_.state_count(seen.variable); ++state) {
        Wide& weight = weights[start(seen.variable) + state];
        weight = weight * Wide::of(weight_of(seen, state));
      }
    }
    scale_ = problem_.constant;
    representable_ = !problem_.needs_wide;
    for (VariableId id = 0; id < piece_of_.size(); ++id) {
      enter_likelihood(id, {&weights[start(id)], compiled_.state_count(id)});
    }
    pending_ = false;
  }

  void enter_likelihood(VariableId id, std::span<const Wide> weights) {
    const Wide largest = *std::max_element(weights.begin(), weights.end());
    scale_ = scale_ * largest;
    if (largest.is_zero()) return;
    Piece& piece = problem_.pieces[piece_of_[id]];
    piece.floor = 1;
    bool changed = false;
    for (std::size_t state = 0; state < weights.size(); ++state) {
      const double value = Wide::of(weights[state].fraction / largest.fraction,
                                    weights[state].exponent - largest.exponent)
                               .to_double();
      if (!weights[state].is_zero()) piece.floor = std::min(piece.floor, value);
      changed |= std::exchange(likelihoods_[start(id) + state], value) != value;
    }
    representable_ &= piece.floor >= std::numeric_limits<double>::min();
    if (changed) propagation_->invalidate(clique_of_[piece_of_[id]]);
  }

  /// Empty if the evidence is impossible, or beyond plain arithmetic.
  std::optional<Wide> collect() {
    if (pending_) enter_evidence();
    if (!representable_ || scale_.is_zero()) return std::nullopt;
    const auto total = propagation_->collect();
    if (!total || total->is_zero()) return std::nullopt;
    return *total * scale_;
  }

  const Posterior& fallback() {
    if (!fallback_) fallback_ = std::make_unique<Posterior>(tree_.query(evidence_));
    return *fallback_;
  }

  JunctionTree tree_;
  const Compiled& compiled_;
  Problem problem_;
  Plan plan_;
  std::unique_ptr<Propagation> propagation_;
  std::vector<double> likelihoods_;
  std::vector<Index> piece_of_;
  std::vector<Index> clique_of_;
  Evidence evidence_;
  std::unique_ptr<Posterior> fallback_;
  Wide scale_;
  bool representable_ = true;
  bool pending_ = true;
};

IncrementalQuery::IncrementalQuery(const JunctionTree& tree)
    : state_(std::make_unique<State>(tree)) {}
IncrementalQuery::IncrementalQuery(IncrementalQuery&&) noexcept = default;
IncrementalQuery& IncrementalQuery::operator=(IncrementalQuery&&) noexcept = default;
IncrementalQuery::~IncrementalQuery() = default;

void IncrementalQuery::set_evidence(const Evidence& evidence) { state_->set_evidence(evidence); }

double IncrementalQuery::log_evidence() { return state_->log_evidence(); }

std::vector<double> IncrementalQuery::marginal(VariableId variable) {
  return state_->marginal(variable);
}

std::size_t IncrementalQuery::messages_computed() const { return state_->messages_computed(); }

}  // namespace brine::bn
