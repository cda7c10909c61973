#include <cmath>

#include "base/vectorised.hpp"
#include "bound/priced_rows.hpp"
#include "exact/method.hpp"
#include "exact/slots.hpp"
#include "exact/sweep_order.hpp"
#include "exact/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::sweeping;

constexpr std::size_t kWords = 2;
using Slots = FrontierSlots<kWords>;
using Blocked = BitSet<kWords>;

// The states are thinned out at least this often, since a word holds their choices in between.
constexpr std::size_t kLongestStretch = 32;
constexpr std::int64_t kWorkPerSortedState = 32;

// Tells whether any of the sets that it has been given lies within another. For each slot, a block
// has a bit for each of its sets that holds it.
class SubsetIndex {
 public:
  void add(const Blocked& set) {
    const std::size_t place = size_++ % kBlockSize;
    if (place == 0) {
      blocks_.emplace_back();
      commons_.push_back(set);
    }
    commons_.back() &= set;
    blocks_.back().is_used.add(place);
    set.for_each([&](int slot) { blocks_.back().holders[slot].add(place); });
    ever_held_ |= set;
  }

  bool has_subset_of(const Blocked& set, std::int64_t& work) const {
    std::array<std::uint8_t, Slots::kCount> lacking{};
    std::size_t count = 0;
    (ever_held_ - set).for_each([&](int slot) { lacking[count++] = slot; });
    work += static_cast<std::int64_t>(8 + (blocks_.size() / 4));
    for (std::size_t i = blocks_.size(); i-- > 0;) {
      if (!is_empty(commons_[i] - set)) continue;
      Members left = blocks_[i].is_used;
      for (std::size_t next = 0; next < count && !is_empty(left); work += 2) {
        for (const std::size_t end = std::min(next + 4, count); next < end; ++next)
          left = left - blocks_[i].holders[lacking[next]];
      }
      if (!is_empty(left)) return true;
    }
    return false;
  }

 private:
  static constexpr std::size_t kBlockSize = 256;
  using Members = BitSet<kBlockSize / 64>;
  struct Block {
    Members is_used;
    std::array<Members, Slots::kCount> holders;
  };

  template <std::size_t Words>
  static bool is_empty(const BitSet<Words>& set) {
    return std::accumulate(set.words.begin(), set.words.end(), Bits{0}, std::bit_or()) == 0;
  }

  std::size_t size_ = 0;
  std::vector<Block> blocks_;
  // What all sets of a block hold.
  std::vector<Blocked> commons_;
  Blocked ever_held_;
};

// What the LP's multipliers say that the undecided vertices can add, beside those that are blocked.
class RestBound {
 public:
  RestBound(const Piece& piece, const Slots& slots) : scale_(piece.priced_rows->scale) {
    const auto& [scale, rows, multipliers] = *piece.priced_rows;
    Buffer<Wide> surpluses(piece.size());
    for (LocalId v = 0; v < piece.size(); ++v) surpluses[v] = scale.of_weight(piece.weights()[v]);
    const auto add = [&](Span<const LocalId> members, Wide price, std::size_t limit) {
      Row row = {{}, price, limit};
      std::size_t beyond = 0;
      for (const LocalId v : members) {
        if (slots.is_decided(v)) continue;
        slots.slot(v) == kNoVertex ? static_cast<void>(++beyond) : row.members.add(slots.slot(v));
      }
      certain_ += price * std::min(limit, beyond);
      row.limit -= std::min(limit, beyond);
      if (row.limit > 0 && row.members.first() >= 0) rows_.push_back(row);
    };
    for (std::size_t r = 0; r < rows.size(); ++r) {
      add(rows.members[r], multipliers[r], rows.limits[r]);
      for (const LocalId v : rows.members[r]) surpluses[v] -= multipliers[r];
    }
    for (LocalId v = 0; v < piece.size(); ++v) {
      if (surpluses[v] > 0) add({&v, &v + 1}, surpluses[v], 1);
    }
  }

  [[nodiscard]] Weight beside(const Blocked& blocked) const {
    Wide total = certain_;
    for (const Row& row : rows_)
      total += row.price * std::min(row.limit, (row.members - blocked).count());
    return scale_.to_bound(total);
  }
  [[nodiscard]] std::int64_t work() const { return static_cast<std::int64_t>(rows_.size() / 2); }

 private:
  struct Row {
    Blocked members;
    Wide price;
    std::size_t limit;
  };

  FixedPoint scale_;
  Wide certain_ = 0;
  std::vector<Row> rows_;
};

// Dynamic programming along a sweep, after Andrist et al. (2023). A state is a way to decide the
// vertices so far, of which only its weight and the later vertices that it blocks matter. A state
// is dropped if another weighs as much and blocks no more. Where the frontier is wide but dense, as
// in geometric graphs, few are left.
class Frontier final : public ExactMethod {
 public:
  explicit Frontier(Piece& piece) : piece_(piece), slots_(piece.graph) {}
  ~Frontier() override { hold_memory(0); }

  std::int64_t advance(std::int64_t work) override {
    std::int64_t spent = 0;
    if (order_.vertices.empty()) {
      order_ = find_sweep_order(piece_.graph, Slots::kCount, piece_.random, spent);
      is_finished_ =
          *std::max_element(order_.widths.begin(), order_.widths.end()) >= Slots::kCount - 1;
    }
    while (spent < work && !is_finished_) {
      if (index_) {
        vectorised([&] { thin_out(spent, work); });
      } else {
        spent += decide_next();
      }
    }
    return spent;
  }

  [[nodiscard]] bool is_finished() const override { return is_finished_; }
  [[nodiscard]] double work_left() const override { return work_left_; }

