#include "solve/clique_search.hpp"

#include <cmath>
#include <numeric>

#include "base/random.hpp"
#include "solve/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::cliques;

constexpr int kGrowthBits = 3;
constexpr int kMostGrowingPasses = 12;
// The ranks compare their results about every millisecond.
constexpr std::int64_t kWorkPerBatch = 1 << 20;
// Without a regroup limit, its matrix may take this load, or twice a rank's share of the graph.
constexpr std::int64_t kLeastMatrixLimit = 1 << 23;

std::int64_t budget_for(std::size_t members, int pass) {
  const auto first = kFirstBudgetPerMember * static_cast<std::int64_t>(members + 1);
  return first << (kGrowthBits * std::min(pass, kMostGrowingPasses));
}

}  // namespace

CliqueSearch::CliqueSearch(Run& run, const LocalGraph& graph, const Mask& start)
    : run_(run), graph_(graph), load_(run.comm.sum(load_of(graph.rows()))) {
  const Buffer<Weight>& weights = graph.rows().weights;
  for (LocalId v = 0; v < start.size(); ++v) {
    if (!start[v]) continue;
    own_best_.push_back(graph.global_id(v));
    weight_ += weights[v];
  }
  own_best_ = join(run.comm.exchange(Parcels<GlobalId>{{0, own_best_}}));
  weight_ = run.comm.sum(weight_);
  own_weight_ = run.comm.rank() == 0 ? weight_ : 0;
  bound_ = run.comm.sum(std::accumulate(weights.begin(), weights.end(), Weight{0}));
  const bool is_ready = run.attempt([&] {
    neighbourhoods_.emplace(run.comm, graph_);
    list_roots();
  });
  using namespace tuning::budget;
  run.set_budget(run.options.budget_or(kOfCliques + (kPerLoadOfSteps * load_ / run.comm.size())));
  if (is_ready) plan_walk();
}

void CliqueSearch::list_roots() {
  for (LocalId v = 0; v < graph_.locals(); ++v) {
    check_interrupt_at(v, neighbourhoods_->later(v).size());
    Weight bound = neighbourhoods_->weight(v);
    for (const LocalId u : neighbourhoods_->later(v)) bound += neighbourhoods_->weight(u);
    if (bound > weight_) roots_.push_back({bound, v});
  }
  next_ = roots_.size();
}

void CliqueSearch::note(LocalId root, const DenseOutcome& outcome) {
  const Weight weight = neighbourhoods_->weight(root) + outcome.weight;
  if (weight <= weight_) return;
  weight_ = own_weight_ = weight;
  own_best_.assign(1, graph_.global_id(root));
  for (const LocalId i : outcome.members) own_best_.push_back(graph_.global_id(members_[i]));
}

DenseOutcome CliqueSearch::search_with_rules(std::int64_t budget) {
  Csr rows;
  rows.distribution.starts = {0, static_cast<GlobalId>(rivals_.size())};
  rows.weights.assign(rivals_.weights.begin(), rivals_.weights.end());
  NarrowIds& ends = rows.neighbours.emplace<NarrowIds>();
  for (std::size_t v = 0; v < rivals_.size(); ++v) {
    rivals_.for_each_neighbour(v, [&](std::size_t u) { ends.push_back(u); });
    rows.offsets.push_back(static_cast<EdgeId>(ends.size()));
  }
  Effort effort = {static_cast<double>(budget), /*may_use_clock=*/false};
  effort.rules = kPaperRules;
  effort.seed = mix(run_.options.seed, work_);
  effort.is_alone = true;
  const Solution solution =
      run_.step(effort, [&](Communicator& alone, const Options& options, const Hooks& hooks) {
        return solve(alone, rows, options, hooks);
      });
  work_ += solution.statistics.busiest_work;

  DenseOutcome outcome{{}, solution.weight, solution.upper_bound.value_or(kMaxWeightSum)};
  for (LocalId v = 0; v < rows.vertices(); ++v) {
    if (solution.chosen[v]) outcome.members.push_back(v);
  }
  return outcome;
}

