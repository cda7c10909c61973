#include "bound/clique_cover.hpp"
#include "construct/whole_kernel.hpp"
#include "exact/dense_search.hpp"
#include "exact/tree.hpp"
#include "exact/tuning.hpp"
#include "graph/components.hpp"
#include "graph/whole_graph.hpp"

namespace disredu {
namespace {

using namespace tuning::reducing_tree;

constexpr RuleSet kRules = kStrongRules & ~bit(Rule::kCyclicStruction);

LocalId vertex_of_highest_degree(const LocalGraph& graph) {
  LocalId best = 0;
  for (LocalId v = 1; v < graph.locals(); ++v) {
    if (graph.neighbours(v).size() > graph.neighbours(best).size()) best = v;
  }
  return best;
}

// A graph, reduced and split into components that are solved one after another. It looks for a set
// above a given weight.
class Node {
 public:
  // `ids` names its vertices in the parent's kernel.
  Node(std::unique_ptr<WholeGraph> whole, Buffer<LocalId> ids, Weight to_beat, double fraction,
       Monitor& monitor, std::int64_t& work)
      : ids_(std::move(ids)),
        to_beat_(to_beat),
        fraction_(fraction),
        monitor_(monitor),
        kernel_(*whole, {kRules}, monitor),
        chosen_(graph().locals(), 0),
        bound_(kernel_.offset()) {
    const Components components(graph());
    CliqueCover cover(graph(), monitor);
    for (std::uint32_t c = 0; c < components.count(); ++c) {
      const Span<const LocalId> vertices = components.vertices(c);
      parts_.push_back({{vertices.begin(), vertices.end()}, cover.bound(vertices)});
      bound_ += parts_.back().bound;
    }
    // The small ones first: their exact weights raise what the large ones must reach.
    std::stable_sort(parts_.begin(), parts_.end(), [](const Part& a, const Part& b) {
      return a.vertices.size() > b.vertices.size();
    });
    work -= kernel_.work() + (8 * load_of(graph().rows()));
  }

  // Returns the next child to solve, or null once the node is decided.
  std::unique_ptr<Node> next_child(std::int64_t& work) {
    while (bound_ > to_beat_ && !parts_.empty()) {
      if (turn_ == Turn::kFresh) begin_part(work);
      if (turn_ == Turn::kDone || part_weight_ >= parts_.back().bound) {
        end_part();
      } else {
        turn_ = turn_ == Turn::kFresh ? Turn::kWithout : Turn::kWith;
        return child(work);
      }
    }
    return nullptr;
  }

  void take_result(Node& child) {
    if (child.has_succeeded()) {
      const bool has_pivot = turn_ == Turn::kWith;
      part_weight_ = child.bound_ + (has_pivot ? graph().rows().weights[pivot_] : 0);
      part_set_ = child.set();
      if (has_pivot) part_set_.push_back(pivot_);
    }
    if (turn_ == Turn::kWith) turn_ = Turn::kDone;
  }

  // If so, its bound is its optimum.
  [[nodiscard]] bool has_succeeded() const { return bound_ > to_beat_; }
  [[nodiscard]] Weight bound() const { return std::max(bound_, to_beat_); }
  // What its children have not been given.
  [[nodiscard]] double fraction() const { return fraction_; }

  Buffer<LocalId> set() {
    Buffer<LocalId> members = kernel_.lift(chosen_);
    for (LocalId& v : members) v = ids_[v];
    return members;
  }

 private:
  enum class Turn : std::uint8_t { kFresh, kWithout, kWith, kDone };
  struct Part {
    Buffer<LocalId> vertices;
    Weight bound;
  };

  [[nodiscard]] const LocalGraph& graph() const { return kernel_.graph(); }

  void begin_part(std::int64_t& work) {
    const Part& part = parts_.back();
    part_set_.clear();
    // The others cannot make up for a part that is no heavier than this. -1 lets any set count.
    part_weight_ = std::max<Weight>(to_beat_ - (bound_ - part.bound), -1);
    pivot_ =
        *std::max_element(part.vertices.begin(), part.vertices.end(), [&](LocalId a, LocalId b) {
          return graph().neighbours(a).size() < graph().neighbours(b).size();
        });
    if (part.vertices.size() > static_cast<std::size_t>(kDenseSize)) return;
    std::int64_t budget = kDenseBudget;
    const DenseOutcome outcome = search_dense({graph(), span_of(part.vertices)},
                                              std::max<Weight>(part_weight_, 0), budget, monitor_);
    work -= kDenseBudget - budget;
    for (const LocalId i : outcome.members) part_set_.push_back(part.vertices[i]);
    if (!part_set_.empty()) part_weight_ = outcome.weight;
    if (outcome.bound == outcome.weight) turn_ = Turn::kDone;
  }

