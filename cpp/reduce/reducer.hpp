#pragma once

#include <optional>

#include "base/monitor.hpp"
#include "comm/drivers.hpp"
#include "graph/remainder.hpp"
#include "reduce/neighbourhood.hpp"
#include "reduce/strong_rules.hpp"
#include "reduce/workspace.hpp"

namespace disredu {

// One rank's part in DisReduS and DisReduA: applies the rules, cheapest first, to the vertices
// whose surroundings have changed.
class Reducer final : public Agent {
 public:
  static constexpr std::int64_t kUnlimitedRounds = INT64_MAX;

  // Collective, as are the next three. Requires positive weights. See WorkGraph for `lists`.
  Reducer(Communicator& comm, const LocalGraph& local, const ReduceSettings& settings,
          Monitor& monitor, Buffer<LocalId> lists = {});

  // Reduces until nothing is left to try. After `rounds`, the ranks only deliver what is under way.
  Remainder run(RuleSet rules, const Pace& pace, std::int64_t rounds = kUnlimitedRounds);

  // These end the stage. The first leads to the live vertices, under fresh dense ids and each on
  // the rank that has it now. The second leaves them out, and leads to an empty graph.
  Reduced close();
  Reduced discard();

  // With a time limit, it then ends its runs once it lags; see lags().
  void keep_pace_with(GlobalId input_vertices) { paced_vertices_ = input_vertices; }
  // Whether a fair part of the time limit is gone, and a larger part than of the input's vertices.
  static bool lags(const Monitor& monitor, std::int64_t vertices_left, GlobalId input_vertices);

  // The costly rules then get one try at each vertex, which does most of what they can.
  void examine_once() { examines_once_ = true; }

  // From here on the caller also excludes vertices on a guess, so the rules count no more.
  void start_peeling(RuleSet rules);

  Workspace& space() { return space_; }

  // Applies rules until none is left to try, or the work counter passes `end`.
  bool reduce_until(std::int64_t end);
  // Returns its estimate of the vertices left on all ranks.
  std::int64_t show_progress();

  Outbox& outbox() override { return space_.outbox; }
  bool work(std::int64_t amount) override;
  void receive(int source, const Words& records) override;
  void settle() override;
  Status status() override;
  bool advance(const Status& total) override;

 private:
  template <class Wanted>
  LocalId take(VertexQueue& queue, std::uint16_t queue_flag, Wanted wanted);
  void pass_on(LocalId v, Vertex& vertex);
  void examine_closely(LocalId v);
  void use_rules(RuleSet rules);
  Reduced end_with(Csr rows);

  Communicator& comm_;
  Workspace space_;
  Monitor& monitor_;
  Neighbourhood around_;
  std::optional<StrongRules> strong_;
  std::optional<ReduceCounts> counts_while_exact_;
  std::int64_t rounds_left_ = kUnlimitedRounds;
  std::int64_t fruitless_credit_;
  std::int64_t live_at_round_;
  std::int64_t total_at_round_;
  GlobalId paced_vertices_ = 0;
  bool examines_once_ = false;
};

}  // namespace disredu
