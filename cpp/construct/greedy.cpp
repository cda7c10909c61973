#include "construct/greedy.hpp"

#include <array>
#include <limits>

#include "base/check.hpp"
#include "base/interrupt.hpp"

namespace disredu {
namespace {

// An undecided vertex has its weight plus one as priority.
constexpr Weight kOut = 0;
constexpr Weight kIn = std::numeric_limits<Weight>::max();

constexpr LocalId kBlock = 256;
constexpr std::size_t kShortRow = 4;

// A vertex joins once every neighbour that goes before it is out. It waits for one such neighbour
// at a time and resumes its scan there, so each list is read once.
class Greedy final : public Agent {
 public:
  Greedy(const LocalGraph& graph, Buffer<Weight>& priority)
      : graph_(graph),
        priority_(priority),
        first_waiter_(graph.size(), kNoVertex),
        waits_(graph.locals()),
        is_shared_(graph.locals(), 0),
        outbox_(graph.peer_ranks()) {
    for (const LocalId v : graph.shared()) is_shared_[v] = 1;
  }

  Outbox& outbox() override { return outbox_; }
  [[nodiscard]] std::int64_t work_done() const { return work_; }

  bool work(std::int64_t amount) override {
    for (const std::int64_t end = work_ + amount; work_ < end; ++work_) {
      if (!ready_.empty()) {
        const LocalId v = ready_.back();
        ready_.pop_back();
        if (waits_[v].next != kNoVertex) ready_.push_back(waits_[v].next);
        if (is_open(v)) scan(v, waits_[v].position);
      } else if (sweep_ < graph_.locals()) {
        if (is_open(sweep_)) scan(sweep_, 0);
        ++sweep_;
      } else {
        return false;
      }
    }
    return true;
  }

  void receive(int source, const Words& records) override {
    for (const std::uint32_t record : records) {
      record_decision(graph_.ghost_from(source, record >> 1), (record & 1) != 0);
    }
  }

 private:
  struct Wait {
    LocalId next;
    std::uint32_t position;
  };

  [[nodiscard]] bool is_open(LocalId v) const {
    return priority_[v] != kOut && priority_[v] != kIn;
  }

  void scan(LocalId v, std::uint32_t position) {
    const Span<const LocalId> row = graph_.neighbours(v);
    const Weight own = priority_[v];
    for (std::uint32_t i = position; i < row.size(); ++i) {
      const LocalId u = row[i];
      if (priority_[u] < own) continue;
      if (priority_[u] == own && u > v && u - graph_.locals() >= graph_.lower_ghosts()) continue;
      work_ += i - position;
      if (priority_[u] == kIn) {
        decide(v, false);
      } else {
        waits_[v] = {std::exchange(first_waiter_[u], v), i};
      }
      return;
    }
    work_ += static_cast<std::int64_t>(row.size());
    decide(v, true);
    for (const LocalId u : row) {
      if (priority_[u] != kOut && u < graph_.locals()) decide(u, false);
    }
  }

  void decide(LocalId v, bool in) {
    record_decision(v, in);
    if (!is_shared_[v]) return;
    outbox_.begin_notice();
    for (const LocalId u : graph_.neighbours(v)) {
      if (u >= graph_.locals() && is_open(u)) {
        outbox_.notify(graph_.peer_of(u), {v << 1 | (in ? 1U : 0U)});
        if (graph_.peers().size() == 1) return;
      }
    }
  }

  void record_decision(LocalId v, bool in) {
    priority_[v] = in ? kIn : kOut;
    if (first_waiter_[v] != kNoVertex) ready_.push_back(first_waiter_[v]);
  }

  const LocalGraph& graph_;
  Buffer<Weight>& priority_;
  Buffer<LocalId> first_waiter_;
  Buffer<Wait> waits_;
  Buffer<LocalId> ready_;  // heads of lists of waiters
  Mask is_shared_;
  Outbox outbox_;
  LocalId sweep_ = 0;
  std::int64_t work_ = 0;
};

// Marks the local vertices that are chosen or have a chosen neighbour.
Mask covered_by(Communicator& comm, const LocalGraph& graph, const Mask& chosen) {
  Mask covered(graph.size(), 0);
  std::int64_t work = 0;
  // In blocks and with few branches, since both the choice and a short row's length are random.
  std::array<LocalId, kBlock> members{};
  std::uint8_t* marks = covered.data();
  for (LocalId begin = 0; begin < graph.locals(); begin += kBlock) {
    std::size_t count = 0;
    for (LocalId v = begin; v < std::min(begin + kBlock, graph.locals()); ++v) {
      members[count] = v;
      count += chosen[v] != 0 ? 1 : 0;
    }
    check_interrupt_at(begin, graph.neighbours(begin).size());
    for (std::size_t i = 0; i < count; ++i) {
      marks[members[i]] = 1;
      const Span<const LocalId> row = graph.neighbours(members[i]);
      work += static_cast<std::int64_t>(1 + row.size());
      if (row.empty()) continue;
      for (std::size_t j = 0; j < kShortRow; ++j) marks[row[std::min(j, row.size() - 1)]] = 1;
      for (std::size_t j = kShortRow; j < row.size(); ++j) marks[row[j]] = 1;
    }
  }
  comm.count_work(work);
  graph.report_ghosts(comm, covered, [](std::uint8_t& own, std::uint8_t told) { own |= told; });
  return covered;
}

}  // namespace

std::int64_t extend_greedily(Communicator& comm, const LocalGraph& graph, const Pace& pace,
                             Mask& chosen) {
  const LocalId locals = graph.locals();
  const Buffer<Weight>& weights = graph.rows().weights;
  chosen.resize(locals, 0);
  const Mask covered = covered_by(comm, graph, chosen);
  const auto is_free = [&](LocalId v) { return !covered[v] && weights[v] >= 0; };
  std::int64_t free_vertices = 0;
  for (LocalId v = 0; v < locals; ++v) free_vertices += is_free(v) ? 1 : 0;
  free_vertices = comm.sum(free_vertices);
  if (free_vertices == 0) return 0;

  Buffer<Weight> priority(graph.size());
  for (LocalId v = 0; v < locals; ++v) priority[v] = is_free(v) ? weights[v] + 1 : kOut;
  graph.update_ghosts(comm, priority, kOut, free_vertices);
  Greedy greedy(graph, priority);
  drive(comm, greedy, pace);
  const auto is_decided = [](Weight state) { return state == kIn || state == kOut; };
  expect_in_tests(
      [&] { return std::all_of(priority.begin(), priority.begin() + locals, is_decided); },
      "a vertex waits for one that greedy has decided");
  for (LocalId v = 0; v < locals; ++v) chosen[v] |= priority[v] == kIn ? 1 : 0;
  return greedy.work_done();
}

void drop_conflicts(Communicator& comm, const LocalGraph& graph, Mask& chosen) {
  Buffer<Weight> claims(graph.size(), 0);
  for (LocalId v = 0; v < graph.locals(); ++v) claims[v] = chosen[v] * graph.rows().weights[v];
  graph.update_ghosts(comm, claims);
  for (LocalId v = 0; v < graph.locals(); ++v) {
    if (!chosen[v]) continue;
    for (const LocalId u : graph.neighbours(v)) {
      const bool wins_tie = claims[u] == claims[v] && graph.global_id(u) < graph.global_id(v);
      if (claims[u] > claims[v] || wins_tie) chosen[v] = 0;
    }
  }
}

}  // namespace disredu
