#include "portfolio/moving_regions.hpp"

#include "graph/induce.hpp"
#include "graph/pipeline.hpp"
#include "graph/selection.hpp"
#include "partition/level.hpp"
#include "partition/locality.hpp"
#include "portfolio/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::spread;

// Both are later than any region.
constexpr int kBlocked = INT32_MAX - 1;
constexpr int kSkipped = INT32_MAX;

}  // namespace

std::optional<MovingRegions> MovingRegions::of(Spread& spread) {
  Communicator& comm = spread.comm;
  const Csr& rows = spread.graph.rows();
  const Remainder all = {rows.distribution.total(), comm.sum(rows.arcs())};
  const std::int64_t even_share = 1 + (all.load() / comm.size());
  const std::int64_t limit = spread.context.region_limit;
  if (even_share > limit || looks_random(comm, spread.graph, all)) return std::nullopt;
  std::optional<Clusters> cells =
      find_cells(comm, spread.graph, {comm.size(), even_share, limit, spread.context.seed});
  if (!cells) return std::nullopt;
  MovingRegions regions(spread, std::move(*cells));
  regions.free_vertices(/*skips_unlikely=*/false);
  if (regions.free_share_ < kLeastFreeShare) return std::nullopt;
  return regions;
}

// For the local vertices and the ghosts.
Blocks MovingRegions::next_blocks() {
  Blocks of_cell;
  if (const std::size_t cells = cells_.graph.vertex_weights.size(); cells > 0) {
    const std::vector<int> grown =
        grow_blocks(cells_.graph, spread_.comm.size(), random_.below(cells));
    spread_.comm.count_work(kPassesToSplit *
                            static_cast<std::int64_t>(cells_.graph.neighbours.size()));
    of_cell.assign(grown.begin(), grown.end());
  }
  of_cell = spread_.comm.join_on_all(std::move(of_cell));
  Blocks blocks(cells_.of_vertex.size());
  for (std::size_t v = 0; v < blocks.size(); ++v) blocks[v] = of_cell[cells_.of_vertex[v]];
  return blocks;
}

// A vertex may enter in the region that holds all of its chosen neighbours.
Blocks MovingRegions::claims(bool skips_unlikely) {
  const LocalGraph& graph = spread_.graph;
  const Blocks blocks = next_blocks();
  Mask is_chosen = spread_.best;
  is_chosen.resize(graph.size());
  graph.update_ghosts(spread_.comm, is_chosen);
  Blocks claims = blocks;
  for (LocalId v = 0; v < graph.locals(); ++v) {
    check_interrupt_at(v, graph.neighbours(v).size());
    if (is_chosen[v]) continue;
    if (skips_unlikely && spread_.unlikely[v]) {
      claims[v] = kSkipped;
      continue;
    }
    bool is_first = true;
    for (const LocalId u : graph.neighbours(v)) {
      if (!is_chosen[u]) continue;
      claims[v] = std::exchange(is_first, false) || claims[v] == blocks[u] ? blocks[u] : kBlocked;
      if (claims[v] == kBlocked) break;
    }
  }
  graph.update_ghosts(spread_.comm, claims);
  return claims;
}

// Of two that are joined across a border, only the one in the earlier region may enter.
Blocks MovingRegions::free_vertices(bool skips_unlikely) {
  const LocalGraph& graph = spread_.graph;
  const Blocks claimed = claims(skips_unlikely);
  Blocks regions(claimed.begin(), claimed.begin() + graph.locals());
  std::int64_t outside = 0;
  std::int64_t free = 0;
  for (LocalId v = 0; v < graph.locals(); ++v) {
    const Span<const LocalId> row = graph.neighbours(v);
    check_interrupt_at(v, row.size());
    if (spread_.best[v] || claimed[v] == kSkipped) continue;
    ++outside;
    if (claimed[v] == kBlocked) continue;
    if (std::any_of(row.begin(), row.end(), [&](LocalId u) { return claimed[u] < claimed[v]; })) {
      regions[v] = kBlocked;
    } else {
      ++free;
    }
  }
  spread_.comm.count_work(2 * graph.rows().arcs());
  const Tally total = spread_.comm.reduce({{free, outside}});
  free_share_ = static_cast<double>(1 + total.sum[0]) / static_cast<double>(1 + total.sum[1]);
  return regions;
}

std::optional<Region> MovingRegions::next(bool skips_unlikely) {
  Communicator& comm = spread_.comm;
  const LocalGraph& graph = spread_.graph;
  const Blocks regions = free_vertices(skips_unlikely);
  Buffer<LocalId> kept;
  Blocks holders;
  for (LocalId v = 0; v < graph.locals(); ++v) {
    if (regions[v] >= kBlocked) continue;
    kept.push_back(v);
    holders.push_back(regions[v]);
  }
  Pipeline way(comm, graph);
  Csr rows = induce(
      comm, graph, graph.size(), kept, [&](LocalId v) { return graph.rows().weights[v]; },
      [&](LocalId v) { return graph.neighbours(v); });
  way.advance({std::move(rows), std::make_unique<Selection>(std::move(kept), graph.locals())});
  const std::int64_t largest = largest_block(comm, Level(way.graph()), holders);
  if (largest > spread_.context.region_limit) return std::nullopt;
  SearchCounts& counts = spread_.context.counts;
  counts.largest_region = std::max(counts.largest_region, largest);
  way.advance(redistribute(comm, way.graph(), holders));
  const LocalGraph& own = way.graph();
  expect(own.ghosts() == 0, "an edge joins two regions");
  Mask chosen = way.stages().carry(comm, spread_.best, 0, way.stages().count());
  return Region{Subgraphs(own).on(span_of(all_vertices(own))), std::move(chosen),
                way.take_stages()};
}

}  // namespace disredu
