#include "reduce/sweep.hpp"

#include <numeric>

#include "base/check.hpp"
#include "base/prefetch.hpp"
#include "base/random.hpp"
#include "base/vectorised.hpp"
#include "graph/induce.hpp"
#include "reduce/move.hpp"
#include "reduce/survey.hpp"
#include "reduce/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::sweeps;

constexpr RuleSet kSweptRules = bit(Rule::kDegreeOne) | bit(Rule::kNeighborhoodRemoval) |
                                bit(Rule::kSimplicialVertex) | bit(Rule::kSimplicialWeightTransfer);
constexpr std::uint32_t kMaxClique = 12;

constexpr std::size_t kRowsAhead = 512;
constexpr std::size_t kVerticesPerClockReading = 1 << 14;

enum class Pass : std::uint8_t { kNone, kWeightsOnly, kWithCliques };

// `Stored` holds any one weight; 0 stands for a removed vertex. During a pass the ghosts' weights
// are upper bounds, and after it they are exact.
template <class Stored>
class Sweeper {
 public:
  Sweeper(Communicator& comm, const LocalGraph& graph, Monitor& monitor)
      : comm_(comm),
        graph_(graph),
        monitor_(monitor),
        weights_(graph.size()),
        live_(graph.locals()),
        notices_(graph.peers().size()) {
    const Buffer<Weight>& weights = graph.rows().weights;
    std::transform(weights.begin(), weights.end(), weights_.begin(),
                   [](Weight weight) { return static_cast<Stored>(weight); });
    std::iota(live_.begin(), live_.end(), 0);
    graph.update_ghosts(comm, weights_);
  }

  std::optional<Reduced> run() {
    Pass next = plan();
    if (next == Pass::kNone) return std::nullopt;
    told_.resize(graph_.ghosts() > 0 ? graph_.locals() : 0);
    remember_told();
    log_ = std::make_unique<LiftLog>(graph_.locals(), graph_.locals(), graph_.peer_ranks());
    for (int passes = 1; next != Pass::kNone; ++passes) {
      if (next == Pass::kWithCliques) {
        tested_degrees_.resize(graph_.locals(), 0);
        vectorised([&] { pass<kMaxClique>(); });
      } else {
        pass<1>();
      }
      exchange_notices();
      tell_weights();
      drop_removed();
      next = passes < kMaxPasses ? plan() : Pass::kNone;
    }
    expect(result_.counts.removed() == static_cast<std::int64_t>(graph_.locals() - live_.size()),
           "the sweeps have miscounted");
    result_.step.rows = induce(
        comm_, graph_, graph_.size(), live_, [&](LocalId v) { return weights_[v]; },
        [&](LocalId v) { return graph_.neighbours(v); });
    log_->close(std::move(live_));
    result_.step.way_back = std::move(log_);
    return std::move(result_);
  }

 private:
  // The sender was moved towards the target with that weight or, with weight 0, included.
  struct Notice {
    Stored weight;
    LocalId sender;
    LocalId target;
  };

  template <std::uint32_t Most>
  [[nodiscard]] Survey<Most> survey(LocalId v) const {
    return {graph_.neighbours(v), weights_.data(), weights_[v], std::min(Most, most_)};
  }

