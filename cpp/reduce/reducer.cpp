#include "reduce/reducer.hpp"

#include "reduce/border.hpp"
#include "reduce/rules.hpp"

namespace disredu {
namespace {

// Examining a vertex costs up to its degree squared. Above this degree, examinations that find
// nothing are paid from a credit, which keeps dense graphs near linear time.
constexpr std::uint32_t kAlwaysExaminedDegree = 16;
constexpr std::int64_t kFruitlessCreditPerArc = 32;
constexpr std::int64_t kLeastFruitlessCredit = 1 << 22;

constexpr LocalId kPrefetchDistance = 4;

}  // namespace

Reducer::Reducer(Communicator& comm, const LocalGraph& local, const Options& options,
                 Monitor& monitor)
    : space_(comm, local, options),
      monitor_(monitor),
      around_(space_),
      fruitless_credit_(kLeastFruitlessCredit + (kFruitlessCreditPerArc * local.rows().arcs())) {}

void Reducer::examine_cheaply(LocalId v) {
  Vertex& vertex = space_.graph.edit(v);
  vertex.clear(flag::kCheapQueue);
  if (vertex.alive() && (vertex.degree <= 2 || vertex.weight >= vertex.around)) {
    reduce_cheaply(space_, v);
  }
}

bool Reducer::try_costly_rules() {
  return reduce_simplicial(space_, around_) ||
         (space_.enabled(Rule::kBasicSingleEdge) && reduce_basic_single_edge(space_, around_)) ||
         (space_.enabled(Rule::kExtendedSingleEdge) &&
          reduce_extended_single_edge(space_, around_)) ||
         (space_.enabled(Rule::kNeighborhoodFolding) &&
          reduce_neighborhood_folding(space_, around_)) ||
         reduce_by_subproblem(space_, around_);
}

void Reducer::examine_closely(LocalId v) {
  WorkGraph& graph = space_.graph;
  if (const LocalId next = space_.costly.peek(kPrefetchDistance);
      next != kNoVertex && graph[next].alive() && graph[next].length <= kAlwaysExaminedDegree) {
    for (const LocalId u : graph.entries(next)) graph.prefetch(u);
  }
  Vertex& vertex = graph.edit(v);
  vertex.clear(flag::kCostlyQueue);
  if (!vertex.alive() || vertex.degree > space_.costly_degree_limit) return;
  const bool is_paid = vertex.degree > kAlwaysExaminedDegree;
  if (is_paid && fruitless_credit_ < 0) return;
  const std::int64_t work_before = space_.work;
  around_.load(v);
  if (!try_costly_rules() && is_paid) fruitless_credit_ -= space_.work - work_before;
}

bool Reducer::reduce_until(std::int64_t end) {
  for (; space_.work < end; ++space_.work) {
    if (!space_.cheap.empty()) {
      const LocalId v = space_.cheap.back();
      space_.cheap.pop_back();
      examine_cheaply(v);
    } else if (sweep_ < space_.local.locals()) {
      examine_cheaply(sweep_++);
    } else if (space_.share_hub_weights()) {
      continue;
    } else if (!space_.costly.empty()) {
      examine_closely(space_.costly.pop());
    } else {
      return false;
    }
  }
  return true;
}

bool Reducer::work(std::int64_t amount) {
  if (space_.local.rows().distribution.total() == space_.local.locals()) {
    monitor_.set_vertices_left(space_.totals.live);
  }
  return !monitor_.should_stop() && !was_cut_short() && reduce_until(space_.work + amount);
}

void Reducer::receive(int source, const Words& records) {
  receive_records(space_, source, records);
}

void Reducer::settle() { send_held_back(space_); }

Status Reducer::status() { return {space_.totals.live, 0, monitor_.stopped()}; }

bool Reducer::advance(const Status& total) {
  monitor_.set_vertices_left(total.vertices_left);
  if (total.stopping) monitor_.stop();
  --rounds_left_;
  return false;
}

}  // namespace disredu
