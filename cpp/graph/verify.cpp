#include "graph/verify.hpp"

#include <numeric>
#include <string>

#include "base/errors.hpp"
#include "base/interrupt.hpp"
#include "base/marks.hpp"

namespace disredu {
namespace {

struct Inspection {
  Edge conflict{-1, -1};
  GlobalId free_vertex = -1;
  Weight weight = 0;
  std::int64_t size = 0;
};

// Calls visit(chosen vertex, neighbour) for every arc that leaves a chosen vertex of this rank.
template <class Visit>
void for_chosen_arcs(const Csr& graph, const Mask& chosen, GlobalId first, Visit&& visit) {
  std::visit(
      [&](const auto& neighbours) {
        for (LocalId v = 0; v < graph.vertices(); ++v) {
          check_interrupt_at(v, load_of(graph, v));
          if (!chosen[v]) continue;
          for (EdgeId e = graph.offsets[v]; e < graph.offsets[v + 1]; ++e) {
            visit(Edge{first + v, static_cast<GlobalId>(neighbours[e])});
          }
        }
      },
      graph.ids());
}

// Collective. Calls visit(arc) for each such arc, on the rank of the neighbour.
template <class Visit>
void deliver_chosen_arcs(Communicator& comm, const Csr& graph, const Mask& chosen, Visit&& visit) {
  const LocalId count = graph.vertices();
  if (chosen.size() != count) {
    throw InputError("the mask on rank " + std::to_string(comm.rank()) + " has " +
                     std::to_string(chosen.size()) + " entries, but that rank owns " +
                     std::to_string(count) + " vertices");
  }
  const GlobalId first = graph.distribution.starts[comm.rank()];
  std::vector<Buffer<Edge>> outgoing(comm.size());
  for_chosen_arcs(graph, chosen, first, [&](const Edge& arc) {
    if (arc.to >= first && arc.to < first + count) {
      visit(arc);
    } else {
      outgoing[graph.distribution.owner(arc.to)].push_back(arc);
    }
  });
  for (const Parcel<Edge>& parcel : comm.exchange(std::move(outgoing))) {
    for (const Edge& arc : parcel.items) visit(arc);
  }
}

// Wraps instead of overflowing: a foreign solution may choose many very negative vertices.
Weight wrapping_sum(Weight a, Weight b) {
  return static_cast<Weight>(static_cast<std::uint64_t>(a) + static_cast<std::uint64_t>(b));
}

}  // namespace

Buffer<std::uint32_t> count_chosen_neighbours(Communicator& comm, const Csr& graph,
                                              const Mask& chosen) {
  const GlobalId first = graph.distribution.starts[comm.rank()];
  Buffer<std::uint32_t> counts(graph.vertices(), 0);
  deliver_chosen_arcs(comm, graph, chosen, [&](const Edge& arc) { ++counts[arc.to - first]; });
  return counts;
}

Verdict verify(Communicator& comm, const Csr& graph, const Mask& chosen) {
  return verify(comm, graph, graph.weights.data(), chosen);
}

Verdict verify(Communicator& comm, const Csr& graph, const Weight* weights, const Mask& chosen) {
  const LocalId count = graph.vertices();
  const GlobalId first = graph.distribution.starts[comm.rank()];
  Inspection mine;
  Mask covered(count, 0);
  deliver_chosen_arcs(comm, graph, chosen, [&](const Edge& arc) {
    covered[arc.to - first] = 1;
    if (chosen[arc.to - first] && mine.conflict.from < 0) mine.conflict = arc;
  });
  for (LocalId v = 0; v < count; ++v) {
    check_interrupt_at(v);
    if (chosen[v]) {
      mine.weight = wrapping_sum(mine.weight, weights[v]);
      ++mine.size;
    } else if (!covered[v] && weights[v] >= 0 && mine.free_vertex < 0) {
      mine.free_vertex = first + v;
    }
  }

  Verdict verdict;
  for (const Inspection& found : comm.all_gather(mine)) {
    if (!verdict.conflict && found.conflict.from >= 0) verdict.conflict = found.conflict;
    if (!verdict.free_vertex && found.free_vertex >= 0) verdict.free_vertex = found.free_vertex;
    verdict.weight = wrapping_sum(verdict.weight, found.weight);
    verdict.size += found.size;
  }
  return verdict;
}

bool are_cliques(const LocalGraph& graph, const Lists<LocalId>& lists) {
  if (lists.items.empty()) return true;
  // For each vertex, the lists that hold it.
  Buffer<std::int64_t> starts(graph.locals() + 1, 0);
  for (const LocalId v : lists.items) {
    if (v >= graph.locals()) return false;
    ++starts[v];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  Buffer<std::size_t> holders(lists.items.size());
  for (std::size_t i = 0; i < lists.size(); ++i) {
    check_interrupt_at(i, lists[i].size());
    for (const LocalId v : lists[i]) holders[--starts[v]] = i;
  }

  Marks neighbours(graph.size());
  const auto is_neighbour = [&](LocalId u) { return neighbours.has(u); };
  for (LocalId v = 0; v < graph.locals(); ++v) {
    if (starts[v] == starts[v + 1]) continue;
    neighbours.assign(graph.neighbours(v));
    for (std::int64_t place = starts[v]; place < starts[v + 1]; ++place) {
      const Span<const LocalId> list = lists[holders[place]];
      check_interrupt_at(place, list.size());
      const std::size_t adjacent = std::count_if(list.begin(), list.end(), is_neighbour);
      if (adjacent + 1 != list.size()) return false;
    }
  }
  return true;
}

}  // namespace disredu
