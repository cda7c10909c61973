#include "base/bits.hpp"
#include "exact/elimination_plan.hpp"
#include "exact/method.hpp"
#include "exact/tuning.hpp"

namespace disredu {
namespace {

constexpr double kWorkPerEntry = 1;
constexpr std::size_t kBlockBits = 8;
constexpr std::size_t kBlock = 1 << kBlockBits;

// Dynamic programming for graphs of small width. A step's table says, for each choice among the
// vertices of its scope, what the vertices that are eliminated so far can add. Bit i of an index
// stands for the scope's vertex i, counted from the last.
class Elimination final : public ExactMethod {
 public:
  explicit Elimination(Piece& piece) : piece_(piece) {}
  ~Elimination() override { piece_.tables->bytes_in_use -= bytes_held_; }

  std::int64_t advance(std::int64_t work) override {
    std::int64_t spent = 0;
    while (spent < work && !is_finished()) {
      if (!is_planning() && !hold_memory()) return work;
      spent += is_planning() ? try_plan() : fill_block();
    }
    return spent;
  }

  [[nodiscard]] bool is_finished() const override {
    return plan_ ? step_ == plan_->order.size() : tries_ >= tuning::plans::kMostFruitlessPlans;
  }
  [[nodiscard]] double work_left() const override {
    return plan_ && has_room() ? kWorkPerEntry * (plan_->entries - entries_done_) : kHopeless;
  }

 private:
  // A table that the step adds up. The step's own vertex is its highest bit.
  struct Input {
    LocalId step;
    // What each bit of the step's index adds to this table's.
    std::vector<std::size_t> strides;
    std::vector<std::uint32_t> low_places;
  };

  [[nodiscard]] bool is_planning() const {
    return entries_done_ == 0 &&
           (!plan_ || static_cast<double>(planning_work_) <
                          tuning::plans::kPlanningShare * kWorkPerEntry * plan_->entries);
  }

  [[nodiscard]] bool has_room() const {
    return bytes_held_ > 0 || piece_.tables->bytes_in_use + plan_->bytes <= piece_.tables->bytes;
  }

  bool hold_memory() {
    if (bytes_held_ == 0 && has_room()) piece_.tables->bytes_in_use += bytes_held_ = plan_->bytes;
    return bytes_held_ > 0;
  }

  std::int64_t try_plan() {
    const auto most_bytes = piece_.tables->bytes;
    std::int64_t work = 1;
    std::optional<EliminationPlan> plan = plan_elimination(
        piece_.graph, tries_, plan_ ? plan_->entries : 8 * most_bytes, piece_.random, work);
    if (plan && plan->bytes <= most_bytes) plan_ = std::move(plan);
    ++tries_;
    planning_work_ += work;
    return work;
  }

  void begin_step() {
    const std::size_t steps = plan_->order.size();
    if (step_ == 0) {
      tables_.resize(steps);
      decisions_.resize(steps);
      children_.resize(steps);
      steps_.resize(steps);
      for (std::size_t step = 0; step < steps; ++step) steps_[plan_->order[step]] = step;
    }
    const std::vector<LocalId>& scope = plan_->scopes[step_];
    const auto bit_of = [&](LocalId step) {
      return scope.end() - std::lower_bound(scope.begin(), scope.end(), step) - 1;
    };
    rivals_ = 0;
    for (const LocalId u : piece_.graph.neighbours(plan_->order[step_])) {
      if (steps_[u] > step_) rivals_ |= only(bit_of(steps_[u]));
    }
    tables_[step_].resize(only(scope.size()));
    decisions_[step_].assign((tables_[step_].size() + 63) / 64, 0);
    inputs_.clear();
    for (const LocalId child : children_[step_]) {
      const std::vector<LocalId>& own = plan_->scopes[child];
      Input input = {child, std::vector<std::size_t>(scope.size(), 0), {0}};
      for (std::size_t i = 1; i < own.size(); ++i)
        input.strides[bit_of(own[i])] = only(own.size() - 1 - i);
      for (std::size_t low = 1; low < std::min(kBlock, tables_[step_].size()); ++low) {
        input.low_places.push_back(input.low_places[low & (low - 1)] + input.strides[lowest(low)]);
      }
      inputs_.push_back(std::move(input));
    }
  }