void CliqueSearch::examine(Root& root, bool searches) {
  const LocalId v = root.vertex;
  const Weight own = neighbourhoods_->weight(v);
  // What is left out can only be in cliques that are no heavier than the best.
  work_ += neighbourhoods_->pose(v, weight_, members_, rivals_);
  const auto take = [&](const DenseOutcome& outcome) {
    note(v, outcome);
    root.bound = std::min(root.bound, own + outcome.bound);
  };
  if (members_.empty()) {
    take({});
    return;
  }
  const std::int64_t budget = budget_for(members_.size(), pass_);
  const bool fits = members_.size() <= kMaxDenseVertices;
  if (fits) {
    std::int64_t left = budget;
    take(search_dense(rivals_, std::max<Weight>(weight_ - own, 0), left, run_.monitor));
    work_ += budget - left;
  }
  if (root.bound > weight_ && (searches || !fits)) take(search_with_rules(4 * budget));
}

void CliqueSearch::examine_batch(std::int64_t most_work) {
  Buffer<LocalId> batch;
  for (std::int64_t work = 0; next_ + batch.size() < roots_.size() && work < most_work;) {
    const Root& root = roots_[next_ + batch.size()];
    if (root.bound <= weight_) break;
    batch.push_back(root.vertex);
    work += budget_for(neighbourhoods_->later(root.vertex).size(), pass_);
  }
  neighbourhoods_->fetch(run_.comm, batch);
  const std::size_t searching =
      pass_ < kFirstSearchingPass ? 0 : std::size_t{1} << std::min(pass_, 30);
  for (const std::size_t end = next_ + batch.size(); next_ < end; ++next_) {
    Root& root = roots_[next_];
    if (root.bound > weight_ && !run_.monitor.stopped()) examine(root, next_ < searching);
    open_bound_ = std::max(open_bound_, root.bound);
  }
}

void CliqueSearch::begin_pass() {
  const auto is_closed = [&](const Root& root) { return root.bound <= weight_; };
  roots_.erase(std::remove_if(roots_.begin(), roots_.end(), is_closed), roots_.end());
  std::sort(roots_.begin(), roots_.end(), [](const Root& a, const Root& b) {
    return std::pair(a.bound, a.vertex) > std::pair(b.bound, b.vertex);
  });
  ++pass_;
  next_ = 0;
  open_bound_ = 0;
}

void CliqueSearch::plan_walk() {
  Communicator& comm = run_.comm;
  const Options& options = run_.options;
  const std::int64_t load = CliqueWalk::load_for(graph_.rows().distribution.total());
  const std::int64_t share = load_ / comm.size();
  may_walk_ = options.uses("tabu") &&
              load <= options.regroup_limit.value_or(std::max(kLeastMatrixLimit, 2 * share));
  if (!may_walk_) return;
  double lead = 0;
  for (const Root& root : roots_) {
    const auto size = static_cast<double>(neighbourhoods_->later(root.vertex).size());
    lead += kLeadShare * size * size * std::min(size / kLargeRoot, 1.0);
  }
  lead_ = comm.sum(std::llround(lead)) / comm.size();
  if (!run_.monitor.deadline())
    lead_ = std::min<std::int64_t>(lead_, std::llround(run_.left() / 2));
}

// Not before the walk's turn is longer than it takes to build its matrix.
void CliqueSearch::open_walk_if_due() {
  Communicator& comm = run_.comm;
  const std::int64_t load = CliqueWalk::load_for(graph_.rows().distribution.total());
  if (!may_walk_ || walk_ || lead_ + (total_work_ / comm.size() / kWorkPerWalk) <= load) return;
  const bool has_best = comm.max(own_weight_ == weight_ ? comm.rank() : -1) == comm.rank();
  may_walk_ = run_.attempt([&] {
    walk_.emplace(comm, graph_, has_best ? own_best_ : Buffer<GlobalId>(), run_.options.seed);
  });
  if (comm.size() > 1) run_.add(PlacementCounts{0, load});
}

