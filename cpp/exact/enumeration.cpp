#include "exact/enumeration.hpp"

#include <queue>
#include <set>

#include "bound/ascent.hpp"
#include "exact/dense_cover.hpp"
#include "exact/tuning.hpp"

namespace disredu {
namespace {

// Bron and Kerbosch's tree, pruned by a clique cover and by the LP's multipliers. The neighbours of
// each new set are tried first, since they are cheap and raise the bar early.
template <std::size_t Words>
class EnumerationOf final : public Enumeration {
 public:
  EnumerationOf(const Csr& rows, Weight bar, std::size_t best_count)
      : size_(static_cast<int>(rows.vertices())), bar_(bar), best_count_(best_count) {
    for (int v = 0; v < size_; ++v) all_.add(v);
    const auto& neighbours = std::get<NarrowIds>(rows.neighbours);
    for (int v = 0; v < size_; ++v) {
      Set row;
      for (EdgeId e = rows.offsets[v]; e < rows.offsets[v + 1]; ++e) row.add(neighbours[e]);
      cover_.vertices.push_back({row, rows.weights[v], 0});
    }
    stack_.push_back({{}, all_, {}, 0, {}, false});
    consider(completed({}));
  }

  void suggest(const std::vector<LocalId>& members) override {
    Set chosen;
    for (const LocalId v : members) chosen.add(v);
    consider(completed(chosen));
  }

  Sets advance(std::int64_t work, std::size_t wanted) override {
    const std::int64_t end = cover_.work + work;
    while (cover_.work < end && fresh_.size() < wanted && !stack_.empty()) {
      if (!unexplored_.empty()) {
        explore_neighbours();
      } else if (is_relaxation_due()) {
        relax();
      } else {
        step();
      }
    }
    std::sort(fresh_.rbegin(), fresh_.rend());
    Sets sets;
    for (const auto& [weight, words] : std::exchange(fresh_, {})) {
      if (weight < bar_) break;
      sets.emplace_back();
      Set{words}.for_each([&](int v) { sets.back().push_back(v); });
    }
    return sets;
  }

  [[nodiscard]] bool is_finished() const override { return stack_.empty(); }

 private:
  using Set = BitSet<Words>;
  using Weighed = std::pair<Weight, std::array<Bits, Words>>;

  // The sets that hold `chosen`, more of `open`, and a rival of each vertex that is `passed`.
  struct Node {
    Set chosen;
    Set open;
    Set passed;
    Weight weight;
    Set branches;
    bool is_expanded;
  };
  struct PricedRow {
    Set members;
    Wide price;
    std::size_t limit;
  };

  [[nodiscard]] const Set& rivals(int v) const { return cover_.vertices[v].row; }
  [[nodiscard]] Weight weight_of(int v) const { return cover_.vertices[v].weight; }
  static Set common(Set a, const Set& b) {
    a &= b;
    return a;
  }
  [[nodiscard]] int heaviest(const Set& among) const {
    int best = -1;
    among.for_each([&](int v) { best = best < 0 || weight_of(v) > weight_of(best) ? v : best; });
    return best;
  }

  Weighed completed(Set chosen) {
    Set free = all_ - chosen;
    Weight weight = 0;
    chosen.for_each([&](int v) {
      free = free - rivals(v);
      weight += weight_of(v);
      cover_.work += Words;
    });
    for (int v = heaviest(free); v >= 0; v = heaviest(free)) {
      chosen.add(v);
      weight += weight_of(v);
      free.drop(v);
      free = free - rivals(v);
    }
    return {weight, chosen.words};
  }

  void consider(const Weighed& maximal) {
    const bool is_record = maximal.first > record_;
    const bool is_new = maximal.first > bar_ && known_.insert(maximal.second).second;
    record_ = std::max(record_, maximal.first);
    if (is_new || is_record) unexplored_.push(maximal);
    if (!is_new) return;
    fresh_.push_back(maximal);
    if (best_count_ == 0) return;
    best_weights_.push(maximal.first);
    if (best_weights_.size() > best_count_) best_weights_.pop();
    if (best_weights_.size() == best_count_) bar_ = best_weights_.top();
  }

  void explore_neighbours() {
    const auto [weight, words] = unexplored_.top();
    unexplored_.pop();
    if (weight < std::min(bar_, record_)) return;
    const Set chosen = {words};
    (all_ - chosen).for_each([&](int v) {
      Set start = chosen - rivals(v);
      start.add(v);
      consider(completed(start));
    });
  }

  [[nodiscard]] bool is_relaxation_due() const {
    const std::int64_t since = cover_.work - (tuning::listing::kHeadStartPerCell * size_ * size_);
    return static_cast<double>(relaxation_work_) <
           tuning::listing::kRelaxationShare * static_cast<double>(since);
  }

