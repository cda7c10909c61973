#include "solve/audit.hpp"

#include "base/check.hpp"
#include "exact/dense_search.hpp"
#include "graph/whole_graph.hpp"

namespace disredu {
namespace {

constexpr std::size_t kFirstRegion = 8;
constexpr std::size_t kLargestRegion = 2048;
constexpr std::int64_t kWorkPerRegion = 1 << 20;
constexpr std::int64_t kWorkPerStep = 1 << 28;

[[noreturn]] void blame(std::string_view method, const std::string& fault) {
  report_bug("audit: " + std::string(method) + " " + fault);
}

}  // namespace

Audit::Audit(const Buffer<Weight>& weights, const Mask& optimum)
    : set_(optimum), held_(weights.size(), 0) {
  for (const LocalId v : members_of(optimum)) hold(v, weights[v]);
  optimum_ = needed_ = total_;
  earlier_.push_back(held_);
}

bool Audit::solve_around(const View& graph, LocalId seed, std::size_t size, std::int64_t& budget) {
  // A vertex joins with its chosen neighbours, so that the rest of the set can stay.
  std::vector<LocalId> region;
  const auto add = [&](LocalId v) {
    if (places_[v] != kNoVertex) return;
    places_[v] = region.size();
    region.push_back(v);
  };
  const auto join = [&](LocalId v) {
    if (graph.weight(v) == 0 || places_[v] != kNoVertex) return;
    add(v);
    for (const LocalId u : graph.neighbours(v)) {
      if (held_[u] > 0) add(u);
    }
  };
  join(seed);
  std::size_t explored = 0;
  for (; explored < region.size() && region.size() < size; ++explored) {
    for (const LocalId u : graph.neighbours(region[explored])) join(u);
  }
  bool is_proved = false;
  if (region.size() <= kMaxDenseVertices) {
    DenseGraph dense;
    dense.reset(region.size());
    Weight before = 0;
    for (std::size_t i = 0; i < region.size(); ++i) {
      dense.weights[i] = graph.weight(region[i]);
      before += held_[region[i]];
      for (const LocalId u : graph.neighbours(region[i])) {
        if (places_[u] != kNoVertex) dense.add_arc(i, places_[u]);
      }
    }
    const Watcher nobody;
    Monitor unlimited(std::nullopt, nobody);
    std::int64_t left = kWorkPerRegion;
    const DenseOutcome outcome = search_dense(dense, before, left, unlimited);
    budget -= kWorkPerRegion - left;
    for (std::size_t i = 0; i < region.size() && outcome.weight > before; ++i) hold(region[i], 0);
    for (const LocalId i : outcome.members) hold(region[i], dense.weights[i]);
    is_proved = outcome.weight == outcome.bound;
  }
  for (const LocalId v : region) places_[v] = kNoVertex;
  return is_proved && explored == region.size();
}

void Audit::restore(std::string_view method, const View& graph, Span<const LocalId> touched,
                    Weight needed) {
  places_.resize(graph.size, kNoVertex);
  for (const LocalId v : touched) {
    if (held_[v] > 0) hold(v, graph.weight(v));
  }
  for (const LocalId v : touched) {
    const Span<const LocalId> row = held_[v] > 0 ? graph.neighbours(v) : Span<const LocalId>();
    if (std::any_of(row.begin(), row.end(), [&](LocalId u) { return held_[u] > 0; })) hold(v, 0);
  }
  ++steps_checked_;
  std::int64_t budget = kWorkPerStep;
  for (std::size_t size = kFirstRegion; total_ < needed; size *= 2) {
    bool is_settled = true;
    for (const LocalId v : touched) {
      if (total_ >= needed) return;
      has_lost_track_ = size > kLargestRegion || budget < 0;
      if (has_lost_track_) return;
      if (graph.weight(v) > 0) is_settled &= solve_around(graph, v, size, budget);
    }
    if (is_settled && total_ < needed)
      blame(method, "has lowered the optimum by " + std::to_string(needed - total_));
  }
}

void Audit::reduced(std::string_view rule, const WorkGraph& graph, Span<const LocalId> touched,
                    Weight offset) {
  if (has_lost_track_) return;
  held_.resize(graph.size(), 0);
  is_gone_.resize(graph.size(), 0);
  Buffer<LocalId> changed;
  // A trial that was undone has touched vertices that no longer exist.
  std::copy_if(touched.begin(), touched.end(), std::back_inserter(changed),
               [&](LocalId v) { return v < graph.size(); });
  std::sort(changed.begin(), changed.end());
  changed.erase(std::unique(changed.begin(), changed.end()), changed.end());
  for (const LocalId v : changed) is_gone_[v] = graph.alive(v) ? 0 : 1;
  const View view = {graph.size(), [&](LocalId v) { return graph.alive(v) ? graph[v].weight : 0; },
                     [&](LocalId v) { return graph.entries(v); }};
  restore(rule, view, span_of(changed), needed_ - offset);
}

void Audit::advanced(std::string_view method, const Stage& stage, const LocalGraph& graph,
                     Weight offset) {
  if (has_lost_track_) return;
  Mask chosen;
  for (LocalId v = 0; v < held_.size(); ++v) {
    if (is_gone_.empty() || !is_gone_[v]) chosen.push_back(held_[v] > 0 ? 1 : 0);
  }
  SoloTransport transport;
  Communicator alone(transport);
  if (std::exchange(is_gone_, {}).empty()) chosen = stage.project(alone, chosen);
  expect(chosen.size() == graph.locals(), "the audit has missed a change of the graph");
  held_.assign(chosen.begin(), chosen.end());
  total_ = std::count(chosen.begin(), chosen.end(), 1);
  needed_ -= offset;
  const View view = {graph.locals(), [&](LocalId v) { return graph.rows().weights[v]; },
                     [&](LocalId v) { return graph.neighbours(v); }};
  restore(method, view, span_of(all_vertices(graph)), needed_);
  earlier_.push_back(held_);
}

Weight Audit::weight_in(const Scope& scope) const {
  Weight weight = 0;
  for (const LocalId v : scope.vertices) weight += earlier_.at(scope.stages)[v];
  return weight;
}

void Audit::bounded(std::string_view method, const Scope& scope, Weight bound) {
  if (has_lost_track_) return;
  ++steps_checked_;
  if (const Weight weight = weight_in(scope); bound < weight)
    blame(method, "bounds a set of " + std::to_string(weight) + " by " + std::to_string(bound));
}

void Audit::narrowed(std::string_view method, const Scope& scope, Weight to_beat,
                     const std::function<bool(const Mask&)>& is_left) {
  if (has_lost_track_ || weight_in(scope) <= to_beat) return;
  ++steps_checked_;
  Mask chosen;
  for (const LocalId v : scope.vertices) chosen.push_back(earlier_[scope.stages][v] > 0 ? 1 : 0);
  if (!is_left(chosen)) blame(method, "has ruled out a set that beats the best one known");
}

void Audit::restricted(std::string_view method, Weight to_beat,
                       const std::function<bool(const Mask&)>& is_left) {
  if (optimum_ <= to_beat) return;
  ++steps_checked_;
  if (!is_left(set_)) blame(method, "has ruled out a set that beats the best one known");
}

void Audit::replaced(std::string_view method, const Buffer<Weight>& weights, Mask other) {
  ++steps_checked_;
  Weight loss = optimum_;
  for (const LocalId v : members_of(other)) loss -= weights[v];
  if (loss > 0) blame(method, "has lowered the optimum by " + std::to_string(loss));
  set_ = std::move(other);
}

void Audit::bounded_whole(std::string_view method, Weight bound) {
  ++steps_checked_;
  if (bound < optimum_)
    blame(method,
          "bounds the optimum " + std::to_string(optimum_) + " by " + std::to_string(bound));
}

}  // namespace disredu
