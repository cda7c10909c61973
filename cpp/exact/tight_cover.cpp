#include <optional>
#include <queue>

#include "base/interrupt.hpp"
#include "bound/clique_grower.hpp"
#include "comm/ask.hpp"
#include "exact/clause_learning.hpp"
#include "exact/clause_walk.hpp"
#include "exact/forward_checking.hpp"
#include "exact/method.hpp"
#include "exact/tuning.hpp"

namespace disredu {
namespace {

constexpr std::int64_t kWorkPerWalk = 4;

// Splits the weights exactly over cliques: the largest cliques first, then those around the
// vertices that have fewest neighbours left.
class ExactCover {
 public:
  explicit ExactCover(const LocalGraph& graph)
      : graph_(graph), uncovered_(graph.rows().weights), degrees_(graph.locals()), clique_(graph) {
    for (LocalId v = 0; v < graph.locals(); ++v) {
      degrees_[v] = graph.neighbours(v).size();
      sizes_.push_back(degrees_[v] + 1);
      offer(v);
    }
    for (std::size_t turn = 0; !queue_.empty(); ++turn) {
      check_interrupt_at(turn);
      const auto [size, scarcity, v] = queue_.top();
      queue_.pop();
      if (uncovered_[v] == 0 || size != sizes_[v] || scarcity != -degrees_[v]) continue;
      grow(v);
      sizes_[v] = static_cast<std::int64_t>(clique_.members.size());
      if (sizes_[v] >= size) take_clique();
      offer(v);
    }
  }

  Lists<LocalId> cliques;
  Weight total = 0;
  std::int64_t work = 0;

 private:
  void offer(LocalId v) {
    if (uncovered_[v] > 0) queue_.emplace(sizes_[v], -degrees_[v], v);
    work += 32;
  }

  // By most neighbours among v's own, and then by fewest in all.
  void grow(LocalId v) {
    constexpr std::size_t kLongestRow = 512;
    const std::size_t degree = graph_.neighbours(v).size();
    clique_.begin(v, kLongestRow, [&](LocalId u) {
      return uncovered_[u] > 0 ? 1 / static_cast<double>(2 + degrees_[u]) : 0;
    });
    if (degree <= kLongestRow) work += clique_.count_links(kLongestRow);
    work += static_cast<std::int64_t>(degree) + clique_.finish();
  }

  void take_clique() {
    Weight share = kMaxWeightSum;
    for (const LocalId v : clique_.members) share = std::min(share, uncovered_[v]);
    total += share;
    cliques.push(clique_.members);
    for (const LocalId v : clique_.members) uncovered_[v] -= share;
    for (const LocalId v : clique_.members) {
      if (uncovered_[v] > 0) continue;
      for (const LocalId u : graph_.neighbours(v)) {
        --degrees_[u];
        offer(u);
      }
    }
  }

  const LocalGraph& graph_;
  Buffer<Weight> uncovered_;
  Buffer<std::int64_t> degrees_;
  // Of the clique last found around a vertex.
  Buffer<std::int64_t> sizes_;
  CliqueGrower clique_;
  std::priority_queue<std::tuple<std::int64_t, std::int64_t, LocalId>> queue_;
};

// A set weighs as much as an exact cover only if it has a vertex in every clique. That is a
// question of satisfiability, and graphs that encode formulas or constraint problems pose just this
// one.
class TightCover final : public ExactMethod {
 public:
  explicit TightCover(Piece& piece) : piece_(piece) {}

  std::int64_t advance(std::int64_t work) override {
    std::int64_t left = work;
    if (!cover_) {
      left -= cover_.emplace(piece_.graph).work;
      piece_.bound_all_sets_by(cover_->total);
    } else if (is_nearly_tight() && !formula_) {
      left -= pose();
    } else if (checking_ && checking_spent_ < tuning::covers::kCheckingShare * spent_) {
      check_forwards(left);
    } else if (formula_) {
      decide(left);
    }
    spent_ += static_cast<double>(work - left);
    return std::max(work - left, work / 2);
  }

  [[nodiscard]] bool is_finished() const override { return cover_ && piece_.bound < cover_->total; }

