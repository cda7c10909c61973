#include "exact/dense_search.hpp"

#include <algorithm>
#include <array>
#include <numeric>

namespace disredu {
namespace {

constexpr std::int64_t kNodesPerClockReading = 256;

// A set of up to 64 * Words vertices.
template <std::size_t Words>
struct Set {
  std::array<Bits, Words> words{};

  void add(std::size_t v) { words[v / 64] |= only(v % 64); }
  void drop(std::size_t v) { words[v / 64] &= ~only(v % 64); }
  [[nodiscard]] bool has(std::size_t v) const { return (words[v / 64] & only(v % 64)) != 0; }
  // -1 if it is empty.
  [[nodiscard]] int first() const {
    for (std::size_t i = 0; i < Words; ++i) {
      if (words[i] != 0) return static_cast<int>(64 * i) + lowest(words[i]);
    }
    return -1;
  }
  void keep(const Set& other) {
    for (std::size_t i = 0; i < Words; ++i) words[i] &= other.words[i];
  }
  void drop(const Set& other) {
    for (std::size_t i = 0; i < Words; ++i) words[i] &= ~other.words[i];
  }
};

// Each node covers its vertices with cliques, splitting weights. A vertex that is covered while the
// cover is still too light to beat the best set needs no branch of its own.
template <std::size_t Words>
class BranchAndBound {
 public:
  BranchAndBound(const DenseGraph& graph, Weight to_beat, std::int64_t& budget, Monitor& monitor)
      : ids_(graph.size()),
        weights_(graph.size()),
        rows_(graph.size()),
        uncovered_(graph.size()),
        best_weight_(to_beat),
        budget_(budget),
        monitor_(monitor) {
    // Cliques grow from the vertices that have fewest to choose from.
    std::vector<std::uint32_t> keys(graph.size());
    for (std::size_t v = 0; v < keys.size(); ++v) keys[v] = graph.degree(v);
    std::iota(ids_.begin(), ids_.end(), 0);
    std::sort(ids_.begin(), ids_.end(),
              [&](LocalId a, LocalId b) { return std::pair(keys[a], a) < std::pair(keys[b], b); });
    std::vector<std::uint32_t>& numbers = keys;
    for (std::size_t v = 0; v < ids_.size(); ++v) numbers[ids_[v]] = v;
    for (std::size_t v = 0; v < ids_.size(); ++v) {
      weights_[v] = graph.weights[ids_[v]];
      graph.for_each_neighbour(ids_[v], [&](std::size_t u) { rows_[v].add(numbers[u]); });
    }
  }

  DenseOutcome solve() {
    Set<Words> all;
    for (std::size_t v = 0; v < ids_.size(); ++v) all.add(v);
    const bool is_complete = search(all);
    DenseOutcome outcome{{}, best_weight_, std::max(best_weight_, is_complete ? 0 : root_bound_)};
    for (std::size_t v = 0; v < ids_.size(); ++v) {
      if (best_.has(v)) outcome.members.push_back(ids_[v]);
    }
    return outcome;
  }

 private:
  struct Branch {
    int vertex;
    Weight bound;  // on this vertex and all that were covered before it
  };

  struct Node {
    Set<Words> open;
    Weight weight;
    int vertex;  // the last one chosen; -1 at the root
    std::size_t first_branch;
  };

  void list_branches(Set<Words> open, Weight to_beat) {
    for (std::size_t i = 0; i < Words; ++i) {
      for_each_bit(open.words[i],
                   [&](int v) { uncovered_[(64 * i) + v] = weights_[(64 * i) + v]; });
    }
    Weight bound = 0;
    while (open.first() >= 0) {
      clique_.clear();
      Weight share = kMaxWeightSum;
      Set<Words> candidates = open;
      for (int v = candidates.first(); v >= 0; v = candidates.first()) {
        clique_.push_back(v);
        share = std::min(share, uncovered_[v]);
        candidates.keep(rows_[v]);
      }
      budget_ -= static_cast<std::int64_t>(clique_.size());
      bound += share;
      for (const int v : clique_) {
        uncovered_[v] -= share;
        if (uncovered_[v] > 0) continue;
        open.drop(v);
        if (bound > to_beat) branches_.push_back({v, bound});
      }
    }
  }

  void enter(const Set<Words>& open, Weight weight, int vertex) {
    if (weight > best_weight_) {
      best_weight_ = weight;
      best_ = chosen_;
    }
    path_.push_back({open, weight, vertex, branches_.size()});
    list_branches(open, best_weight_ - weight);
  }

  // False if it gave up. The path may be as long as the component, too deep for a thread's stack.
  bool search(const Set<Words>& all) {
    for (enter(all, 0, -1); !path_.empty();) {
      Node& node = path_.back();
      if (branches_.size() == node.first_branch ||
          node.weight + branches_.back().bound <= best_weight_) {
        branches_.resize(node.first_branch);
        if (node.vertex >= 0) chosen_.drop(node.vertex);
        path_.pop_back();
        continue;
      }
      if (path_.size() == 1) root_bound_ = branches_.back().bound;
      if (--budget_ < 0 || (++nodes_ % kNodesPerClockReading == 0 && monitor_.should_stop())) {
        return false;
      }
      const int v = branches_.back().vertex;
      branches_.pop_back();
      node.open.drop(v);
      Set<Words> rest = node.open;
      rest.drop(rows_[v]);
      chosen_.add(v);
      enter(rest, node.weight + weights_[v], v);
    }
    return true;
  }

  std::vector<LocalId> ids_;
  std::vector<Weight> weights_;
  std::vector<Set<Words>> rows_;
  std::vector<Weight> uncovered_;
  std::vector<int> clique_;
  std::vector<Branch> branches_;
  std::vector<Node> path_;
  Set<Words> chosen_;
  Set<Words> best_;
  Weight best_weight_;
  // On the branch of the root that is being searched, and so on those that are left.
  Weight root_bound_ = 0;
  std::int64_t nodes_ = 0;
  std::int64_t& budget_;
  Monitor& monitor_;
};

}  // namespace

DenseOutcome search_dense(const DenseGraph& graph, Weight to_beat, std::int64_t& budget,
                          Monitor& monitor) {
  if (graph.size() <= 64) return BranchAndBound<1>(graph, to_beat, budget, monitor).solve();
  if (graph.size() <= 128) return BranchAndBound<2>(graph, to_beat, budget, monitor).solve();
  if (graph.size() <= 256) return BranchAndBound<4>(graph, to_beat, budget, monitor).solve();
  if (graph.size() <= 512) return BranchAndBound<8>(graph, to_beat, budget, monitor).solve();
  if (graph.size() <= 1024) return BranchAndBound<16>(graph, to_beat, budget, monitor).solve();
  return BranchAndBound<kMaxDenseVertices / 64>(graph, to_beat, budget, monitor).solve();
}

}  // namespace disredu
