#include "portfolio/form_solver.hpp"

#include "bound/clique_cover.hpp"
#include "exact/dense_search.hpp"
#include "graph/induce.hpp"
#include "portfolio/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::quick_proofs;

constexpr std::uint32_t kRetryInterval = 61;
constexpr double kLargestEstimate = 1e18;

}  // namespace

FormSolver::FormSolver(Communicator& comm, const LocalGraph& graph, bool may_copy,
                       const Mask& start, std::int64_t quick_budget, const SearchContext& context)
    : comm_(comm),
      graph_(graph),
      context_(context),
      copy_(may_copy && comm.size() > 1 ? copy_to_all(comm, graph) : nullptr),
      components_(view()) {
  Mask chosen = to_view(start);
  Weight spread_bound = 0;
  std::vector<ComponentScheduler::Open> open =
      sort_out(chosen, context.settings.uses("branch_and_bound") ? quick_budget : 0, spread_bound);
  std::sort(spread_vertices_.begin(), spread_vertices_.end());
  std::int64_t load = 0;
  for (const LocalId v : spread_vertices_) load += load_of(graph.rows(), v);
  const Tally total = comm.reduce({{load, spread_bound, weight_of(view(), span_of(proved_set_))}});
  spread_load_ = total.sum[0];
  proved_weight_ = total.sum[2];
  if (spread_load_ > 0) {
    Csr rows = induce(
        comm, graph, graph.size(), spread_vertices_,
        [&](LocalId v) { return graph.rows().weights[v]; },
        [&](LocalId v) { return graph.neighbours(v); });
    spread_.emplace(comm, std::move(rows), spread_part(start), total.sum[1], context);
  }
  whole_.emplace(crew_comm(), view(), std::move(open), std::move(chosen), context);
  take_stock();
}

// Bounds each component. Returns the whole ones that stay open.
std::vector<ComponentScheduler::Open> FormSolver::sort_out(const Mask& start,
                                                           std::int64_t quick_budget,
                                                           Weight& spread_bound) {
  struct Verdict {
    std::int64_t component;
    Weight bound;
  };
  Buffer<Verdict> verdicts;
  CliqueCover cover(view(), context_.monitor);
  std::int64_t credit = kQuickFailures;
  for (std::uint32_t c = crew_comm().rank(); c < components_.count(); c += crew_comm().size()) {
    const Span<const LocalId> vertices = components_.vertices(c);
    Weight bound = cover.bound(vertices);
    if (!components_.is_whole(c)) {
      spread_bound += bound;
      spread_vertices_.insert(spread_vertices_.end(), vertices.begin(), vertices.end());
      continue;
    }
    const auto report = [&](std::string_view method) {
      if (context_.observer != nullptr)
        context_.observer->bounded(method, {context_.stages, vertices}, bound);
    };
    report("clique_cover");
    Buffer<LocalId> best;
    std::int64_t load = 0;
    for (const LocalId v : vertices) {
      if (start[v]) best.push_back(v);
      load += load_of(view().rows(), v);
    }
    Weight weight = weight_of(view(), span_of(best));
    if (weight < bound && vertices.size() <= static_cast<std::size_t>(kMostQuickVertices) &&
        quick_budget > 0 && !context_.monitor.stopped() &&
        (credit > 0 || vertices.size() <= static_cast<std::size_t>(kAlwaysQuickVertices) ||
         c % kRetryInterval == 0)) {
      const std::int64_t allowed = std::min(quick_budget, kQuickWorkPerLoad * load);
      std::int64_t left = allowed;
      const DenseOutcome outcome = search_dense({view(), vertices}, weight, left, context_.monitor);
      quick_budget -= allowed - left;
      context_.comm.count_work(allowed - left);
      const auto method = static_cast<std::int64_t>(method_index("branch_and_bound"));
      if (outcome.bound < bound) context_.counts.prover = method;
      if (outcome.weight > weight) context_.counts.finder = method;
      bound = std::min(bound, outcome.bound);
      report("branch_and_bound");
      if (!outcome.members.empty()) best.clear();
      for (const LocalId i : outcome.members) best.push_back(vertices[i]);
      weight = outcome.weight;
      credit = weight < bound ? credit - 1 : kQuickFailures;
    }
    if (weight < bound) {
      verdicts.push_back({c, bound});
    } else {
      proved_set_.insert(proved_set_.end(), best.begin(), best.end());
      ++context_.counts.solved_components;
    }
  }
  std::vector<ComponentScheduler::Open> open;
  for (const auto& [component, bound] : crew_comm().join_on_all(std::move(verdicts))) {
    open.push_back({components_.vertices(component), bound});
  }
  return open;
}

Mask FormSolver::spread_part(const Mask& chosen) const {
  Mask part(spread_vertices_.size());
  for (std::size_t i = 0; i < part.size(); ++i) part[i] = chosen[spread_vertices_[i]];
  return part;
}

void FormSolver::take_stock() {
  const Standing own = whole_->own_standing();
  const Tally total =
      comm_.reduce({{own.weight, own.bound, crew_comm().rank() == 0 ? whole_->open_load() : 0},
                    {std::llround(std::min(own.work_to_proof, kLargestEstimate))}});
  whole_load_ = total.sum[2];
  standing_ = {proved_weight_ + total.sum[0], proved_weight_ + total.sum[1],
               static_cast<double>(total.max[0])};
  if (!spread_) return;
  standing_.weight += spread_->weight();
  standing_.bound += spread_->bound();
  if (spread_->weight() < spread_->bound()) standing_.work_to_proof = kLargestEstimate;
}

void FormSolver::run(const Round& round) {
  const bool is_spread_open = spread_ && spread_->weight() < spread_->bound();
  const double spread_share = is_spread_open ? static_cast<double>(spread_load_) /
                                                   static_cast<double>(spread_load_ + whole_load_)
                                             : 0;
  const auto part = [&](double share) {
    return Round{share * round.work, share * round.horizon, round.to_beat};
  };
  if (whole_load_ > 0) whole_->run(part(1 - spread_share), standing_.bound - round.to_beat);
  if (is_spread_open) spread_->run(part(spread_share));
  take_stock();
}

void FormSolver::offer(const Mask& chosen) {
  whole_->offer(to_view(chosen));
  if (spread_) spread_->offer(spread_part(chosen));
  take_stock();
}

Mask FormSolver::best() {
  Buffer<LocalId> members = proved_set_;
  whole_->add_best_to(members);
  for (std::size_t i = 0; i < spread_vertices_.size(); ++i) {
    if (spread_->best()[i]) members.push_back(spread_vertices_[i]);
  }
  if (copy_) {
    const Distribution& distribution = graph_.rows().distribution;
    std::vector<Buffer<LocalId>> outgoing(comm_.size());
    for (const LocalId v : members) {
      const int owner = distribution.owner(v);
      outgoing[owner].push_back(v - distribution.starts[owner]);
    }
    members = join(comm_.exchange(std::move(outgoing)));
  }
  Mask chosen(graph_.locals(), 0);
  for (const LocalId v : members) chosen[v] = 1;
  return chosen;
}

}  // namespace disredu