 private:
  struct State {
    Blocked blocked;
    Weight weight;
    // Where the trail has its earlier choices, and a bit for each choice since.
    std::uint32_t trail;
    std::uint32_t taken;
  };
  struct Stretch {
    std::uint32_t before;
    std::uint32_t taken;
    LocalId first;
  };

  bool hold_memory(double bytes) {
    TableMemory& tables = *piece_.tables;
    tables.bytes_in_use += bytes - std::exchange(bytes_held_, bytes);
    return tables.bytes_in_use <= tables.bytes;
  }

  void end() {
    is_finished_ = true;
    release(states_);
    release(trail_);
    hold_memory(0);
  }

  std::int64_t decide_next() {
    const std::size_t count = states_.size();
    // With room for the index, and for lists that double.
    if (!hold_memory(static_cast<double>((8 * count * sizeof(State)) +
                                         (2 * trail_.size() * sizeof(Stretch)))) ||
        trail_.size() + (2 * count) > UINT32_MAX) {
      end();
      return 1;
    }
    const LocalId v = order_.vertices[decided_];
    const auto [own, rivals] = slots_.decide(v);
    for (std::size_t i = 0; i < count; ++i) {
      State with = states_[i];
      states_[i].blocked.drop(own);
      if (states_[i].blocked.words != with.blocked.words) continue;
      with.blocked |= rivals;
      with.weight += piece_.weights()[v];
      with.taken |= 1U << (decided_ - stretch_start_);
      states_.push_back(with);
    }
    auto work = static_cast<std::int64_t>(load_of(piece_.graph.rows(), v) + (2 * count));
    ++decided_;
    if (decided_ < piece_.size() && decided_ - stretch_start_ < kLongestStretch &&
        static_cast<double>(states_.size()) <= kGrowthBeforeThinning * static_cast<double>(kept_))
      return work;
    // A state then comes after all that could replace it.
    std::sort(states_.begin(), states_.end(), [](const State& a, const State& b) {
      return std::tie(b.weight, a.blocked.words) < std::tie(a.weight, b.blocked.words);
    });
    index_.emplace();
    if (piece_.priced_rows && states_.size() > piece_.size()) rest_.emplace(piece_, slots_);
    examined_ = kept_ = 0;
    return stretch_work_ = work + (kWorkPerSortedState * static_cast<std::int64_t>(states_.size()));
  }

  void thin_out(std::int64_t& spent, std::int64_t most) {
    const std::int64_t before = spent;
    for (; examined_ < states_.size() && spent < most; ++examined_) {
      State state = states_[examined_];
      spent += rest_ ? rest_->work() : 0;
      if (rest_ && state.weight + rest_->beside(state.blocked) <= piece_.to_beat()) continue;
      if (index_->has_subset_of(state.blocked, spent)) continue;
      index_->add(state.blocked);
      if (state.taken != 0) {
        trail_.push_back({state.trail, std::exchange(state.taken, 0), stretch_start_});
        state.trail = trail_.size() - 1;
      }
      states_[kept_++] = state;
    }
    stretch_work_ += spent - before;
    if (examined_ < states_.size()) return;
    states_.resize(kept_);
    index_.reset();
    rest_.reset();
    estimate();
    stretch_start_ = decided_;
    if (decided_ == piece_.size() || states_.empty()) conclude();
  }

  // The logarithm of the number of states follows the width of the frontier.
  void estimate() {
    const auto widest = order_.widths.begin() + decided_;
    peak_ = std::max(peak_, static_cast<double>(kept_));
    const double width = 1 + *std::max_element(order_.widths.begin(), widest);
    const double growth = kWorkExponent * std::log(peak_) / width;
    const double last = static_cast<double>(stretch_work_) / (decided_ - stretch_start_);
    work_left_ = 0;
    const std::size_t stride = 1 + (piece_.size() / kLongestStretch);
    for (std::size_t i = decided_; i < piece_.size(); i += stride)
      work_left_ += static_cast<double>(stride) * last *
                    std::exp(growth * std::max(order_.widths[i] - width, 0.0));
  }

  void conclude() {
    std::vector<LocalId> best;
    for (std::uint32_t place = states_.empty() ? 0 : states_[0].trail; place > 0;
         place = trail_[place].before) {
      for_each_bit(trail_[place].taken,
                   [&](int i) { best.push_back(order_.vertices[trail_[place].first + i]); });
    }
    piece_.best.absorb(span_of(best));
    piece_.lower_bound_to(states_.empty() ? 0 : states_[0].weight);
    end();
  }

  Piece& piece_;
  SweepOrder order_;
  Slots slots_;
  Buffer<State> states_ = {State{}};
  Buffer<Stretch> trail_ = {Stretch{}};
  LocalId decided_ = 0;
  LocalId stretch_start_ = 0;
  // Set while the states are being thinned out.
  std::optional<SubsetIndex> index_;
  std::optional<RestBound> rest_;
  std::size_t examined_ = 0;
  std::size_t kept_ = 1;
  bool is_finished_ = false;
  double bytes_held_ = 0;
  double peak_ = 1;
  std::int64_t stretch_work_ = 0;
  double work_left_ = kHopeless;
};

}  // namespace

std::unique_ptr<ExactMethod> frontier(Piece& piece) {
  const std::int64_t load = load_of(piece.graph.rows());
  const bool may_be_narrow =
      load <= std::min<std::int64_t>(kLargestSweptLoad, Slots::kCount * piece.size());
  return may_be_narrow ? std::make_unique<Frontier>(piece) : nullptr;
}

}  // namespace disredu