  void relax() {
    std::int64_t spent = 0;
    if (!ascent_) {
      Csr rows = {{}, {0}, NarrowIds(), {}};
      auto& neighbours = std::get<NarrowIds>(rows.neighbours);
      for (const auto& vertex : cover_.vertices) {
        vertex.row.for_each([&](int u) { neighbours.push_back(u); });
        rows.offsets.push_back(static_cast<EdgeId>(neighbours.size()));
        rows.weights.push_back(vertex.weight);
      }
      spent = load_of(rows);
      graph_.emplace(std::move(rows));
      ascent_.emplace(graph_->comm(), graph_->graph(), 0, /*uses_cycles=*/true);
    }
    spent += ascent_->advance(std::int64_t{size_} * size_);
    relaxation_work_ += spent;
    cover_.work += spent;
    const std::optional<Dual>& dual = ascent_->dual();
    if (!dual || (dual_ && dual->total >= dual_->total)) return;
    dual_ = dual;
    rows_.clear();
    const Inequalities& rows = ascent_->rows();
    for (std::size_t i = 0; i < rows.size(); ++i) {
      if (dual->multipliers[i] == 0) continue;
      rows_.push_back({{}, dual->multipliers[i], rows.limits[i]});
      for (const LocalId v : rows.members[i]) rows_.back().members.add(v);
    }
  }

  // Passes over the open vertices that the multipliers rule out. Returns false if they rule out the
  // whole node.
  bool narrow(Node& node) {
    while (dual_) {
      Wide slack = (Wide{node.weight} - bar_ - 1) * dual_->scale.of_weight(1);
      for (const PricedRow& row : rows_)
        slack += row.price * std::min(row.limit, common(row.members, node.open).count());
      node.open.for_each([&](int v) { slack += std::max<Wide>(dual_->surpluses[v], 0); });
      cover_.work += static_cast<std::int64_t>(rows_.size() * (1 + (Words / 2)));
      if (slack < 0) return false;
      Set dear;
      node.open.for_each([&](int v) {
        if (slack + dual_->surpluses[v] < 0) dear.add(v);
      });
      if (dear.first() < 0) break;
      node.open = node.open - dear;
      node.passed |= dear;
    }
    return true;
  }

  // Every set of the node that passes the bar holds one of these.
  Set branches_of(Node& node) {
    if (!narrow(node)) return {};
    if (node.open.first() < 0) {
      if (node.passed.first() < 0) consider({node.weight, node.chosen.words});
      return {};
    }
    Set fewest = cover_.cover(node.open, bar_ - node.weight);
    std::size_t count = fewest.count();
    const auto try_pivot = [&](int v) {
      if (count == 0) return;
      Set around = rivals(v);
      around.add(v);
      around &= node.open;
      cover_.work += 1 + (Words / 2);
      if (const std::size_t own = around.count(); own < count)
        std::tie(fewest, count) = std::pair(around, own);
    };
    node.passed.for_each(try_pivot);
    node.open.for_each(try_pivot);
    return fewest;
  }

  void step() {
    Node& node = stack_.back();
    if (!std::exchange(node.is_expanded, true)) node.branches = branches_of(node);
    cover_.work += 4 + Words;
    const int v = heaviest(node.branches);
    if (v < 0) return stack_.pop_back();
    node.branches.drop(v);
    node.open.drop(v);
    Node child = {
        node.chosen, node.open - rivals(v), node.passed - rivals(v), node.weight + weight_of(v), {},
        false};
    child.chosen.add(v);
    node.passed.add(v);
    stack_.push_back(child);
  }

  int size_;
  Weight bar_;
  std::size_t best_count_;
  Set all_;
  DenseCover<Words> cover_;
  std::vector<Node> stack_;

  Weight record_ = -1;
  std::set<std::array<Bits, Words>> known_;
  std::vector<Weighed> fresh_;
  std::priority_queue<Weighed> unexplored_;
  std::priority_queue<Weight, std::vector<Weight>, std::greater<>> best_weights_;

  std::optional<WholeGraph> graph_;
  std::optional<Ascent> ascent_;
  std::int64_t relaxation_work_ = 0;
  std::optional<Dual> dual_;
  std::vector<PricedRow> rows_;
};

}  // namespace

std::unique_ptr<Enumeration> Enumeration::of(const Csr& rows, Weight bar, std::size_t best_count) {
  constexpr std::size_t kFewWords = 8;
  if (rows.vertices() <= 64 * kFewWords)
    return std::make_unique<EnumerationOf<kFewWords>>(rows, bar, best_count);
  return std::make_unique<EnumerationOf<kMostVertices / 64>>(rows, bar, best_count);
}

}  // namespace disredu
