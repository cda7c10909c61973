#include "graph/whole_graph.hpp"

#include <numeric>

#include "base/interrupt.hpp"
#include "comm/ask.hpp"

namespace disredu {
namespace {

constexpr LocalId kGhostsPerBatch = 1 << 15;

}  // namespace

Csr Subgraphs::rows_on(Span<const LocalId> vertices) {
  Csr rows;
  NarrowIds& ends = rows.neighbours.emplace<NarrowIds>();
  std::size_t entries = 0;
  for (LocalId i = 0; i < vertices.size(); ++i) {
    places_[vertices[i]] = i;
    entries += graph_.neighbours(vertices[i]).size();
  }
  ends.resize(entries + 1);
  rows.weights.reserve(vertices.size());
  rows.offsets.reserve(vertices.size() + 1);
  EdgeId end = 0;
  for (const LocalId v : vertices) {
    check_interrupt_at(rows.offsets.size(), graph_.neighbours(v).size());
    for (const LocalId u : graph_.neighbours(v)) {
      ends[end] = places_[u];
      end += places_[u] != kNoVertex ? 1 : 0;
    }
    rows.offsets.push_back(end);
    rows.weights.push_back(graph_.rows().weights[v]);
  }
  ends.resize(end);
  for (const LocalId v : vertices) places_[v] = kNoVertex;
  return rows;
}

std::unique_ptr<WholeGraph> copy_to_all(Communicator& comm, const LocalGraph& graph) {
  Buffer<std::uint32_t> degrees(graph.locals());
  for (LocalId v = 0; v < graph.locals(); ++v) degrees[v] = graph.neighbours(v).size();
  const Span<const LocalId> arcs = graph.all_neighbours();
  NarrowIds ends(arcs.size());
  for (std::size_t i = 0; i < arcs.size(); ++i) ends[i] = graph.global_id(arcs[i]);

  Csr rows;
  rows.weights = comm.join_on_all(graph.rows().weights);
  rows.neighbours = comm.join_on_all(std::move(ends));
  for (const std::uint32_t degree : comm.join_on_all(std::move(degrees))) {
    rows.offsets.push_back(rows.offsets.back() + degree);
  }
  return std::make_unique<WholeGraph>(std::move(rows));
}

std::unique_ptr<WholeGraph> with_ghost_rows(Communicator& comm, const LocalGraph& graph) {
  Csr rows;
  rows.weights = graph.all_weights(comm);
  rows.offsets = graph.rows().offsets;
  const Span<const LocalId> arcs = graph.all_neighbours();
  NarrowIds& ends = rows.neighbours.emplace<NarrowIds>(arcs.begin(), arcs.end());
  const auto owner_of = [&](GlobalId id) { return graph.rows().distribution.owner(id); };
  const auto append_row = [&](GlobalId id, Buffer<GlobalId>& items) {
    for (const LocalId u : graph.neighbours(id - graph.first())) {
      items.push_back(graph.global_id(u));
    }
  };
  for (LocalId next = graph.locals(); comm.any(next < graph.size());) {
    Buffer<GlobalId> batch;
    while (next < graph.size() && batch.size() < kGhostsPerBatch) {
      batch.push_back(graph.global_id(next++));
    }
    const Lists<GlobalId> lists = ask_for_lists(comm, batch, owner_of, append_row);
    for (std::size_t i = 0; i < batch.size(); ++i) {
      check_interrupt_at(i, lists[i].size());
      for (const GlobalId id : lists[i]) {
        if (const LocalId u = graph.find(id); u != kNoVertex) ends.push_back(u);
      }
      rows.offsets.push_back(static_cast<EdgeId>(ends.size()));
    }
  }
  return std::make_unique<WholeGraph>(std::move(rows));
}

Buffer<LocalId> members_of(const Mask& chosen) {
  Buffer<LocalId> members;
  for (LocalId v = 0; v < chosen.size(); ++v) {
    if (chosen[v]) members.push_back(v);
  }
  return members;
}

Buffer<LocalId> differences(const Mask& a, const Mask& b) {
  // Comparing a block is far quicker than visiting it.
  constexpr std::size_t kBlock = 128;
  Buffer<LocalId> differing;
  for (std::size_t begin = 0; begin < a.size(); begin += kBlock) {
    const std::size_t end = std::min(begin + kBlock, a.size());
    if (std::equal(a.data() + begin, a.data() + end, b.data() + begin)) continue;
    for (std::size_t v = begin; v < end; ++v) {
      if (a[v] != b[v]) differing.push_back(v);
    }
  }
  return differing;
}

Buffer<LocalId> all_vertices(const LocalGraph& graph) {
  Buffer<LocalId> all(graph.locals());
  std::iota(all.begin(), all.end(), 0);
  return all;
}

Weight weight_of(const LocalGraph& graph, Span<const LocalId> vertices) {
  Weight total = 0;
  for (const LocalId v : vertices) total += graph.rows().weights[v];
  return total;
}

}  // namespace disredu