  std::int64_t fill_block() {
    if (index_ == 0) begin_step();
    Buffer<Weight>& table = tables_[step_];
    const std::size_t count = std::min(kBlock, table.size());
    Weight* without = &table[index_];
    std::fill_n(without, count, 0);
    std::fill_n(with_.begin(), count, piece_.weights()[plan_->order[step_]]);
    for (const Input& input : inputs_) {
      const Weight* first = tables_[input.step].data();
      for_each_bit(index_, [&](int bit) { first += input.strides[bit]; });
      const Weight* second = first + (tables_[input.step].size() / 2);
      for (std::size_t i = 0; i < count; ++i) {
        without[i] += first[input.low_places[i]];
        with_[i] += second[input.low_places[i]];
      }
    }
    for (std::size_t word = 0; 64 * word < count; ++word) {
      Bits taken = 0;
      for (std::size_t i = 64 * word; i < std::min(count, 64 * (word + 1)); ++i) {
        const Weight with = ((index_ + i) & rivals_) == 0 ? with_[i] : 0;
        taken |= static_cast<Bits>(with > without[i]) << (i % 64);
        without[i] = std::max(without[i], with);
      }
      decisions_[step_][(index_ / 64) + word] = taken;
    }
    const auto work = static_cast<std::int64_t>(32 + (count * (2 + inputs_.size()) / 4));
    entries_done_ += static_cast<double>(count);
    index_ += count;
    if (index_ == table.size()) end_step();
    return work;
  }

  void end_step() {
    for (const LocalId child : children_[step_]) release(tables_[child]);
    if (const LocalId home = plan_->homes[step_]; home != step_) {
      for (std::size_t i = 0; i < index_; ++i) tables_[home][i] += tables_[step_][i];
      release(tables_[step_]);
    } else if (!plan_->scopes[step_].empty()) {
      children_[plan_->scopes[step_].front()].push_back(step_);
    }
    index_ = 0;
    if (++step_ < plan_->order.size()) return;

    Mask is_taken(step_, 0);
    std::vector<LocalId> best;
    for (std::size_t step = step_; step-- > 0;) {
      std::size_t index = 0;
      for (const LocalId later : plan_->scopes[step]) index = (2 * index) + is_taken[later];
      is_taken[step] = (decisions_[step][index / 64] >> (index % 64)) & 1;
      if (is_taken[step]) best.push_back(plan_->order[step]);
    }
    piece_.best.absorb(span_of(best));
    Weight optimum = 0;
    for (std::size_t step = 0; step < step_; ++step)
      optimum += plan_->scopes[step].empty() ? tables_[step][0] : 0;
    piece_.bound_all_sets_by(optimum);
  }

  Piece& piece_;
  std::optional<EliminationPlan> plan_;
  int tries_ = 0;
  std::int64_t planning_work_ = 0;
  double entries_done_ = 0;
  double bytes_held_ = 0;
  std::vector<LocalId> steps_;
  std::vector<std::vector<LocalId>> children_;
  std::vector<Buffer<Weight>> tables_;
  // Whether the step's vertex is taken, for each index.
  std::vector<Buffer<Bits>> decisions_;

  LocalId step_ = 0;
  std::size_t index_ = 0;
  Bits rivals_ = 0;
  std::vector<Input> inputs_;
  std::array<Weight, kBlock> with_{};
};

}  // namespace

std::unique_ptr<ExactMethod> elimination(Piece& piece) {
  const bool may_be_narrow =
      piece.graph.rows().arcs() <= tuning::plans::kLargestMeanDegree * piece.size();
  return may_be_narrow ? std::make_unique<Elimination>(piece) : nullptr;
}

}  // namespace disredu
