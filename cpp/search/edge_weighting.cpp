#include <limits>
#include <vector>

#include "base/bit_cast.hpp"
#include "base/vectorised.hpp"
#include "graph/whole_graph.hpp"
#include "search/method.hpp"
#include "search/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::walks;

// One target weight for the whole set says too little about each part of a larger graph.
constexpr LocalId kMostVertices = 1 << 16;
constexpr std::size_t kBlock = 64;
// In a member's cost, so that one load tells a neighbour's cost and whether it is in.
constexpr std::int32_t kMemberFlag = 1 << 30;
constexpr std::int64_t kLargestPenaltySum = 1 << 29;
// A vertex's price rises by one float step for each step in which it last changed, which breaks
// ties in favour of the oldest. The steps are counted anew before that could do more.
constexpr std::int64_t kStepsPerEpoch = 1 << 14;
constexpr float kPricePerStep = 0x1p-22F;
constexpr float kBarred = std::numeric_limits<float>::infinity();

// After NuMVC (Cai, Su, Luo and Sattar, 2013), with vertex weights. The set is kept heavier than
// the best, and so has conflicts. Each edge has a penalty, which grows while the edge is in
// conflict.
class EdgeWeighting final : public SearchMethod {
 public:
  explicit EdgeWeighting(Piece& piece)
      : piece_(piece),
        graph_(piece.graph),
        offsets_(graph_.rows().offsets.data()),
        heads_(graph_.all_neighbours().begin()),
        twins_(twin_arcs()),
        penalties_(twins_.size(), 1),
        penalty_sum_(static_cast<std::int64_t>(twins_.size() / 2)),
        blocks_((piece.size() + kBlock - 1) / kBlock),
        tracks_blocks_(twins_.size() < blocks_ * piece.size() / 4),
        costs_(blocks_ * kBlock, 0),
        prices_(costs_.size(), kBarred),
        least_keys_(blocks_, 0),
        is_stale_(blocks_, 1),
        changed_at_(piece.size(), 0) {
    for (LocalId v = 0; v < piece.size(); ++v) set_price(v);
    follow_best();
  }

  std::int64_t advance(std::int64_t work) override {
    work_ = 0;
    if (piece_.best.weight() > record_ && piece_.size() > kMostVerticesOnItsOwn) follow_best();
    while (work_ < work && !piece_.is_closed()) {
      if (vectorised([&] { return search(work); })) report();
    }
    return work_;
  }

  [[nodiscard]] std::int64_t steps() const override { return step_; }
  [[nodiscard]] Weight peak() const override { return peak_; }

 private:
  struct Conflict {
    LocalId tail;
    std::uint32_t arc;
  };

  // For each arc, the one in the other direction.
  [[nodiscard]] Buffer<std::uint32_t> twin_arcs() const {
    Buffer<Conflict> incoming(graph_.rows().arcs());
    Buffer<EdgeId> next(offsets_, offsets_ + graph_.locals());
    for (LocalId v = 0; v < graph_.locals(); ++v) {
      for (auto arc = static_cast<std::uint32_t>(offsets_[v]); arc < offsets_[v + 1]; ++arc) {
        incoming[next[heads_[arc]]++] = {v, arc};
      }
    }
    Buffer<std::uint32_t> twins(incoming.size());
    for (LocalId v = 0; v < graph_.locals(); ++v) {
      for (EdgeId i = offsets_[v]; i < offsets_[v + 1]; ++i)
        next[incoming[i].tail] = incoming[i].arc;
      for (EdgeId arc = offsets_[v]; arc < offsets_[v + 1]; ++arc) twins[arc] = next[heads_[arc]];
    }
    return twins;
  }

  [[nodiscard]] bool in(LocalId v) const { return costs_[v] >= kMemberFlag; }

  void set_price(LocalId v) {
    const auto age = static_cast<float>(std::max(changed_at_[v] - epoch_, -kStepsPerEpoch));
    prices_[v] =
        in(v) ? kBarred : (1 + (age * kPricePerStep)) / static_cast<float>(piece_.weights()[v]);
    is_stale_[v / kBlock] = 1;
  }