  void end_part() {
    bound_ -= parts_.back().bound - part_weight_;
    for (const LocalId v : part_set_) chosen_[v] = 1;
    parts_.pop_back();
    turn_ = Turn::kFresh;
  }

  std::unique_ptr<Node> child(std::int64_t& work) {
    const bool has_pivot = turn_ == Turn::kWith;
    Mask is_gone(graph().locals(), 0);
    is_gone[pivot_] = 1;
    for (const LocalId u : graph().neighbours(pivot_)) is_gone[u] = has_pivot ? 1 : 0;
    Buffer<LocalId> kept;
    for (const LocalId v : parts_.back().vertices) {
      if (!is_gone[v]) kept.push_back(v);
    }
    const double fraction = parts_.size() > 1 ? 0 : fraction_ * (has_pivot ? 1 : 0.7);
    fraction_ -= fraction;
    std::unique_ptr<WholeGraph> whole = Subgraphs(graph()).on(span_of(kept));
    const Weight to_beat = part_weight_ - (has_pivot ? graph().rows().weights[pivot_] : 0);
    return std::make_unique<Node>(std::move(whole), std::move(kept), to_beat, fraction, monitor_,
                                  work);
  }

  Buffer<LocalId> ids_;
  Weight to_beat_;
  double fraction_;
  Monitor& monitor_;
  WholeKernel kernel_;
  Mask chosen_;
  // The offset, the weights of the solved parts, and the bounds of the others.
  Weight bound_;
  std::vector<Part> parts_;
  // Of the last part.
  Turn turn_ = Turn::kFresh;
  LocalId pivot_ = 0;
  Weight part_weight_ = 0;
  Buffer<LocalId> part_set_;
};

// After Akiba and Iwata (2016) and Lamm et al. (2019): reduce and split at every node.
class BranchAndReduce final : public Tree {
 public:
  explicit BranchAndReduce(Piece& piece) : Tree(piece), subgraphs_(piece.graph) {}

 private:
  void begin(Subproblem subproblem) override { current_ = std::move(subproblem); }

  bool solve(std::int64_t& work) override {
    if (path_.empty() && !open_root(work)) return true;
    while (work > 0) {
      if (std::unique_ptr<Node> child = path_.back()->next_child(work)) {
        path_.push_back(std::move(child));
        continue;
      }
      const std::unique_ptr<Node> decided = std::move(path_.back());
      path_.pop_back();
      fraction_done_ += decided->fraction();
      if (!path_.empty()) {
        path_.back()->take_result(*decided);
        continue;
      }
      if (decided->has_succeeded()) {
        Buffer<LocalId> found = decided->set();
        found.insert(found.end(), current_.chosen.begin(), current_.chosen.end());
        work -= piece_.best.absorb(span_of(found));
      }
      return true;
    }
    return false;
  }

  // Returns false if it has cut the subproblem in two instead. Reduced graphs cannot be handed on.
  bool open_root(std::int64_t& work) {
    std::unique_ptr<WholeGraph> whole = subgraphs_.on(span_of(current_.open));
    work -= load_of(whole->graph().rows());
    if (piece_.crew > 1 && current_.fraction * kPartsPerRank * piece_.crew > 1 &&
        !current_.open.empty()) {
      const LocalId pivot = current_.open[vertex_of_highest_degree(whole->graph())];
      branch(std::move(current_), pivot, /*dives=*/false);
      return false;
    }
    path_.push_back(std::make_unique<Node>(
        std::move(whole), Buffer<LocalId>(current_.open.begin(), current_.open.end()),
        piece_.to_beat() - current_.weight, current_.fraction, piece_.monitor, work));
    return true;
  }

  [[nodiscard]] Weight bound_of_current() const override {
    return std::min(current_.bound, current_.weight + path_.front()->bound());
  }

  Subgraphs subgraphs_;
  Subproblem current_;
  std::vector<std::unique_ptr<Node>> path_;
};

}  // namespace

std::unique_ptr<ExactMethod> branch_and_reduce(Piece& piece) {
  return load_of(piece.graph.rows()) <= tuning::reducing_tree::kLargestCopiedLoad
             ? std::make_unique<BranchAndReduce>(piece)
             : nullptr;
}

}  // namespace disredu
