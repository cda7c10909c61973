#include "reduce/reducer.hpp"

#include <cmath>

#include "base/check.hpp"
#include "graph/induce.hpp"
#include "reduce/border.hpp"
#include "reduce/rules.hpp"
#include "reduce/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::rules;

// Records, lists and neighbours' records are fetched in turn, this many queue places apart.
constexpr LocalId kPrefetchDistance = 6;
constexpr int kTriesPerStep = 16;

template <class Visit>
void for_each_live(const Workspace& space, Visit&& visit) {
  if (space.totals.live == 0) return;
  for (LocalId v = 0; v < space.local.locals(); ++v) {
    if (space.graph.alive(v)) visit(v);
  }
  for (LocalId v = space.local.size(); v < space.graph.size(); ++v) {
    if (space.graph.alive(v)) visit(v);
  }
}

template <std::size_t... Index>
constexpr std::array<std::string_view, kRuleCount> names_of(std::index_sequence<Index...> /*all*/) {
  return {RuleOf<static_cast<Rule>(Index)>::kName...};
}

// Neighbours with close ids are mostly in the cache already. The first stands for all.
bool seems_scattered(const WorkGraph& graph, LocalId v) {
  constexpr LocalId kCloseIds = 4096;
  const Span<const LocalId> list = graph.entries(v);
  return !list.empty() && list[0] - v + kCloseIds > 2 * kCloseIds;
}

}  // namespace

const std::array<std::string_view, kRuleCount> kRuleNames =
    names_of(std::make_index_sequence<kRuleCount>());

Reducer::Reducer(Communicator& comm, const LocalGraph& local, const ReduceSettings& settings,
                 Monitor& monitor, Buffer<LocalId> lists)
    : comm_(comm),
      space_(comm, local, settings, std::move(lists)),
      monitor_(monitor),
      around_(space_),
      fruitless_credit_(
          (kLeastFruitlessCredit / comm.size()) +
          ((has_strong_rules(settings.rules) ? kFruitlessCreditPerArc : kPaperCreditPerArc) *
           local.rows().arcs())),
      live_at_round_(local.locals()),
      total_at_round_(local.rows().distribution.total()) {}

Remainder Reducer::run(RuleSet rules, const Pace& pace, std::int64_t rounds) {
  use_rules(rules);
  rounds_left_ = rounds;
  drive(comm_, *this, pace);
  expect_in_tests([&] { return space_.is_consistent(); }, "the rules' cached sums are wrong");
  std::int64_t arcs = 0;
  std::int64_t interface = 0;
  for_each_live(space_, [&](LocalId v) {
    arcs += space_.graph[v].degree;
    interface += space_.graph[v].ghost_degree > 0 ? 1 : 0;
  });
  const bool has_work = space_.has_queued() || (strong_ && strong_->has_work());
  const Tally total = comm_.reduce({{space_.totals.live, arcs, interface, has_work ? 1 : 0}});
  return {total.sum[0], total.sum[1], total.sum[2], total.sum[3] > 0};
}

void Reducer::start_peeling(RuleSet rules) {
  use_rules(rules);
  rounds_left_ = kUnlimitedRounds;
  space_.peeling = true;
  space_.observer = nullptr;
  counts_while_exact_ = {space_.totals.rules, space_.border, space_.totals.offset};
}

Reduced Reducer::close() {
  const WorkGraph& graph = space_.graph;
  Buffer<LocalId> live;
  live.reserve(space_.totals.live);
  for_each_live(space_, [&](LocalId v) { live.push_back(v); });
  Csr kernel = induce(
      comm_, space_.local, graph.size(), live, [&](LocalId v) { return graph[v].weight; },
      [&](LocalId v) { return graph.entries(v); });
  // No rank may end the stage while another could still give up, and discard it.
  comm_.reduce({});
  space_.log->close(std::move(live));
  return end_with(std::move(kernel));
}

Reduced Reducer::discard() { return end_with(empty_rows(comm_.size())); }

Reduced Reducer::end_with(Csr rows) {
  ReduceCounts counts = {space_.totals.rules, space_.border, space_.totals.offset, space_.work};
  if (counts_while_exact_) {
    counts.rules = counts_while_exact_->rules;
    counts.offset = counts_while_exact_->offset;
    counts.border.excluded_by_peers = counts_while_exact_->border.excluded_by_peers;
  }
  return {{std::move(rows), std::move(space_.log)}, counts};
}

void Reducer::use_rules(RuleSet rules) {
  space_.rules = rules;
  if (!has_strong_rules(rules)) {
    strong_.reset();
  } else if (!strong_) {
    strong_.emplace(space_, around_, monitor_,
                    [this](std::int64_t end) { return reduce_until(end); });
  }
}

// While peeling, every neighbourhood changes many times, so the rules that need triangles are
// tried only where they are cheap or likely to apply.
void Reducer::pass_on(LocalId v, Vertex& vertex) {
  const bool to_degree_two = vertex.degree == 2 && !vertex.has(flag::kDegreeTwoQueue);
  const bool to_costly =
      !vertex.has(flag::kCostlyQueue) &&
      (!space_.peeling || vertex.degree <= kSmallDegree || vertex.has(flag::kClustered));
  vertex.set((to_degree_two ? flag::kDegreeTwoQueue : 0) | (to_costly ? flag::kCostlyQueue : 0));
  space_.degree_two.push_if(to_degree_two, v);
  space_.costly.push_if(to_costly, v);
}