  // The cost for each unit of weight. The bits of a positive float order as it does.
  [[nodiscard]] std::int32_t key_of(std::size_t v) const {
    return bits_as<std::int32_t>((static_cast<float>(costs_[v]) + 0x1p-10F) * prices_[v]);
  }

  LocalId cheapest_outsider() {
    std::int32_t least = INT32_MAX;
    for (std::size_t block = 0; block < blocks_; ++block) {
      if (tracks_blocks_ && std::exchange(is_stale_[block], 0) == 0) continue;
      std::int32_t key = INT32_MAX;
      for (std::size_t i = 0; i < kBlock; ++i) key = std::min(key, key_of((block * kBlock) + i));
      least_keys_[block] = key;
      work_ += 3;
    }
    for (const std::int32_t key : least_keys_) least = std::min(least, key);
    const std::size_t first =
        kBlock * (std::find(least_keys_.begin(), least_keys_.end(), least) - least_keys_.begin());
    std::int32_t place = 0;
    for (std::int32_t i = 0; i < static_cast<std::int32_t>(kBlock); ++i) {
      place = std::max(place, key_of(first + i) == least ? i : 0);
    }
    work_ += static_cast<std::int64_t>(24 + (blocks_ / 2));
    return first + place;
  }

  void note_change(LocalId v) {
    changed_at_[v] = step_;
    prices_[v] = kBarred;
    is_stale_[v / kBlock] = 1;
    work_ += (offsets_[v + 1] - offsets_[v]) / 4;
    if (!tracks_blocks_) return;
    for (const LocalId u : graph_.neighbours(v)) is_stale_[u / kBlock] = 1;
  }

  void add(LocalId v) {
    std::int32_t* costs = costs_.data();
    const std::int32_t* penalties = penalties_.data();
    const EdgeId end = offsets_[v + 1];
    for (EdgeId arc = offsets_[v]; arc < end; ++arc) {
      const std::int32_t cost = costs[heads_[arc]] += penalties[arc];
      if (cost >= kMemberFlag) conflicts_.push_back({v, static_cast<std::uint32_t>(arc)});
    }
    costs[v] += kMemberFlag;
    weight_ += piece_.weights()[v];
    note_change(v);
  }

  void remove(LocalId v) {
    std::int32_t* costs = costs_.data();
    const std::int32_t* penalties = penalties_.data();
    const EdgeId end = offsets_[v + 1];
    for (EdgeId arc = offsets_[v]; arc < end; ++arc) costs[heads_[arc]] -= penalties[arc];
    costs[v] -= kMemberFlag;
    weight_ -= piece_.weights()[v];
    const auto ends_here = [&](const Conflict& edge) {
      return edge.tail == v || heads_[edge.arc] == v;
    };
    conflicts_.erase(std::remove_if(conflicts_.begin(), conflicts_.end(), ends_here),
                     conflicts_.end());
    note_change(v);
    resting_.push_back(v);
  }

  // Never the vertex that has just entered; else the dearer, then the older.
  [[nodiscard]] LocalId end_to_remove(const Conflict& edge, LocalId entered) const {
    const LocalId a = edge.tail;
    const LocalId b = heads_[edge.arc];
    if (a == entered || b == entered) return a == entered ? b : a;
    const auto claim = [&](LocalId v, LocalId other) {
      return std::pair((costs_[v] - kMemberFlag) * static_cast<double>(piece_.weights()[other]),
                       -changed_at_[v]);
    };
    return claim(a, b) > claim(b, a) ? a : b;
  }

  void fade_penalties() {
    penalty_sum_ = 0;
    for (LocalId v = 0; v < piece_.size(); ++v) {
      costs_[v] &= kMemberFlag;
      for (EdgeId arc = offsets_[v]; arc < offsets_[v + 1]; ++arc) {
        penalties_[arc] = std::max(1, static_cast<std::int32_t>(penalties_[arc] * kKeptPenalty));
        penalty_sum_ += v < heads_[arc] ? penalties_[arc] : 0;
        costs_[v] += in(heads_[arc]) ? penalties_[arc] : 0;
      }
      is_stale_[v / kBlock] = 1;
    }
    work_ += graph_.rows().arcs();
  }