  // With nothing better to go by, what has taken some time will take as long again.
  [[nodiscard]] double work_left() const override {
    if (!cover_ || !is_nearly_tight()) return kHopeless;
    const bool is_formula = !formula_ || static_cast<double>(formula_->variables()) <
                                             tuning::covers::kTellingShrinkage * piece_.size();
    const double learning = is_formula ? spent_ : tuning::covers::kPessimism * spent_;
    const double done = checking_ ? checking_->fraction_done() : 0;
    return done > 0 ? std::min(learning, spent_ * (1 - done) / done) : learning;
  }

 private:
  [[nodiscard]] bool is_nearly_tight() const {
    const auto total = static_cast<double>(cover_->total);
    return total - static_cast<double>(piece_.to_beat()) <=
           total *
               (tuning::covers::kLargestGap + (1 / static_cast<double>(cover_->cliques.size())));
  }

  std::int64_t pose() {
    const Lists<LocalId>& cliques = cover_->cliques;
    Formula& formula = formula_.emplace(piece_.size());
    std::vector<std::size_t> counts(piece_.size(), 0);
    only_cliques_.assign(piece_.size(), kNoVertex);
    for (std::size_t c = 0; c < cliques.size(); ++c) {
      Clause clause;
      for (const LocalId v : cliques[c]) {
        clause.push_back(2 * v);
        only_cliques_[v] = ++counts[v] == 1 ? c : kNoVertex;
      }
      formula.add(std::move(clause));
    }
    // Of two vertices that serve only the same clique, one can be dropped afterwards.
    for (LocalId v = 0; v < piece_.size(); ++v) {
      for (const LocalId u : piece_.graph.neighbours(v)) {
        const bool are_spares =
            only_cliques_[v] != kNoVertex && only_cliques_[v] == only_cliques_[u];
        if (v < u && !are_spares) formula.add({(2 * v) + 1, (2 * u) + 1});
      }
    }
    const std::int64_t work = formula.simplify();
    learning_.emplace(formula, piece_.random);
    if (ForwardChecking::suits(piece_.graph, cliques)) checking_.emplace(piece_.graph, cliques);
    return work;
  }

  void check_forwards(std::int64_t& work) {
    const std::int64_t before = work;
    const ForwardChecking::Answer answer = checking_->advance(work);
    checking_spent_ += static_cast<double>(before - work);
    if (answer == ForwardChecking::Answer::kOpen) return;
    if (answer == ForwardChecking::Answer::kFound) {
      piece_.best.absorb(span_of(checking_->set()));
    } else {
      piece_.bound_all_sets_by(cover_->total - 1);
    }
    checking_.reset();
  }

  void decide(std::int64_t& work) {
    std::int64_t walking = work / kWorkPerWalk;
    work -= walking;
    const ClauseLearning::Answer answer = learning_->advance(work);
    if (answer == ClauseLearning::Answer::kUnsatisfiable) {
      piece_.bound_all_sets_by(cover_->total - 1);
    } else if (answer == ClauseLearning::Answer::kSatisfied) {
      take(learning_->values());
    } else {
      if (!walk_) walk_.emplace(*formula_, piece_.random);
      if (walk_->advance(walking)) take(walk_->values());
    }
    work += walking;
  }

  void take(const Mask& values) {
    const Mask chosen = formula_->extend(values);
    std::vector<bool> is_served(cover_->cliques.size());
    std::vector<LocalId> set;
    for (LocalId v = 0; v < piece_.size(); ++v) {
      const LocalId clique = only_cliques_[v];
      if (!chosen[v] || (clique != kNoVertex && is_served[clique])) continue;
      if (clique != kNoVertex) is_served[clique] = true;
      set.push_back(v);
    }
    piece_.best.absorb(span_of(set));
  }

  Piece& piece_;
  std::optional<ExactCover> cover_;
  // For a vertex that is in just one clique, that one.
  std::vector<LocalId> only_cliques_;
  std::optional<Formula> formula_;
  std::optional<ClauseLearning> learning_;
  std::optional<ClauseWalk> walk_;
  std::optional<ForwardChecking> checking_;
  double spent_ = 0;
  double checking_spent_ = 0;
};

}  // namespace

std::unique_ptr<ExactMethod> tight_cover(Piece& piece) {
  const auto [lightest, heaviest] =
      std::minmax_element(piece.weights().begin(), piece.weights().end());
  const bool suits = load_of(piece.graph.rows()) <= tuning::covers::kLargestCoveredLoad &&
                     *heaviest / *lightest <= tuning::covers::kLargestWeightRatio;
  return suits ? std::make_unique<TightCover>(piece) : nullptr;
}

}  // namespace disredu