  Pass plan() {
    const auto live = static_cast<std::int64_t>(live_.size());
    const std::int64_t samples = std::min(
        {live, kLeastSamples + (live / kVerticesPerSample), 1 + (kSamples / comm_.size())});
    std::int64_t by_weights = 0;
    std::int64_t by_clique = 0;
    for (std::int64_t i = 0; i < samples; ++i) {
      const LocalId v = live_[Random(live + i).below(live)];
      const Survey<kMaxClique> around = survey<kMaxClique>(v);
      if (weights_[v] == 0 || around.degree <= 1 || around.surplus > 0) {
        by_weights += live / samples;
      } else if (around.degree <= most_ && around.is_local_clique(graph_, result_.counts.work)) {
        by_clique += live / samples;
      }
    }
    const Tally total =
        comm_.reduce({{live, by_weights, by_clique, monitor_.should_stop(), graph_.rows().arcs()}});
    const std::int64_t left = total.sum[0];
    const std::int64_t weighed = total.sum[1];
    const std::int64_t simplicial = total.sum[2];
    monitor_.set_vertices_left(left);
    // What the first pass removes makes the next vertices ready, so it does more than the sample
    // says.
    const std::int64_t samples_per_ready =
        kSamplesPerReady * (log_ == nullptr ? kFirstPassBonus : 1);
    const bool is_useful = total.sum[3] == 0 && (weighed + simplicial) * samples_per_ready > left;
    // Where cliques do the work from the start, they are as large as the degrees are.
    if (log_ == nullptr && simplicial > weighed) {
      const double degree = static_cast<double>(total.sum[4]) / static_cast<double>(left);
      const auto most = static_cast<std::uint32_t>(
          std::clamp<double>(kCliquePerDegree * degree, most_, kMaxClique));
      // The sample has missed those.
      if (std::exchange(most_, most) < most && !is_useful) return plan();
    }
    if (!is_useful) return Pass::kNone;
    return simplicial * kSamplesPerClique > left || simplicial > weighed ? Pass::kWithCliques
                                                                         : Pass::kWeightsOnly;
  }

  template <std::uint32_t Most>
  void pass() {
    const bool is_large = graph_.rows().arcs() > kLeastPrefetched;
    for (std::size_t i = 0; i < live_.size(); ++i) {
      if (i % kVerticesPerClockReading == 0) {
        const std::int64_t left = graph_.locals() - result_.counts.removed();
        monitor_.set_vertices_left(std::min(monitor_.vertices_left(), left * comm_.size()));
        if (monitor_.should_stop()) return;
      }
      if (is_large && i + kRowsAhead < live_.size()) {
        // Far enough ahead to have the rows of close neighbours in the cache too.
        const Span<const LocalId> row = graph_.neighbours(live_[i + kRowsAhead]);
        prefetch_memory(row.begin());
        prefetch_memory(row.end());
      }
      const LocalId v = live_[i];
      if (weights_[v] == 0) continue;
      const Survey<Most> around = survey<Most>(v);
      result_.counts.work += 1 + around.entries_read;
      if (around.degree == 1) {
        degree_one(v, around.ids[0]);
      } else if (around.surplus > 0) {
        include(v, around.degree);
      } else if (around.degree <= std::min(Most, most_) &&
                 std::exchange(tested_degrees_[v], around.degree) != around.degree &&
                 around.is_local_clique(graph_, result_.counts.work)) {
        transfer(v, {around.ids.data(), around.ids.data() + around.degree});
      }
    }
  }

  // Takes that much from u, which goes if it has no more. Returns 1 if it went just now.
  int lower(LocalId u, Stored amount) {
    const Stored before = weights_[u];
    weights_[u] = before - std::min(before, amount);
    return before > 0 && before <= amount ? 1 : 0;
  }

  void degree_one(LocalId v, LocalId u) {
    const Stored weight = weights_[v];
    if (u < graph_.locals()) {
      weights_[v] = 0;
      result_.counts.offset += weight;
      log_->in_unless(v, u);
      result_.counts.rules.count(Rule::kDegreeOne, 1 + lower(u, weight));
      return;
    }
    notices_[graph_.peer_of(u)].push_back({weight, v, graph_.id_on_owner(u)});
    log_->await(v);
    moved_.push_back(v);
    result_.counts.rules.count(Rule::kDegreeOne, 1);
    ++result_.counts.border.moves;
  }