  // Returns whether the set is a new record.
  bool search(std::int64_t work_end) {
    const std::int64_t most_penalty =
        std::min(kLargestPenaltySum, graph_.rows().arcs() * (4 + piece_.size()) / 4);
    while (work_ < work_end) {
      if (++step_ - epoch_ > kStepsPerEpoch) {
        epoch_ = step_;
        for (LocalId v = 0; v < piece_.size(); ++v) set_price(v);
      }
      const LocalId entered = cheapest_outsider();
      if (prices_[entered] != kBarred) add(entered);
      for (const LocalId v : resting_) set_price(v);
      resting_.clear();
      while (!conflicts_.empty()) {
        const LocalId v =
            end_to_remove(conflicts_[piece_.random.below(conflicts_.size())], entered);
        if (weight_ - piece_.weights()[v] <= record_) break;
        remove(v);
      }
      if (conflicts_.empty() && weight_ > record_) return true;
      for (const auto& [tail, arc] : conflicts_) {
        ++penalties_[arc];
        ++penalties_[twins_[arc]];
        ++costs_[tail];
        ++costs_[heads_[arc]];
      }
      work_ += 2 * static_cast<std::int64_t>(conflicts_.size());
      penalty_sum_ += static_cast<std::int64_t>(conflicts_.size());
      if (penalty_sum_ > most_penalty) fade_penalties();
    }
    return false;
  }

  void report() {
    Buffer<LocalId> members;
    for (LocalId v = 0; v < piece_.size(); ++v) {
      if (in(v)) members.push_back(v);
    }
    expect(weight_of(graph_, span_of(members)) == weight_,
           "edge weighting has lost track of its weight");
    expect_in_tests(
        [&] {
          return std::all_of(members.begin(), members.end(),
                             [&](LocalId v) { return costs_[v] == kMemberFlag; });
        },
        "a member with no conflict has a cost");
    work_ += piece_.size() + piece_.best.absorb(span_of(members));
    peak_ = record_ = weight_;
  }

  void follow_best() {
    const Mask& chosen = piece_.best.chosen();
    for (LocalId v = 0; v < piece_.size(); ++v) {
      if (in(v) && !chosen[v]) remove(v);
    }
    for (LocalId v = 0; v < piece_.size(); ++v) {
      if (!in(v) && chosen[v]) add(v);
    }
    work_ += piece_.size();
    expect(conflicts_.empty() && weight_ == piece_.best.weight(),
           "edge weighting has not reached the best set");
    record_ = weight_;
  }

  Piece& piece_;
  const LocalGraph& graph_;
  const EdgeId* offsets_;
  const LocalId* heads_;
  Buffer<std::uint32_t> twins_;
  Buffer<std::int32_t> penalties_;
  std::int64_t penalty_sum_;
  std::size_t blocks_;
  // Whether a step touches so few blocks that the others are worth skipping.
  bool tracks_blocks_;
  // The penalties of a vertex's edges to members.
  Buffer<std::int32_t> costs_;
  Buffer<float> prices_;
  Buffer<std::int32_t> least_keys_;
  Buffer<std::int16_t> is_stale_;
  Buffer<std::int64_t> changed_at_;
  std::vector<Conflict> conflicts_;
  // They may not return in the next step.
  std::vector<LocalId> resting_;
  Weight weight_ = 0;
  Weight record_ = 0;
  Weight peak_ = 0;
  std::int64_t step_ = 0;
  std::int64_t epoch_ = 0;
  std::int64_t work_ = 0;
};

}  // namespace

std::unique_ptr<SearchMethod> edge_weighting(Piece& piece) {
  const bool fits = piece.size() <= kMostVertices && piece.graph.rows().arcs() < kLargestPenaltySum;
  return fits ? std::make_unique<EdgeWeighting>(piece) : nullptr;
}

}  // namespace disredu
