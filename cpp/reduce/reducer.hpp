#pragma once

#include <optional>

#include "comm/drivers.hpp"
#include "reduce/neighbourhood.hpp"
#include "reduce/strong_rules.hpp"
#include "reduce/workspace.hpp"
#include "solve/monitor.hpp"

namespace disredu {

// One rank's part in DisReduS and DisReduA: applies the rules, cheapest first, to the vertices
// whose surroundings have changed.
class Reducer final : public Agent {
 public:
  static constexpr std::int64_t kUnlimitedRounds = INT64_MAX;

  // Collective.
  Reducer(Communicator& comm, const LocalGraph& local, const Options& options, Monitor& monitor);

  Workspace& space() { return space_; }

  void use_rules(RuleSet rules);
  [[nodiscard]] bool has_work() const {
    return space_.has_queued() || (strong_ && strong_->has_work());
  }

  // After that many more rounds, the ranks only deliver what is under way.
  void limit_rounds(std::int64_t rounds) { rounds_left_ = rounds; }
  [[nodiscard]] bool was_cut_short() const { return rounds_left_ <= 0; }

  // Applies rules until none is left to try, or the work counter passes `end`.
  bool reduce_until(std::int64_t end);
  void show_progress();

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
  bool try_costly_rules();

  Workspace space_;
  Monitor& monitor_;
  Neighbourhood around_;
  std::optional<StrongRules> strong_;
  std::int64_t rounds_left_ = kUnlimitedRounds;
  std::int64_t fruitless_credit_;
  std::int64_t live_at_round_;
  std::int64_t total_at_round_;
};

}  // namespace disredu
