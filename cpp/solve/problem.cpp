#include "solve/problem.hpp"

#include "base/errors.hpp"
#include "construct/greedy.hpp"
#include "construct/greedy_clique.hpp"
#include "graph/induce.hpp"
#include "graph/selection.hpp"
#include "graph/verify.hpp"

namespace disredu {
namespace {

template <class T>
void keep_only(const Buffer<LocalId>& kept, std::optional<Buffer<T>>& values) {
  if (!values) return;
  for (std::size_t i = 0; i < kept.size(); ++i) (*values)[i] = (*values)[kept[i]];
  values->resize(kept.size());
}

// Collective. The groups in the ids of the kept vertices, and without the others.
Lists<GlobalId> renamed(Communicator& comm, const Lists<GlobalId>& groups,
                        const Distribution& before, const Buffer<LocalId>& kept,
                        const Distribution& after) {
  const Buffer<GlobalId> ids = ask(
      comm, groups.items, [&](GlobalId id) { return before.owner(id); },
      [&](GlobalId id) {
        const auto v = static_cast<LocalId>(id - before.starts[comm.rank()]);
        const auto place = std::lower_bound(kept.begin(), kept.end(), v);
        return place == kept.end() || *place != v
                   ? -1
                   : after.starts[comm.rank()] + (place - kept.begin());
      });
  Lists<GlobalId> result;
  for (std::size_t i = 0; i < groups.size(); ++i) {
    std::copy_if(ids.begin() + groups.offsets[i], ids.begin() + groups.offsets[i + 1],
                 std::back_inserter(result.items), [](GlobalId id) { return id >= 0; });
    result.end_list();
  }
  return result;
}

void require_blocks_fit(const Communicator& comm, const Csr& graph, const Buffer<int>& blocks) {
  if (blocks.size() != graph.vertices()) {
    throw InputError("rank " + std::to_string(comm.rank()) + " has " +
                     std::to_string(blocks.size()) + " blocks for " +
                     std::to_string(graph.vertices()) + " vertices");
  }
  for (const int block : blocks) {
    if (block >= 0 && block < comm.size()) continue;
    throw InputError("the partition names block " + std::to_string(block) +
                     ", but the ranks are 0 to " + std::to_string(comm.size() - 1));
  }
}

void require_clique(Communicator& comm, const Csr& graph, const Mask& chosen) {
  const Buffer<std::uint32_t> counts = count_chosen_neighbours(comm, graph, chosen);
  const std::int64_t size = comm.sum(std::count(chosen.begin(), chosen.end(), 1));
  for (LocalId v = 0; v < graph.vertices(); ++v) {
    if (chosen[v] && counts[v] != size - 1) throw InputError("the starting solution is no clique");
  }
}

}  // namespace

void require_independent(Communicator& comm, const Csr& graph, const Mask& chosen,
                         const std::string& what) {
  if (const std::optional<Edge> edge = verify(comm, graph, chosen).conflict) {
    throw InputError(what + " is not independent: it has both ends of the edge between vertices " +
                     std::to_string(edge->from) + " and " + std::to_string(edge->to) +
                     " (counting from 0)");
  }
}

Problem::Problem(Communicator& comm, const Csr& given, const Hints& hints, Wanted wanted)
    : comm_(comm), given_(given), wanted_(wanted), hints_(hints) {
  if (hints.blocks) require_blocks_fit(comm, given, *hints.blocks);
  for (const GlobalId id : hints.groups ? span_of(hints.groups->items) : Span<const GlobalId>()) {
    if (id < 0 || id >= given.distribution.total())
      throw InputError("a group names a vertex that the graph lacks");
  }
  const bool is_clique = wanted == Wanted::kClique;
  if (hints.initial && is_clique) require_clique(comm, given, *hints.initial);
  if (hints.initial && !is_clique) {
    require_independent(comm, given, *hints.initial, "the starting solution");
  }
  if (hints.optimum && !is_clique)
    require_independent(comm, given, *hints.optimum, "the optimal set");
  const auto is_weightless = [](Weight weight) { return weight <= 0; };
  if (!comm.any(std::any_of(given.weights.begin(), given.weights.end(), is_weightless))) return;

  has_zero_weight_ = comm.any(std::count(given.weights.begin(), given.weights.end(), 0) > 0);
  Buffer<LocalId> kept;
  for (LocalId v = 0; v < given.vertices(); ++v) {
    if (given.weights[v] > 0) kept.push_back(v);
  }
  const LocalGraph graph(comm, given);
  positive_ = induce(
      comm, graph, graph.size(), kept, [&](LocalId v) { return given.weights[v]; },
      [&](LocalId v) { return graph.neighbours(v); });
  keep_only(kept, hints_.initial);
  keep_only(kept, hints_.blocks);
  keep_only(kept, hints_.optimum);
  if (hints_.groups)
    hints_.groups = renamed(comm, *hints.groups, given.distribution, kept, positive_->distribution);
  way_back_.push(std::make_unique<Selection>(std::move(kept), given.vertices()));
}

Mask Problem::answer(Mask chosen) const {
  chosen = way_back_.lift(comm_, std::move(chosen));
  if (!has_zero_weight_) return chosen;
  const LocalGraph graph(comm_, given_);
  if (wanted_ == Wanted::kClique) {
    extend_clique(comm_, graph, given_.weights, chosen);
  } else {
    extend_greedily(comm_, graph, Pace{}, chosen);
  }
  return chosen;
}

Buffer<GlobalId> Problem::callers_ids() const {
  const Mask kept = way_back_.lift(comm_, Mask(rows().vertices(), 1));
  Buffer<GlobalId> ids;
  for (LocalId v = 0; v < kept.size(); ++v) {
    if (kept[v]) ids.push_back(given_.distribution.starts[comm_.rank()] + v);
  }
  return ids;
}

}  // namespace disredu