// The first live and wanted vertex among the next few of the queue, or kNoVertex.
template <class Wanted>
LocalId Reducer::take(VertexQueue& queue, std::uint16_t queue_flag, Wanted wanted) {
  WorkGraph& graph = space_.graph;
  for (int tries = 0; tries < kTriesPerStep && !queue.empty(); ++tries) {
    // A sweep reads records and lists in order, and needs no help with those.
    if (const LocalId far = queue.peek_pushed(3 * kPrefetchDistance); far != kNoVertex) {
      graph.prefetch(far);
      graph.prefetch_list(queue.peek_pushed(2 * kPrefetchDistance));
    }
    if (const LocalId near = queue.peek(kPrefetchDistance);
        near != kNoVertex && graph.alive(near) && wanted(graph[near]) &&
        seems_scattered(graph, near)) {
      graph.prefetch_live_neighbours(near);
    }
    const LocalId v = queue.pop();
    if (!graph.alive(v)) continue;
    Vertex& vertex = graph.edit(v);
    vertex.clear(queue_flag);
    if (wanted(vertex)) return v;
    if (queue_flag == flag::kCheapQueue) pass_on(v, vertex);
  }
  return kNoVertex;
}

void Reducer::examine_closely(LocalId v) {
  // With the flag set for good, it is not queued again.
  if (examines_once_) space_.graph.edit(v).set(flag::kCostlyQueue);
  const bool is_paid =
      space_.graph[v].degree > (strong_ ? kStrongExaminedDegree : kAlwaysExaminedDegree);
  if (is_paid && fruitless_credit_ < 0) return;
  const std::int64_t work_before = space_.work;
  around_.load(v);
  if (try_rules<cost::kNeighbourhood>(space_, around_)) return;
  if (strong_) strong_->consider(v);
  if (is_paid) fruitless_credit_ -= space_.work - work_before;
  if (const std::uint16_t density = around_.density_flag()) space_.graph.edit(v).set(density);
}

bool Reducer::reduce_until(std::int64_t end) {
  const auto is_cheap = [](const Vertex& v) { return v.degree <= 1 || v.weight >= v.around; };
  const auto has_degree_two = [](const Vertex& v) { return v.degree == 2; };
  const auto is_examined = [](const Vertex& v) { return v.degree <= Neighbourhood::kMaxSize; };
  for (; space_.work < end; ++space_.work) {
    if (!space_.cheap.empty()) {
      const LocalId v = take(space_.cheap, flag::kCheapQueue, is_cheap);
      if (v != kNoVertex && !try_rules<cost::kVertex>(space_, v)) pass_on(v, space_.graph.edit(v));
    } else if (space_.share_hub_weights()) {
      continue;
    } else if (!space_.degree_two.empty()) {
      const LocalId v = take(space_.degree_two, flag::kDegreeTwoQueue, has_degree_two);
      if (v == kNoVertex) continue;
      Pair pair(space_, v);
      try_rules<cost::kPair>(space_, pair);
    } else if (!space_.costly.empty()) {
      const LocalId v = take(space_.costly, flag::kCostlyQueue, is_examined);
      if (v != kNoVertex) examine_closely(v);
    } else if (!strong_ || !strong_->step()) {
      return false;
    }
  }
  return true;
}

// Between rounds, the other ranks are taken to be as far as this one.
std::int64_t Reducer::show_progress() {
  if (live_at_round_ == 0) return total_at_round_;
  const double share =
      static_cast<double>(space_.totals.live) / static_cast<double>(live_at_round_);
  const std::int64_t left = std::llround(share * static_cast<double>(total_at_round_));
  monitor_.set_vertices_left(left);
  return left;
}

bool Reducer::lags(const Monitor& monitor, std::int64_t vertices_left, GlobalId input_vertices) {
  const double removed =
      1 - (static_cast<double>(vertices_left) / static_cast<double>(input_vertices));
  return monitor.share_of_limit() > std::max(kUnpacedShareOfLimit, removed);
}

bool Reducer::work(std::int64_t amount) {
  const std::int64_t left = show_progress();
  if (paced_vertices_ > 0 && lags(monitor_, left, paced_vertices_)) return false;
  if (strong_) strong_->mind_time();
  return !monitor_.should_stop() && rounds_left_ > 0 && reduce_until(space_.work + amount);
}

void Reducer::receive(int source, const Words& records) {
  receive_records(space_, source, records);
}

void Reducer::settle() { send_held_back(space_); }

Status Reducer::status() { return {space_.totals.live, 0, monitor_.stopped()}; }

bool Reducer::advance(const Status& total) {
  live_at_round_ = space_.totals.live;
  total_at_round_ = total.vertices_left;
  monitor_.set_vertices_left(total_at_round_);
  if (total.stopping) monitor_.stop();
  --rounds_left_;
  return false;
}

}  // namespace disredu
