#pragma once

#include <memory>

#include "comm/outbox.hpp"
#include "graph/observer.hpp"
#include "reduce/counts.hpp"
#include "reduce/lift_log.hpp"
#include "reduce/record.hpp"
#include "reduce/settings.hpp"
#include "reduce/tuning.hpp"
#include "reduce/vertex_queue.hpp"

namespace disredu {

// Vertex::flags. A ghost keeps its queue flags set for good, and so never enters a queue.
namespace flag {
inline constexpr std::uint16_t kCheapQueue = 1 << 1;
inline constexpr std::uint16_t kDegreeTwoQueue = 1 << 2;
inline constexpr std::uint16_t kCostlyQueue = 1 << 3;
inline constexpr std::uint16_t kTrialQueue = 1 << 4;
inline constexpr std::uint16_t kWeightUnsent = 1 << 5;
inline constexpr std::uint16_t kWeightUnshared = 1 << 6;
inline constexpr std::uint16_t kWantsToMove = 1 << 7;
inline constexpr std::uint16_t kTookMove = 1 << 8;
// A ghost that this rank's own proposal removed; its `around` holds the proposed vertex.
inline constexpr std::uint16_t kProposedAgainst = 1 << 9;
// What the last fruitless examination saw among the neighbours: no edge, or nearly a clique.
inline constexpr std::uint16_t kNoTriangle = 1 << 10;
inline constexpr std::uint16_t kClustered = 1 << 11;
// An interface vertex that has kept a neighbour from folding.
inline constexpr std::uint16_t kBlocksFold = 1 << 12;
}  // namespace flag

// One rank's graph under reduction, and the few changes that rules are made of. Each change keeps
// the cached sums right, queues the vertices it affects, and tells the peers what they must know.
class Workspace {
 public:
  // Collective. Requires positive weights, without which the border argument fails.
  Workspace(Communicator& comm, const LocalGraph& local_graph,
            const ReduceSettings& reduce_settings, Buffer<LocalId> lists = {});

  [[nodiscard]] bool enabled(Rule rule) const { return (rules & bit(rule)) != 0; }

  // Runs the change, and credits it to the rule.
  template <class Change>
  bool apply(Rule rule, Change&& change) {
    const std::int64_t before = totals.live;
    change();
    return credit(rule, before);
  }

  // The same for a change that has been made. Returns true.
  bool credit(Rule rule, std::int64_t live_before) {
    totals.rules.count(rule, live_before - totals.live);
    if (observer != nullptr && !graph.in_trial()) report(rule);
    return true;
  }

  // Tells the observer of all changes since the last time.
  void report(Rule rule);
  // Whether the cached degrees, sums and totals agree with the lists, and the flags with the queue.
  [[nodiscard]] bool is_consistent() const;

  // Scans of long lists are paid from a credit in proportion to the graph, so that no hub is
  // scanned once per neighbour. Returns whether the scan may go ahead.
  bool afford(std::int64_t entries) {
    if (entries > tuning::hubs::kFreeScan) {
      if (entries > scan_credit_) return false;
      scan_credit_ -= entries;
    }
    work += entries;
    return true;
  }

  // Whether v is at the border, where it cannot be merged. If so, its neighbours are queued again
  // when it leaves the border.
  bool blocks_fold(LocalId v) {
    if (!graph.at_border(v)) return false;
    graph.edit(v).set(flag::kBlocksFold);
    return true;
  }

  // Puts a local vertex in the solution, or proposes to if it is an interface vertex.
  void include(LocalId v);
  void exclude(LocalId v);
  // Takes out a vertex that no peer needs to hear of: a ghost, or one that the log will decide.
  void remove(LocalId v);
  // Requires amount < w(v).
  void lower(LocalId v, Weight amount);
  // Requires that v has no ghost, and no unshared weight.
  void raise(LocalId v, Weight amount);
  // Joins two non-adjacent local vertices. `dead` may name a removed neighbour of u.
  void connect(LocalId v, LocalId u, LocalId dead = kNoVertex);
  LocalId add_vertex(Weight weight, std::uint32_t capacity);
  void exclude_neighbours(LocalId v);
  // Sends the record to each rank that owns a live neighbour of v.
  void tell_peers(LocalId v, std::initializer_list<std::uint32_t> record);

  // Passes lowered weights of hubs on to their neighbours' sums, as far as the credit allows.
  bool share_hub_weights() { return !unshared_hubs_.empty() && try_sharing_hub_weights(); }

  // Queues a live vertex whose surroundings have changed, unless no rule could care. The
  // scheduler passes it on from the cheap queue to the others.
  void touch(LocalId v, Vertex& vertex) {
    const auto holds = [](bool condition) { return condition ? 1U : 0U; };
    const unsigned wanted = holds(!vertex.has(flag::kCheapQueue)) &
                            (holds(vertex.degree <= 2) | holds(vertex.weight >= vertex.around) |
                             holds(!vertex.has(flag::kCostlyQueue)));
    vertex.flags |= wanted * flag::kCheapQueue;
    cheap.push_if(wanted != 0, v);
  }

  [[nodiscard]] bool has_queued() const {
    return !cheap.empty() || !degree_two.empty() || !costly.empty();
  }

  // A trial changes this rank alone: one that would have told a peer anything is spoilt, and must
  // be undone. Both require that no vertex waits in the cheap and costly queues at the start.
  void begin_trial();
  [[nodiscard]] bool trial_is_spoilt() const { return trial_is_spoilt_; }
  void undo_trial();

  struct Totals {
    Weight offset = 0;
    std::int64_t live = 0;  // local vertices
    Weight live_weight = 0;
    RuleCounts rules;
  };

  const LocalGraph& local;
  const ReduceSettings& settings;
  RuleSet rules = 0;
  Observer* observer = nullptr;
  // Whether rules get the credit for ghosts that go, since no other rank will count them.
  bool counts_ghosts = false;
  WorkGraph graph;
  std::unique_ptr<LiftLog> log;
  Outbox outbox;
  Totals totals;
  BorderCounts border;
  // Adjacency entries visited.
  std::int64_t work = 0;

  // Struction keeps totals.live_weight below this, so that no sum can overflow on any rank.
  Weight live_weight_limit = 0;

  VertexQueue cheap;
  VertexQueue degree_two;
  VertexQueue costly;
  Buffer<LocalId> unsent_weights;
  Buffer<LocalId> wanted_moves;
  // While peeling: vertices whose rating may have risen.
  bool peeling = false;
  Buffer<LocalId> rerated;

 private:
  // The weight that v's neighbours have in their sums.
  [[nodiscard]] Weight shared_weight(LocalId v) const {
    return graph[v].has(flag::kWeightUnshared) ? shared_weights_[v] : graph[v].weight;
  }
  void note(LocalId v) {
    if (observer != nullptr) note_with_neighbours(v);
  }
  void note_with_neighbours(LocalId v);
  void lower_sums_around(LocalId v, Weight amount);
  void take_out(LocalId v);
  void detach(LocalId v);
  void touch_neighbours(LocalId v);
  void reserve_queues();
  bool try_sharing_hub_weights();
  void announce(LocalId v, Record record);

  std::vector<LocalId> leaving_;
  Buffer<LocalId> unreported_;
  std::int64_t scan_credit_;
  Buffer<LocalId> unshared_hubs_;
  Buffer<Weight> shared_weights_;  // written for hubs only
  std::int64_t hub_work_ = 0;

  Totals totals_before_trial_;
  LiftLog::Mark log_before_trial_;
  bool trial_is_spoilt_ = false;
};

}  // namespace disredu
