#include "solve/clique_search.hpp"

#include <numeric>

#include "base/random.hpp"
#include "comm/solo_transport.hpp"

namespace disredu {
namespace {

// The search's work without a time limit.
constexpr std::int64_t kLeastBudget = std::int64_t{1} << 28;
constexpr std::int64_t kBudgetPerLoad = 256;
// The first pass allows a root about one descent, and each later one eight times the last.
constexpr std::int64_t kFirstBudgetPerMember = 64;
constexpr int kGrowthBits = 3;
constexpr int kMostGrowingPasses = 12;
// From this pass on, the most promising roots also get reductions and local search.
constexpr int kFirstSearchingPass = 2;
// The ranks compare their results about every millisecond.
constexpr std::int64_t kWorkPerBatch = 1 << 20;
constexpr double kMicrosecondsPerSecond = 1e6;

std::int64_t budget_for(std::size_t members, int pass) {
  const auto first = kFirstBudgetPerMember * static_cast<std::int64_t>(members + 1);
  return first << (kGrowthBits * std::min(pass, kMostGrowingPasses));
}

}  // namespace

CliqueSearch::CliqueSearch(Run& run, const LocalGraph& graph, const Mask& start)
    : run_(run), graph_(graph) {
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
}

void CliqueSearch::list_roots() {
  for (LocalId v = 0; v < graph_.locals(); ++v) {
    Weight bound = neighbourhoods_->weight(v);
    for (const LocalId u : neighbourhoods_->later(v)) bound += neighbourhoods_->weight(u);
    roots_.push_back({bound, v});
  }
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
  Options options = run_.options;
  options.rules &= kPaperRules;
  options.seed = mix(options.seed, work_);
  options.search_budget = std::min(budget, kMaxWeightSum);
  options.time_limit_seconds.reset();
  Hooks hooks;
  hooks.should_stop = [this] { return run_.monitor.should_stop(); };
  SoloTransport transport;
  Communicator alone(transport);
  const Solution solution = solve(alone, rows, options, hooks);
  work_ += solution.statistics.busiest_work;

  DenseOutcome outcome{{}, solution.weight, solution.upper_bound.value_or(kMaxWeightSum)};
  for (LocalId v = 0; v < rows.vertices(); ++v) {
    if (solution.chosen[v]) outcome.members.push_back(v);
  }
  return outcome;
}

void CliqueSearch::examine(Root& root, int pass, bool searches) {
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
  const std::int64_t budget = budget_for(members_.size(), pass);
  const bool fits = members_.size() <= kMaxDenseVertices;
  if (fits) {
    std::int64_t left = budget;
    take(search_dense(rivals_, std::max<Weight>(weight_ - own, 0), left, run_.monitor));
    work_ += budget - left;
  }
  if (root.bound > weight_ && (searches || !fits)) take(search_with_rules(4 * budget));
}

std::size_t CliqueSearch::examine_batch(std::size_t begin, int pass, Weight& open_bound) {
  Buffer<LocalId> batch;
  for (std::int64_t work = 0; begin + batch.size() < roots_.size() && work < kWorkPerBatch;) {
    const Root& root = roots_[begin + batch.size()];
    if (root.bound <= weight_) break;
    batch.push_back(root.vertex);
    work += budget_for(neighbourhoods_->later(root.vertex).size(), pass);
  }
  neighbourhoods_->fetch(run_.comm, batch);
  const std::size_t searching =
      pass < kFirstSearchingPass ? 0 : std::size_t{1} << std::min(pass, 30);
  for (std::size_t i = begin; i < begin + batch.size(); ++i) {
    if (roots_[i].bound > weight_ && !run_.monitor.stopped())
      examine(roots_[i], pass, i < searching);
    open_bound = std::max(open_bound, roots_[i].bound);
  }
  return begin + batch.size();
}

void CliqueSearch::run(const std::function<bool(double)>& go_on) {
  Communicator& comm = run_.comm;
  if (!run_.attempt([&] { neighbourhoods_.emplace(comm, graph_); })) return;
  list_roots();
  run_.monitor.enter(Phase::kExact);
  const std::int64_t budget = run_.options.search_budget.value_or(
      kLeastBudget + (kBudgetPerLoad * comm.sum(load_of(graph_.rows())) / comm.size()));
  // Each rank makes its own passes, so that none waits for another to end one.
  int pass = -1;
  std::size_t next = roots_.size();
  Weight open_bound = 0;
  while (true) {
    if (next == roots_.size() || roots_[next].bound <= weight_) {
      const auto is_closed = [&](const Root& root) { return root.bound <= weight_; };
      roots_.erase(std::remove_if(roots_.begin(), roots_.end(), is_closed), roots_.end());
      std::sort(roots_.begin(), roots_.end(), [](const Root& a, const Root& b) {
        return std::pair(a.bound, a.vertex) > std::pair(b.bound, b.vertex);
      });
      ++pass;
      next = 0;
      open_bound = 0;
    }
    next = examine_batch(next, pass, open_bound);
    const Weight own_bound = std::max(open_bound, next < roots_.size() ? roots_[next].bound : 0);
    const auto now = static_cast<std::int64_t>(run_.monitor.seconds() * kMicrosecondsPerSecond);
    const bool is_spent = !run_.monitor.deadline() && work_ > budget;
    const Tally total =
        comm.reduce({{static_cast<std::int64_t>(roots_.size() - (pass == 0 ? next : 0)), is_spent,
                      run_.monitor.should_stop()},
                     {weight_, own_bound}});
    weight_ = total.max[0];
    bound_ = std::max(weight_, total.max[1]);
    run_.monitor.set_vertices_left(total.sum[0]);
    const bool goes_on = go_on(static_cast<double>(comm.max(now)) / kMicrosecondsPerSecond);
    if (!goes_on || bound_ == weight_ || total.sum[1] + total.sum[2] > 0) break;
  }
  run_.add_work(work_);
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
