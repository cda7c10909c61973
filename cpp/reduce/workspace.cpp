#include "reduce/workspace.hpp"

#include "base/check.hpp"
#include "reduce/tuning.hpp"

namespace disredu {
namespace {

constexpr std::uint16_t kSweptQueues = flag::kCheapQueue | flag::kCostlyQueue;

}  // namespace

Workspace::Workspace(Communicator& comm, const LocalGraph& local_graph,
                     const ReduceSettings& reduce_settings, Buffer<LocalId> lists)
    : local(local_graph),
      settings(reduce_settings),
      graph(comm, local, kSweptQueues, std::move(lists)),
      log(std::make_unique<LiftLog>(local.locals(), local.size(), local.peer_ranks())),
      outbox(local.peer_ranks()),
      scan_credit_((tuning::hubs::kLeastScanCredit / comm.size()) +
                   (tuning::hubs::kScanCreditPerArc * local.rows().arcs())) {
  reserve_queues();
  totals.live = local.locals();
  for (const Weight weight : local.rows().weights) totals.live_weight += weight;
  live_weight_limit =
      totals.live_weight + ((kMaxWeightSum - comm.sum(totals.live_weight)) / comm.size());
  cheap.start_with_all_below(local.locals());
  costly.start_with_all_below(local.locals());
}

void Workspace::reserve_queues() {
  for (VertexQueue* queue : {&cheap, &degree_two, &costly}) {
    queue->reserve(graph.size() - local.ghosts());
  }
}

void Workspace::note_with_neighbours(LocalId v) {
  unreported_.push_back(v);
  graph.for_each_live(v, [&](LocalId u) { unreported_.push_back(u); });
}

void Workspace::report(Rule rule) {
  observer->reduced(kRuleNames[static_cast<std::size_t>(rule)], graph, span_of(unreported_),
                    totals.offset);
  unreported_.clear();
}

bool Workspace::is_consistent() const {
  Totals counted;
  for (LocalId v = 0; v < graph.size(); ++v) {
    if (!graph.alive(v) || graph.is_ghost(v)) continue;
    ++counted.live;
    counted.live_weight += graph[v].weight;
    std::uint32_t degree = 0;
    std::uint32_t ghosts = 0;
    Weight around = 0;
    graph.for_each_live(v, [&](LocalId u) {
      ++degree;
      ghosts += graph.is_ghost(u) ? 1 : 0;
      around += graph[u].weight;
    });
    if (graph[v].weight <= 0 || graph[v].degree != degree || graph[v].around < around) return false;
    if (graph[v].ghost_degree != ghosts && graph[v].ghost_degree != Vertex::kManyGhosts)
      return false;
    if (cheap.empty() && graph[v].has(flag::kCheapQueue)) return false;
  }
  return counted.live == totals.live && counted.live_weight == totals.live_weight;
}

void Workspace::announce(LocalId v, Record record) {
  if (graph.in_trial()) {
    trial_is_spoilt_ = true;
    return;
  }
  tell_peers(v, {head(record, v)});
}

void Workspace::tell_peers(LocalId v, std::initializer_list<std::uint32_t> record) {
  outbox.begin_notice();
  for (const LocalId u : graph.entries(v)) {
    if (graph.is_ghost(u) && graph.alive(u)) outbox.notify(local.peer_of(u), record);
  }
}

// The neighbours' sums need no update, since they all go.
void Workspace::include(LocalId v) {
  expect(graph.alive(v), "a rule includes a vertex that is gone");
  note(v);
  const Vertex& vertex = graph.kill(v);
  if (vertex.ghost_degree > 0) {
    announce(v, Record::kProposed);
    ++border.proposals;
  }
  totals.offset += vertex.weight;
  totals.live_weight -= vertex.weight;
  --totals.live;
  log->decide(v, true);
  if (vertex.degree == 0) return;
  if (vertex.ghost_degree > 0) {
    for (const LocalId u : graph.entries(v)) {
      if (!graph.is_ghost(u) || !graph.alive(u)) continue;
      remove(u);
      Vertex& ghost = graph.edit(u);
      ghost.set(flag::kProposedAgainst);
      ghost.around = v;
    }
  }
  exclude_neighbours(v);
}

// All die first, so that none spends time on the sums of the others.
void Workspace::exclude_neighbours(LocalId v) {
  leaving_.clear();
  graph.for_each_live(v, [&](LocalId u) {
    graph.prefetch_list(u);
    leaving_.push_back(u);
  });
  for (const LocalId u : leaving_) {
    if (graph[u].ghost_degree > 0) announce(u, Record::kExcluded);
    take_out(u);
  }
  for (const LocalId u : leaving_) detach(u);
}

void Workspace::exclude(LocalId v) {
  if (graph[v].ghost_degree > 0) announce(v, Record::kExcluded);
  remove(v);
}

void Workspace::remove(LocalId v) {
  take_out(v);
  detach(v);
}

void Workspace::take_out(LocalId v) {
  expect(graph.alive(v), "a rule removes a vertex twice");
  note(v);
  const Vertex& vertex = graph.kill(v);
  if (graph.is_ghost(v) && !counts_ghosts) return;
  --totals.live;
  totals.live_weight -= vertex.weight;
}

void Workspace::detach(LocalId v) {
  const Weight weight = shared_weight(v);
  work += graph[v].length;
  const auto update = [this, weight](LocalId u) -> Vertex& {
    Vertex& neighbour = graph.edit(u);
    --neighbour.degree;
    neighbour.around -= weight;
    touch(u, neighbour);
    return neighbour;
  };
  if (!graph.is_ghost(v)) {
    graph.for_each_live(v, update);
    return;
  }
  graph.for_each_live(v, [&](LocalId u) {
    Vertex& neighbour = update(u);
    if (neighbour.ghost_degree == Vertex::kManyGhosts) return;
    if (--neighbour.ghost_degree > 0) return;
    // As an interface vertex, it may have blocked a rule around any neighbour. While peeling, only
    // the folds are worth another look.
    if (!peeling || neighbour.has(flag::kBlocksFold)) touch_neighbours(u);
  });
}

void Workspace::touch_neighbours(LocalId v) { lower_sums_around(v, 0); }

void Workspace::lower_sums_around(LocalId v, Weight amount) {
  work += graph[v].length;
  graph.for_each_live(v, [&](LocalId u) {
    Vertex& neighbour = graph.edit(u);
    neighbour.around -= amount;
    touch(u, neighbour);
  });
}

void Workspace::lower(LocalId v, Weight amount) {
  expect(amount >= 0 && amount < graph[v].weight, "a rule leaves a vertex no weight");
  note(v);
  Vertex& vertex = graph.edit(v);
  if (!vertex.has(flag::kWeightUnshared)) {
    if (vertex.length <= tuning::hubs::kHubLength || graph.in_trial()) {
      lower_sums_around(v, amount);
    } else {
      if (shared_weights_.size() <= v) shared_weights_.resize(graph.size());
      shared_weights_[v] = vertex.weight;
      vertex.set(flag::kWeightUnshared);
      unshared_hubs_.push_back(v);
    }
  }
  vertex.weight -= amount;
  if (graph.is_ghost(v)) return;
  totals.live_weight -= amount;
  touch(v, vertex);
  if (peeling) rerated.push_back(v);
  if (vertex.ghost_degree > 0 && !vertex.has(flag::kWeightUnsent)) {
    vertex.set(flag::kWeightUnsent);
    unsent_weights.push_back(v);
  }
}

void Workspace::raise(LocalId v, Weight amount) {
  expect(!graph.at_border(v), "a rule raises a weight that a peer knows");
  note(v);
  lower_sums_around(v, -amount);
  Vertex& vertex = graph.edit(v);
  vertex.weight += amount;
  totals.live_weight += amount;
  touch(v, vertex);
}

bool Workspace::try_sharing_hub_weights() {
  if (graph.in_trial()) return false;
  if (hub_work_ > tuning::hubs::kLeastScanCredit + (2 * local.rows().arcs()) + (work / 2))
    return false;
  for (const LocalId v : unshared_hubs_) {
    Vertex& hub = graph.edit(v);
    hub.clear(flag::kWeightUnshared);
    if (!hub.alive()) continue;
    hub_work_ += hub.length;
    lower_sums_around(v, shared_weights_[v] - hub.weight);
  }
  unshared_hubs_.clear();
  return true;
}

void Workspace::connect(LocalId v, LocalId u, LocalId dead) {
  expect_in_tests([&] { return u != v && !graph.adjacent(u, v); }, "a rule repeats an edge");
  if (observer != nullptr) unreported_.insert(unreported_.end(), {v, u});
  graph.append(v, u);
  graph.append(u, v, dead);
  for (const auto& [end, other] : {std::pair{v, u}, std::pair{u, v}}) {
    Vertex& vertex = graph.edit(end);
    vertex.around += shared_weight(other);
    touch(end, vertex);
  }
  if (peeling) rerated.push_back(u);
}

LocalId Workspace::add_vertex(Weight weight, std::uint32_t capacity) {
  ++totals.live;
  totals.live_weight += weight;
  log->add_vertex();
  const LocalId v = graph.add_vertex(weight, capacity);
  reserve_queues();
  note(v);
  touch(v, graph.edit(v));
  if (peeling) rerated.push_back(v);
  return v;
}

void Workspace::begin_trial() {
  expect(cheap.empty() && costly.empty(), "a trial would lose queued vertices");
  graph.begin_trial();
  totals_before_trial_ = totals;
  log_before_trial_ = log->mark();
  trial_is_spoilt_ = false;
}

// The lists of unsent weights and wanted moves may keep stale entries; the flags decide.
void Workspace::undo_trial() {
  for (const WorkGraph::Saved& saved : graph.trial_changes()) {
    if (saved.vertex.alive()) log->decide(saved.id, false);
  }
  graph.undo_trial();
  log->truncate(log_before_trial_);
  totals = totals_before_trial_;
  for (VertexQueue* queue : {&cheap, &degree_two, &costly}) queue->clear();
}

}  // namespace disredu
