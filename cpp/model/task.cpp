#include "model/task.hpp"

#include <numeric>

#include "base/errors.hpp"
#include "base/vectorised.hpp"
#include "model/tuning.hpp"
#include "solve/tuning.hpp"

namespace disredu {
namespace {

template <class Values>
void require_one_each(const Values& values, std::size_t count, const std::string& what) {
  if (values.size() != count) throw InputError(what + " must have an entry for each vertex");
}

template <class ValueOf>
void require_sum_fits(Communicator& comm, std::size_t count, ValueOf magnitude_of,
                      const std::string& what) {
  Wide own = 0;
  for (LocalId v = 0; v < count; ++v) own += magnitude_of(v);
  if (sum_on_all(comm, own) > kMaxWeightSum) throw InputError(what + " must sum to below 2^62");
}

Wide magnitude(Wide value) { return value < 0 ? -value : value; }

}  // namespace

Task::Task(Communicator& communicator, const Model& posed, const Hints& given_hints)
    : comm(communicator),
      model(posed),
      rivalry(posed.rivalry),
      hints(given_hints),
      has_limits(model.max_size || model.exact_size || model.costs),
      is_size_exact(model.exact_size),
      may_need_any_vertex(has_limits && (is_size_exact || model.wants_cover)),
      root(rivalry.distribution.starts[comm.rank() + 1] - rivalry.distribution.starts[comm.rank()]),
      weights(model.weights) {
  require_one_each(weights, size(), "the weights");
  for (const auto* mask : {&model.include, &model.exclude, &model.existing, &hints.initial}) {
    if (*mask) require_one_each(**mask, size(), "a mask");
  }
  if (model.existing && model.wants_cover) throw InputError("a cover has no existing vertices");
  if (const std::optional<Bracket>& priority = model.priority) {
    require_one_each(priority->low, size(), "the priority");
    require_one_each(priority->high, size(), "the priority");
    require_sum_fits(
        comm, size(), [&](LocalId v) { return magnitude(priority->high[v]); }, "the priority");
  }
  const std::optional<Mask>& inside = model.wants_cover ? model.exclude : model.include;
  const std::optional<Mask>& outside = model.wants_cover ? model.include : model.exclude;
  const Weight least = may_need_any_vertex ? INT64_MIN : 0;
  vectorised([&] {
    std::transform(weights.begin(), weights.end(), root.begin(),
                   [least](Weight weight) { return weight >= least ? Side::kOpen : Side::kOut; });
  });
  for (LocalId v = 0; model.priority && !may_need_any_vertex && v < size(); ++v) {
    if (!is_welcome(v)) root[v] = Side::kOut;
  }
  for (const LocalId v : outside ? those_in(*outside) : Buffer<LocalId>()) root[v] = Side::kOut;
  if (inside && model.existing) {
    force_in(combined(*inside, *model.existing, std::bit_or()), outside);
  } else if (inside || model.existing) {
    force_in(inside ? *inside : *model.existing, outside);
  }
  if (has_limits) limit();
}

void Task::force_in(const Mask& inside, const std::optional<Mask>& outside) {
  const Mask is_blocked = blocked_by(inside, /*stops_at_conflict=*/true);
  for (const LocalId v : those_in(is_blocked)) root[v] = Side::kOut;
  own_weights_.assign(weights.begin(), weights.end());
  for (const LocalId v : those_in(inside)) {
    if (is_blocked[v] || (outside && (*outside)[v]))
      throw InputError("the forced vertices leave no answer");
    std::tie(root[v], own_weights_[v]) = std::pair(Side::kIn, 0);
  }
  weights = span_of(own_weights_);
}

void Task::limit() {
  const std::int64_t most = model.max_size.value_or(model.exact_size.value_or(0));
  if (most < 0 || model.budget < 0 || (model.max_size && model.exact_size))
    throw InputError("limits must be at least 0, with at most one on the size");
  require_sum_fits(
      comm, size(), [&](LocalId v) { return root[v] == Side::kOpen ? magnitude(weights[v]) : 0; },
      "the weights");
  if (const std::optional<Buffer<std::int64_t>>& costs = model.costs) {
    require_one_each(*costs, size(), "the costs");
    if (std::any_of(costs->begin(), costs->end(), [](std::int64_t cost) { return cost < 0; }))
      throw InputError("a cost is negative");
    require_sum_fits(comm, size(), [&](LocalId v) { return (*costs)[v]; }, "the costs");
  }
  const Usage all = excess_of(Mask(size(), 1));
  room = {std::min(most, rivalry.distribution.total() + 1),
          std::min(model.budget, std::abs(all[1]))};
  if (model.wants_cover) room = {room[0] + all[0], room[1] + all[1]};
}

Mask Task::flipped(Mask mask) const {
  for (std::size_t v = 0; model.wants_cover && v < mask.size(); ++v) mask[v] = mask[v] ? 0 : 1;
  return mask;
}

std::pair<Weight, Weight> Task::priority_of(LocalId v) const {
  if (!model.priority) return {};
  const auto& [low, high] = *model.priority;
  return model.wants_cover ? std::pair(-high[v], -low[v]) : std::pair(low[v], high[v]);
}

Usage Task::usage_of(LocalId v) const {
  const std::int64_t sign = model.wants_cover ? -1 : 1;
  return {model.max_size || is_size_exact ? sign : 0, model.costs ? sign * (*model.costs)[v] : 0};
}

Weight Task::weight_of(const Mask& chosen, Weights under) const {
  return comm.sum(vectorised([&] {
    return std::inner_product(chosen.begin(), chosen.end(), under.begin(), Weight{0}, std::plus(),
                              [](Weight is_in, Weight weight) { return is_in != 0 ? weight : 0; });
  }));
}

Usage Task::excess_of(const Mask& chosen) const {
  Tally used;
  for (LocalId v = 0; has_limits && v < size(); ++v) {
    for (const int i : {0, 1}) used.sum[i] += chosen[v] * usage_of(v)[i];
  }
  used = comm.reduce(used);
  return {used.sum[0] - room[0], used.sum[1] - room[1]};
}

bool Task::is_within_limits(const Mask& chosen) const {
  return fits(excess_of(chosen)) && (!model.can_afford || model.can_afford(flipped(chosen)));
}

Mask Task::blocked_by(const Mask& chosen, bool stops_at_conflict) const {
  comm.count_work(size() + (rivalry.is_sparse ? rivalry.load / 8 : 0));
  Mask is_blocked = rivalry.blocked_by(comm, chosen, stops_at_conflict && !model.existing);
  if (model.existing) return combined(std::move(is_blocked), *model.existing, std::greater());
  return is_blocked;
}

Part Task::settled(Part part) const {
  for (const LocalId v : those_in(blocked_by(on_side(part, Side::kIn)))) {
    expect(part[v] != Side::kIn, "two rivals are fixed in a set");
    part[v] = Side::kOut;
  }
  return part;
}

Mask Task::around(Mask seeds, const Mask& chosen) const {
  Mask edge = seeds;
  for (int hop = 0; hop < tuning::near::kHops; ++hop) {
    edge = blocked_by(edge);
    for (const LocalId v : those_in(edge)) {
      edge[v] = !seeds[v] && root[v] == Side::kOpen;
      seeds[v] |= edge[v];
      edge[v] = edge[v] && (rivalry.is_sparse || hop == 0 || chosen[v]);
    }
  }
  return seeds;
}

Part Task::inside_of(const Mask& region, const Mask& chosen) const {
  // Only the chosen vertices at its border can shut out one within it. A small region finds those.
  Mask border = combined(chosen, region, std::greater());
  if (count_of(comm, region) < count_of(comm, border))
    border = combined(std::move(border), blocked_by(region), std::bit_and());
  const Mask is_blocked = blocked_by(border);
  Part part(size());
  std::transform(chosen.begin(), chosen.end(), part.begin(),
                 [](bool is_in) { return is_in ? Side::kIn : Side::kOut; });
  for (const LocalId v : those_in(region)) {
    if (root[v] == Side::kOpen && !is_blocked[v]) part[v] = Side::kOpen;
  }
  return part;
}

Mask Task::least(const Mask& among, std::size_t count,
                 const std::function<double(LocalId)>& key_of) const {
  std::vector<std::pair<double, LocalId>> keyed;
  for (const LocalId v : those_in(among)) keyed.emplace_back(key_of(v), v);
  count = std::min(keyed.size(), (count + comm.size() - 1) / comm.size());
  std::nth_element(keyed.begin(), keyed.begin() + static_cast<std::ptrdiff_t>(count), keyed.end());
  Mask mask(size(), 0);
  for (std::size_t i = 0; i < count; ++i) mask[keyed[i].second] = 1;
  return mask;
}

Mask Task::very_least(const Mask& among, const std::function<double(LocalId)>& key_of) const {
  const Mask own = least(among, 1, key_of);
  const Buffer<LocalId> vertex = those_in(own);
  const std::vector<double> keys = comm.all_gather(vertex.empty() ? HUGE_VAL : key_of(vertex[0]));
  return std::min_element(keys.begin(), keys.end()) - keys.begin() == comm.rank() ? own
                                                                                  : Mask(size(), 0);
}

Mask Task::with_best_of(Mask base, const Mask& offered, Weights under, const Rates& rates) const {
  struct Offer {
    double merit;
    Weight weight;
    Usage usage;
    GlobalId id;
  };
  const GlobalId first = rivalry.distribution.starts[comm.rank()];
  Buffer<Offer> offers;
  for (const LocalId v : those_in(offered)) {
    // Where nothing has a price, the shares of the room decide.
    long double price = 1e-30;
    for (const int i : {0, 1})
      price += (std::abs(rates[i]) + (1e-9 / (std::abs(room[i]) + 1))) *
               std::max<Weight>(usage_of(v)[i], 0);
    offers.push_back({static_cast<double>(under[v] / price), under[v], usage_of(v), first + v});
  }
  offers = comm.join_on_all(std::move(offers));
  std::stable_sort(offers.begin(), offers.end(),
                   [](const Offer& a, const Offer& b) { return a.merit > b.merit; });
  comm.count_work(32 * static_cast<std::int64_t>(offers.size()));
  Usage excess = excess_of(base);
  for (const Offer& offer : offers) {
    const Usage after = excess + offer.usage;
    // A cover's set comes within the limits by growing.
    const bool may_join =
        model.wants_cover ? !is_size_exact || after[0] >= 0 : after[0] <= 0 && after[1] <= 0;
    if (!may_join) continue;
    excess = after;
    if (offer.id >= first && offer.id < first + size()) base[offer.id - first] = 1;
  }
  return base;
}

Solution Task::solve_open(const Mask& is_open, Weights under, const Options& options,
                          const Hooks& hooks, Hints own) const {
  if (options.is_brief && !own.groups && !own.blocks && !hooks.checkpoint) {
    Buffer<LocalId> kept = those_in(is_open);
    kept.erase(std::remove_if(kept.begin(), kept.end(), [&](LocalId v) { return under[v] < 0; }),
               kept.end());
    // Items must be indexed anew, which takes longer than copying rows.
    const double most =
        rivalry.lists_edges() ? tuning::steps::kCopiedShare : tuning::steps::kIndexedShare;
    if (static_cast<double>(comm.sum(static_cast<std::int64_t>(kept.size()))) <=
        most * static_cast<double>(rivalry.distribution.total())) {
      if (own.initial) own.initial = select(*own.initial, span_of(kept));
      Buffer<Weight> few(kept.size());
      std::transform(kept.begin(), kept.end(), few.begin(), [&](LocalId v) { return under[v]; });
      Solution solution =
          rivalry.solve_among(comm, kept, std::move(few), options, hooks, std::move(own));
      const Mask part = std::exchange(solution.chosen, Mask(size(), 0));
      for (std::size_t i = 0; i < kept.size(); ++i) solution.chosen[kept[i]] = part[i];
      return solution;
    }
  }
  // Other weights than the caller's cost a copy.
  const auto stays = [](bool is_in_play, Weight weight) { return is_in_play || weight < 0; };
  if (count_in(is_open) == size() ||
      std::equal(is_open.begin(), is_open.end(), under.begin(), stays))
    return rivalry.solve(comm, under, options, hooks, std::move(own));
  Buffer<Weight> changed(size());
  std::transform(under.begin(), under.end(), is_open.begin(), changed.begin(),
                 [](Weight weight, bool is_in_play) { return is_in_play ? weight : -1; });
  return rivalry.solve(comm, span_of(changed), options, hooks, std::move(own));
}

Solution Task::solve_plainly(Run& run, const Part& part, Weights under, const Mask* start,
                             Effort effort) const {
  const Mask is_open = on_side(part, Side::kOpen);
  const bool is_all_open = count_in(is_open) == size();
  const Mask inside = is_all_open ? Mask() : on_side(part, Side::kIn);
  const Weight fixed = weight_of(inside, under);
  const auto whole = [&](Mask set) {
    return is_all_open ? std::move(set) : combined(std::move(set), inside, std::bit_or());
  };
  Hints own;
  if (start != nullptr) own.initial = combined(*start, is_open, std::bit_and());
  if (effort.is_whole && hints.optimum)
    own.optimum = combined(flipped(*hints.optimum), is_open, std::bit_and());
  if (effort.is_whole || effort.method.value_or(run.options.method) != Method::kGreedy)
    std::tie(own.blocks, own.groups) = std::tie(hints.blocks, hints.groups);
  if (effort.adopt)
    effort.adopt = [&, adopt = effort.adopt](const Mask& set, Weight weight) {
      is_all_open ? adopt(set, fixed + weight) : adopt(whole(set), fixed + weight);
    };
  if (effort.is_enough) {
    effort.is_enough = [fixed, goal = effort.is_enough](Weight weight, Weight bound) {
      return goal(fixed + weight, fixed + bound);
    };
  }
  if (!run.monitor.deadline()) effort.work = std::min(effort.work, run.options.budget_or(INFINITY));
  Solution solution =
      run.step(effort, [&](Communicator&, const Options& options, const Hooks& hooks) {
        return solve_open(is_open, under, options, hooks, std::move(own));
      });
  comm.count_work(tuning::steps::kWorkPerStep + size());
  solution.chosen = whole(std::move(solution.chosen));
  solution.weight += fixed;
  if (solution.upper_bound) *solution.upper_bound += fixed;
  return solution;
}

Solution Task::solve(Run& run, const Part& part, Weights under, const Mask* start,
                     Effort effort) const {
  if (!has_limits) return solve_plainly(run, part, under, start, effort);
  const double budget = effort.work < INFINITY ? effort.work : budget_of_steps(run, *this);
  // The caller's search budget still holds for each solve within.
  if (!run.monitor.deadline()) effort.work = INFINITY;
  return run.step(effort, [&](Communicator&, const Options& options, const Hooks& hooks) {
    Run inner(comm, options, hooks);
    if (effort.is_whole && hints.optimum)
      inner.begin_audit({under.begin(), under.end()}, flipped(*hints.optimum));
    inner.set_budget(budget);
    inner.most_work_per_attempt = run.most_work_per_attempt;
    search_within_limits(inner, *this, part, under, start);
    return inner.finish();
  });
}

Mask Task::filled(Run& run, const Part& part, Weights under, Mask chosen) const {
  while (true) {
    const Usage excess = excess_of(chosen);
    if (excess[0] == 0 && (is_size_exact || (model.max_size && !model.wants_cover))) return chosen;
    const Mask is_open = on_side(part, Side::kOpen);
    const Mask is_blocked = blocked_by(combined(chosen, is_open, std::bit_and()));
    Mask is_free = combined(is_open, combined(chosen, is_blocked, std::bit_or()), std::greater());
    for (const LocalId v : those_in(is_free))
      is_free[v] = under[v] >= 0 && is_welcome(v) && fits(excess + usage_of(v));
    if (count_of(comm, is_free) == 0) return chosen;
    Part rest(size());
    for (LocalId v = 0; v < size(); ++v)
      rest[v] = is_free[v] ? Side::kOpen : chosen[v] && !has_limits ? Side::kIn : Side::kOut;
    Mask more = solve_plainly(run, rest, under, nullptr, {INFINITY, false, Method::kGreedy}).chosen;
    if (!has_limits) return more;
    more = with_best_of(chosen, more, under, {});
    expect(count_of(comm, more) > count_of(comm, chosen), "a vertex that fits was not added");
    if (!is_within_limits(more)) return chosen;
    chosen = std::move(more);
  }
}

Excerpt::Excerpt(const Task& task, const Mask& among, Weights weights)
    : comm_(task.comm), own_(those_in(among)) {
  Csr rows = task.rivalry.rows_among(comm_, among);
  first_ = rows.distribution.starts[comm_.rank()];
  for (std::size_t i = 0; i < own_.size(); ++i) rows.weights[i] = weights[own_[i]];
  whole_ = comm_.size() == 1 ? std::make_unique<WholeGraph>(std::move(rows))
                             : copy_to_all(comm_, LocalGraph(comm_, rows));
}

Mask Excerpt::with(Mask mask, Span<const LocalId> members) const {
  for (const LocalId i : members) {
    if (i >= first_ && static_cast<std::size_t>(i - first_) < own_.size())
      mask[own_[i - first_]] = 1;
  }
  return mask;
}

void describe_whole(Run& run, const Task& task) {
  const GlobalId vertices = task.rivalry.distribution.total();
  const bool has_rows = task.rivalry.lists_edges();
  run.statistics.kernel = {vertices,
                           has_rows ? (task.comm.sum(task.rivalry.load) - vertices) / 2 : 0};
  run.monitor.set_vertices_left(vertices);
}

double budget_of_steps(const Run& run, const Task& task) {
  using namespace tuning::budget;
  const double load = static_cast<double>(task.comm.sum(task.rivalry.load)) / task.comm.size();
  return std::max(kOfSteps + (kPerLoadOfSteps * load), run.options.budget_or(0));
}

}  // namespace disredu