  // v is strictly heavier than its neighbours, so no peer can include one of them meanwhile.
  void include(LocalId v, std::int64_t degree) {
    result_.counts.offset += std::exchange(weights_[v], 0);
    log_->decide(v, true);
    std::int64_t ghosts = 0;
    result_.counts.work += degree;
    for (const LocalId u : degree > 0 ? graph_.neighbours(v) : Span<const LocalId>()) {
      if (u >= graph_.locals() && weights_[u] > 0) {
        notices_[graph_.peer_of(u)].push_back({0, v, graph_.id_on_owner(u)});
        ++ghosts;
      }
      weights_[u] = 0;
    }
    result_.counts.rules.count(Rule::kNeighborhoodRemoval, 1 + degree - ghosts);
  }

  void transfer(LocalId v, Span<const LocalId> clique) {
    const Stored weight = std::exchange(weights_[v], 0);
    result_.counts.offset += weight;
    log_->in_unless(v, clique);
    std::size_t excluded = 0;
    for (const LocalId u : clique) excluded += lower(u, weight);
    result_.counts.rules.count(
        excluded == clique.size() ? Rule::kSimplicialVertex : Rule::kSimplicialWeightTransfer,
        static_cast<std::int64_t>(1 + excluded));
  }

  void exchange_notices() {
    Parcels<Notice> outgoing;
    for (std::size_t p = 0; p < notices_.size(); ++p) {
      if (!notices_[p].empty())
        outgoing.push_back({graph_.peers()[p].rank, std::exchange(notices_[p], {})});
    }
    for (const Parcel<Notice>& parcel : comm_.exchange(std::move(outgoing))) {
      for (const Notice& notice : parcel.items) receive(parcel.rank, notice);
    }
    for (const LocalId v : moved_) weights_[v] = 0;
    moved_.clear();
  }

  void receive(int source, const Notice& notice) {
    const LocalId u = notice.target;
    BorderCounts& counts = result_.counts.border;
    if (notice.weight == 0) {
      if (!log_->is_awaited(u)) counts.excluded_by_peers += lower(u, weights_[u]);
      return;
    }
    const Move move = {source, graph_.ghost_from(source, notice.sender), notice.weight, u};
    const MoveEffect effect =
        take_move(graph_, move, weights_[move.ghost] > 0, weights_[u], *log_, counts);
    result_.counts.offset += effect.offset_gain;
    if (effect.lowers_target) counts.excluded_by_peers += lower(u, notice.weight);
  }

  void tell_weights() {
    graph_.update_some_ghosts(comm_, weights_, [&](LocalId v) { return weights_[v] != told_[v]; });
    remember_told();
  }

  void remember_told() {
    for (const LocalId v : graph_.shared()) told_[v] = weights_[v];
  }

  void drop_removed() {
    std::size_t kept = 0;
    for (const LocalId v : live_) {
      live_[kept] = v;
      kept += weights_[v] > 0 ? 1 : 0;
    }
    live_.resize(kept);
  }

  Communicator& comm_;
  const LocalGraph& graph_;
  Monitor& monitor_;
  Buffer<Stored> weights_;
  // What the peers know of the interface vertices' weights.
  Buffer<Stored> told_;
  Buffer<LocalId> live_;
  // A vertex's degree when its neighbours were last found not to be a clique.
  Buffer<std::uint8_t> tested_degrees_;
  std::vector<Buffer<Notice>> notices_;  // for each peer
  // These keep their weights until the notices are in, in case two moves cross.
  Buffer<LocalId> moved_;
  std::unique_ptr<LiftLog> log_;
  Reduced result_;
  // The most neighbours that are tested for a clique.
  std::uint32_t most_ = kUsualClique;
};

}  // namespace

std::optional<Reduced> sweep(Communicator& comm, const LocalGraph& graph, RuleSet rules,
                             Monitor& monitor) {
  if ((rules & kSweptRules) != kSweptRules) return std::nullopt;
  Weight heaviest = 0;
  for (const Weight weight : graph.rows().weights) heaviest = std::max(heaviest, weight);
  // Narrow weights keep twice as many in cache.
  if (comm.max(heaviest) <= UINT32_MAX) return Sweeper<std::uint32_t>(comm, graph, monitor).run();
  return Sweeper<Weight>(comm, graph, monitor).run();
}

}  // namespace disredu
