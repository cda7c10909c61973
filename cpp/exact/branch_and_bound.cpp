#include <array>
#include <numeric>
#include <vector>

#include "base/bits.hpp"
#include "exact/method.hpp"

namespace disredu {
namespace {

constexpr std::size_t kMaxVertices = 512;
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
  explicit BranchAndBound(const ExactTask& task)
      : ids_(task.component.begin(), task.component.end()),
        rows_(ids_.size()),
        uncovered_(ids_.size()),
        budget_(task.budget),
        monitor_(task.monitor) {
    const LocalGraph& graph = task.graph;
    const Span<const LocalId> component = task.component;
    // Cliques grow from the vertices that have fewest to choose from.
    std::stable_sort(ids_.begin(), ids_.end(), [&](LocalId a, LocalId b) {
      return graph.neighbours(a).size() < graph.neighbours(b).size();
    });
    const auto place_of = [&](LocalId v) {
      return std::lower_bound(component.begin(), component.end(), v) - component.begin();
    };
    std::vector<std::size_t> numbers(ids_.size());
    for (std::size_t v = 0; v < ids_.size(); ++v) numbers[place_of(ids_[v])] = v;
    for (std::size_t v = 0; v < ids_.size(); ++v) {
      weights_.push_back(graph.rows().weights[ids_[v]]);
      for (const LocalId u : graph.neighbours(ids_[v])) rows_[v].add(numbers[place_of(u)]);
      if (!task.known[ids_[v]]) continue;
      best_.add(v);
      best_weight_ += weights_[v];
    }
  }

  std::optional<Buffer<LocalId>> solve() {
    Set<Words> all;
    for (std::size_t v = 0; v < ids_.size(); ++v) all.add(v);
    if (!search(all)) return std::nullopt;
    Buffer<LocalId> members;
    for (std::size_t v = 0; v < ids_.size(); ++v) {
      if (best_.has(v)) members.push_back(ids_[v]);
    }
    return members;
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
  Weight best_weight_ = 0;
  std::int64_t nodes_ = 0;
  std::int64_t& budget_;
  Monitor& monitor_;
};

}  // namespace

std::optional<Buffer<LocalId>> branch_and_bound(const ExactTask& task) {
  if (task.component.size() > kMaxVertices) return std::nullopt;
  if (task.component.size() <= 128) return BranchAndBound<2>(task).solve();
  return BranchAndBound<kMaxVertices / 64>(task).solve();
}

}  // namespace disredu
