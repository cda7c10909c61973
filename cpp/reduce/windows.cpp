#include "reduce/windows.hpp"

#include "base/check.hpp"
#include "comm/solo_transport.hpp"
#include "graph/induce.hpp"
#include "reduce/reducer.hpp"
#include "reduce/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::windows;

// The graph as the windows so far have left it. A window's ghosts are the vertices next to it, of
// which it changes nothing but that some go. Interface vertices are only ever ghosts, so no other
// rank has to hear of anything.
class Windows {
 public:
  Windows(const LocalGraph& graph, const ReduceSettings& settings)
      : graph_(graph),
        settings_(settings),
        places_(graph.size(), kUnchanged),
        log_(std::make_unique<LiftLog>(graph.locals(), graph.locals(), std::vector<int>())) {
    for (const LocalId v : graph.shared()) places_[v] = kInterface;
    // Memory that is never written costs nothing, and spares a copy.
    lists_.reserve(graph.rows().arcs());
  }

  [[nodiscard]] bool is_over() const { return next_ == graph_.locals(); }

  bool is_hasty = false;

  struct Outcome {
    // What the window had, and what is left of it.
    std::int64_t load;
    std::int64_t left;
    EdgeId cut_arcs;
  };

  Outcome reduce_next(std::int64_t load = kLoad) {
    const Csr rows = open(load);
    const LocalGraph window(rows, LocalGraph::Window{});
    SoloTransport transport;
    Communicator alone(transport);
    const Watcher nobody;
    Monitor monitor(std::nullopt, nobody);
    Reducer reducer(alone, window, settings_, monitor);
    if (is_hasty) reducer.examine_once();
    Workspace& space = reducer.space();
    space.rules = settings_.rules & kPaperRules;
    space.counts_ghosts = true;
    while (reducer.reduce_until(space.work + kWorkPerCheck)) check_interrupt();
    counts_.rules += space.totals.rules;
    counts_.offset += space.totals.offset;
    counts_.work += space.work + alone.traffic().work + rows.arcs();
    const std::size_t before = weights_.size() + lists_.size();
    close(space);
    return {window.locals() + rows.arcs(),
            static_cast<std::int64_t>(weights_.size() + lists_.size() - before), window.cut_arcs()};
  }

  // Collective.
  Reduced finish(Communicator& comm) {
    Buffer<LocalId> live;
    Buffer<LocalId> places;
    for (LocalId v = 0; v < graph_.locals(); ++v) {
      if (places_[v] == kGone) continue;
      live.push_back(v);
      places.push_back(places_[v]);
    }
    expect(counts_.removed() == static_cast<std::int64_t>(graph_.locals() - live.size()),
           "the windows have miscounted");
    // Memory peaks here.
    release(places_);
    Csr rows = induce(
        comm, graph_, graph_.size(), live,
        [&](const LocalId& v) { return weight_of(v, places[&v - live.data()]); },
        [&](const LocalId& v) { return row_of(v, places[&v - live.data()]); });
    log_->close(std::move(live));
    return {{std::move(rows), std::move(log_)}, counts_};
  }

 private:
  static constexpr std::int64_t kWorkPerCheck = 1 << 16;
  // A place is one of these, or that of a changed row. Within a window it is the id there.
  static constexpr LocalId kGone = kNoVertex;
  static constexpr LocalId kUnchanged = kNoVertex - 1;
  static constexpr LocalId kInterface = kNoVertex - 2;

  [[nodiscard]] Weight weight_of(LocalId v, LocalId place) const {
    return place < kInterface ? weights_[place] : graph_.rows().weights[v];
  }
  [[nodiscard]] Span<const LocalId> row_of(LocalId v, LocalId place) const {
    if (place >= kInterface) return graph_.neighbours(v);
    return {lists_.data() + ends_[place], lists_.data() + ends_[place + 1]};
  }

  Csr open(std::int64_t wanted_load) {
    Csr rows;
    members_.clear();
    old_places_.clear();
    const auto admit = [&](LocalId v) {
      rows.weights.push_back(weight_of(v, places_[v]));
      old_places_.push_back(std::exchange(places_[v], members_.size()));
      members_.push_back(v);
    };
    std::int64_t load = 0;
    for (; !is_over() && load < wanted_load; ++next_) {
      if (places_[next_] != kUnchanged) continue;
      load += load_of(graph_.rows(), next_);
      admit(next_);
    }
    const std::size_t locals = members_.size();
    NarrowIds heads(load);
    std::size_t arcs = 0;
    for (std::size_t i = 0; i < locals; ++i) {
      for (const LocalId u : graph_.neighbours(members_[i])) {
        if (places_[u] >= members_.size() || members_[places_[u]] != u) {
          if (places_[u] == kGone) continue;
          admit(u);
        }
        heads[arcs++] = places_[u];
      }
      rows.offsets.push_back(static_cast<EdgeId>(arcs));
    }
    rows.neighbours = std::move(heads);
    rows.distribution.starts = {0, static_cast<GlobalId>(locals)};
    return rows;
  }

  void close(Workspace& space) {
    for (LocalId i = 0; i < members_.size(); ++i) {
      LocalId& place = places_[members_[i]];
      if (!space.graph.alive(i)) {
        place = kGone;
      } else if (space.graph.is_ghost(i)) {
        place = old_places_[i];
      } else {
        place = static_cast<LocalId>(weights_.size());
        weights_.push_back(space.graph[i].weight);
        for (const LocalId u : space.graph.neighbours(i)) lists_.push_back(members_[u]);
        ends_.push_back(static_cast<EdgeId>(lists_.size()));
      }
    }
    log_->take_over(*space.log, members_);
  }

  const LocalGraph& graph_;
  const ReduceSettings& settings_;
  LocalId next_ = 0;
  Buffer<LocalId> places_;
  // The changed rows.
  Buffer<Weight> weights_;
  Buffer<EdgeId> ends_{0};
  Buffer<LocalId> lists_;
  // Of the window's own vertices, and then of its ghosts.
  Buffer<LocalId> members_;
  Buffer<LocalId> old_places_;
  std::unique_ptr<LiftLog> log_;
  ReduceCounts counts_;
};

}  // namespace

std::optional<double> share_left_of_sample(Communicator& comm, const LocalGraph& graph,
                                           const ReduceSettings& settings) {
  Windows windows(graph, settings);
  const Windows::Outcome own = windows.reduce_next(kSampleLoad);
  const Tally total = comm.reduce({{own.load, own.left, own.cut_arcs}});
  if (2 * total.sum[2] >= total.sum[0]) return std::nullopt;
  return static_cast<double>(total.sum[1]) / static_cast<double>(total.sum[0]);
}

std::optional<Reduced> reduce_in_windows(Communicator& comm, const LocalGraph& graph,
                                         const ReduceSettings& settings, Monitor& monitor,
                                         WindowShares shares) {
  if (comm.max(load_of(graph.rows())) < kLeastCount * kLoad) return std::nullopt;
  Windows windows(graph, settings);
  const Windows::Outcome own = windows.reduce_next();
  const Tally first = comm.reduce({{own.load, own.left}});
  const double share = static_cast<double>(first.sum[1]) /
                       static_cast<double>(std::max<std::int64_t>(first.sum[0], 1));
  if (share > shares.largest) return std::nullopt;
  windows.is_hasty = share > shares.largest_thorough;
  while (!windows.is_over() && !monitor.should_stop()) windows.reduce_next();
  return windows.finish(comm);
}

}  // namespace disredu
