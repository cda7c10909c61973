#include "reduce/reducer.hpp"

#include <cmath>

#include "reduce/border.hpp"
#include "reduce/rules.hpp"

namespace disredu {
namespace {

// Examining a vertex costs up to its degree squared. Above this degree, examinations that find
// nothing are paid from a credit, which keeps dense graphs near linear time.
constexpr std::uint32_t kAlwaysExaminedDegree = 16;
constexpr std::uint32_t kStrongExaminedDegree = 512;
constexpr std::int64_t kFruitlessCreditPerArc = 32;
constexpr std::int64_t kLeastFruitlessCredit = 1 << 22;

// Records, lists and neighbours' records are fetched in turn, this many queue places apart.
constexpr LocalId kPrefetchDistance = 6;
constexpr std::uint32_t kPrefetchedNeighbours = 16;
constexpr std::uint32_t kSmallDegree = 4;
constexpr int kTriesPerStep = 16;

}  // namespace

Reducer::Reducer(Communicator& comm, const LocalGraph& local, const Options& options,
                 Monitor& monitor)
    : space_(comm, local, options),
      monitor_(monitor),
      around_(space_),
      fruitless_credit_((kLeastFruitlessCredit / comm.size()) +
                        (kFruitlessCreditPerArc * local.rows().arcs())),
      live_at_round_(local.locals()),
      total_at_round_(local.rows().distribution.total()) {}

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
        graph[near].length <= kPrefetchedNeighbours) {
      for (const LocalId u : graph.entries(near)) graph.prefetch(u);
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

bool Reducer::try_costly_rules() {
  return reduce_simplicial(space_, around_) ||
         (space_.enabled(Rule::kBasicSingleEdge) && reduce_basic_single_edge(space_, around_)) ||
         (space_.enabled(Rule::kExtendedSingleEdge) &&
          reduce_extended_single_edge(space_, around_)) ||
         (space_.enabled(Rule::kNeighborhoodFolding) &&
          reduce_neighborhood_folding(space_, around_)) ||
         reduce_by_subproblem(space_, around_) ||
         (space_.enabled(Rule::kTwin) && reduce_twins(space_, around_));
}

void Reducer::examine_closely(LocalId v) {
  const bool is_paid =
      space_.graph[v].degree > (strong_ ? kStrongExaminedDegree : kAlwaysExaminedDegree);
  if (is_paid && fruitless_credit_ < 0) return;
  const std::int64_t work_before = space_.work;
  around_.load(v);
  if (try_costly_rules()) return;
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
      if (v != kNoVertex && !reduce_cheaply(space_, v)) pass_on(v, space_.graph.edit(v));
    } else if (space_.share_hub_weights()) {
      continue;
    } else if (!space_.degree_two.empty()) {
      const LocalId v = take(space_.degree_two, flag::kDegreeTwoQueue, has_degree_two);
      if (v != kNoVertex) reduce_degree_two(space_, v);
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
void Reducer::show_progress() {
  if (live_at_round_ == 0) return;
  const double share =
      static_cast<double>(space_.totals.live) / static_cast<double>(live_at_round_);
  monitor_.set_vertices_left(std::llround(share * static_cast<double>(total_at_round_)));
}

bool Reducer::work(std::int64_t amount) {
  show_progress();
  if (strong_) strong_->mind_time();
  return !monitor_.should_stop() && !was_cut_short() && reduce_until(space_.work + amount);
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