bool CliqueSearch::is_walk_due() const {
  return may_walk_ && walk_ && walk_work_ < lead_ + (work_ / kWorkPerWalk);
}

void CliqueSearch::walk() {
  const double start = run_.monitor.seconds();
  const BitState& state = walk_->state();
  std::int64_t& spent = walk_work_;
  const std::int64_t end = std::min(spent + kWorkPerBatch, lead_ + (work_ / kWorkPerWalk));
  while (spent < end) {
    spent += walk_->advance(end - spent, weight_);
    if (state.weight() <= weight_) continue;
    weight_ = own_weight_ = state.weight();
    own_best_.assign(state.members().begin(), state.members().end());
    lead_ = std::max(lead_, kPatience * spent);
  }
  MethodCounts& counts = walk_counts_.methods[method_index("tabu")];
  counts = {counts.seconds + run_.monitor.seconds() - start, state.flips};
}

bool CliqueSearch::advance() {
  Communicator& comm = run_.comm;
  open_walk_if_due();
  if (next_ == roots_.size() || roots_[next_].bound <= weight_) begin_pass();
  const bool walks = is_walk_due();
  run_.monitor.enter(walks ? Phase::kSearch : Phase::kExact);
  // The steps with rules count their work themselves.
  const std::int64_t uncounted = comm.traffic().work - work_ - walk_work_;
  if (walks) walk();
  examine_batch(run_.monitor.should_stop() || walks ? 0 : kWorkPerBatch);
  const std::int64_t work = work_ + walk_work_;
  comm.count_work(std::max<std::int64_t>(uncounted + work - comm.traffic().work, 0));

  const Weight own_bound = std::max(open_bound_, next_ < roots_.size() ? roots_[next_].bound : 0);
  const auto open_roots = static_cast<std::int64_t>(roots_.size() - (pass_ == 0 ? next_ : 0));
  const Tally total = comm.reduce({{open_roots, work}, {weight_, own_bound}});
  const Tally last =
      comm.reduce({{walks && own_weight_ == total.max[0]}, {work_ == 0 && walks ? 1 : -pass_}});
  finder_ = last.sum[0] > 0 ? "tabu" : "neighbourhoods";
  weight_ = total.max[0];
  bound_ = std::max(weight_, total.max[1]);
  total_work_ = total.sum[1];
  run_.monitor.set_vertices_left(total.sum[0]);
  const bool is_milestone = bound_ > weight_ && -last.max[0] > milestone_ &&
                            milestone_ < kLastPassWithMilestone &&
                            total_work_ > kWorkPerLoadBeforeMilestone * load_;
  if (is_milestone) milestone_ = -last.max[0];
  return is_milestone;
}

Mask CliqueSearch::needed() const {
  Mask is_needed(graph_.size(), 0);
  for (const Root& root : roots_) {
    if (root.bound <= weight_) continue;
    is_needed[root.vertex] = 1;
    for (const LocalId u : neighbourhoods_->later(root.vertex)) is_needed[u] = 1;
  }
  return is_needed;
}

Mask CliqueSearch::best() {
  Communicator& comm = run_.comm;
  const bool has_best = comm.max(own_weight_ == weight_ ? comm.rank() : -1) == comm.rank();
  std::vector<Buffer<GlobalId>> outgoing(comm.size());
  for (std::size_t i = 0; has_best && i < own_best_.size(); ++i) {
    outgoing[graph_.rows().distribution.owner(own_best_[i])].push_back(own_best_[i]);
  }
  Mask chosen(graph_.locals(), 0);
  for (const GlobalId id : join(comm.exchange(std::move(outgoing))))
    chosen[id - graph_.first()] = 1;
  return chosen;
}

}  // namespace disredu
