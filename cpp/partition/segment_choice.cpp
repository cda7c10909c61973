#include <numeric>

#include "base/random.hpp"
#include "partition/placement.hpp"
#include "partition/segments.hpp"
#include "partition/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::segments;

// Sampled arcs from one segment to another or, from a segment to itself, its load.
struct Link {
  int from;
  int to;
  std::int64_t weight;
};

// Collective. Cuts each rank's vertices into that many segments of about equal load, so that hubs,
// whose edges lead far, are placed nearly one by one.
CellTable cut_into_segments(Communicator& comm, const Csr& rows, std::int64_t per_rank) {
  const GlobalId vertices = rows.distribution.total();
  CellTable table;
  while (vertices >> table.shift > kCellsPerSegment * per_rank * comm.size()) ++table.shift;
  const auto cell_from = [&](GlobalId id) {
    return (id + (GlobalId{1} << table.shift) - 1) >> table.shift;
  };

  Buffer<GlobalId> first_cells(per_rank);
  const EdgeId* offsets = rows.offsets.data();
  for (std::int64_t i = 0; i < per_rank; ++i) {
    const EdgeId* start =
        std::partition_point(offsets, offsets + rows.vertices(), [&](const EdgeId& arcs) {
          return arcs + (&arcs - offsets) < i * load_of(rows) / per_rank;
        });
    first_cells[i] = cell_from(rows.distribution.starts[comm.rank()] + (start - offsets));
  }
  first_cells = comm.all_gather_lists(first_cells);
  first_cells.push_back(cell_from(vertices));
  for (std::size_t next = 1; next < first_cells.size(); ++next) {
    table.numbers.resize(first_cells[next], static_cast<int>(next - 1));
  }
  return table;
}

struct Sample {
  Buffer<Link> links;
  std::int64_t arcs = 0;
  // Of a segment, on this rank.
  std::int64_t largest_load = 0;
};

// Collective. end_of(arc) is the global id that it leads to.
template <class EndOf>
bool has_small_cut(Communicator& comm, const Csr& rows, EndOf end_of, std::int64_t edges_per_cut) {
  const GlobalId first = rows.distribution.starts[comm.rank()];
  const std::int64_t samples = rows.arcs() == 0 ? 0 : 1 + (kCutSamples / comm.size());
  std::int64_t cut = 0;
  for (std::int64_t i = 0; i < samples; ++i) {
    const GlobalId id = end_of(static_cast<EdgeId>(mix(comm.rank(), i) % rows.arcs()));
    cut += id < first || id >= first + rows.vertices() ? 1 : 0;
  }
  const Tally total =
      comm.reduce({{rows.arcs(), cut * rows.arcs() / std::max<std::int64_t>(samples, 1)}});
  return total.sum[1] * edges_per_cut <= total.sum[0];
}

template <class EndOf>
Sample sample_arcs(const Csr& rows, EndOf end_of, int rank, const CellTable& segments,
                   EdgeId stride) {
  Sample sample;
  Random random(rank);
  std::vector<std::size_t> places(segments.numbers.back() + 1, 0);
  Buffer<Link>& links = sample.links;
  EdgeId arc = 0;
  for (const auto& [from, begin, end] : stretches_of(rows, rank, segments)) {
    const std::size_t own = links.size();
    links.push_back({from, from, end - begin + rows.offsets[end] - rows.offsets[begin]});
    sample.largest_load = std::max(sample.largest_load, links.back().weight);
    // Uneven steps, or a regular graph would show the same place of every row.
    for (; arc < rows.offsets[end]; arc += 1 + random.below(2 * stride)) {
      const GlobalId id = end_of(arc);
      ++sample.arcs;
      const int to = segments.numbers[id >> segments.shift];
      if (to == from) continue;
      if (places[to] <= own) {
        places[to] = links.size();
        links.push_back({from, to, 0});
      }
      ++links[places[to]].weight;
    }
  }
  return sample;
}

// A link counts for both its ends, which makes the graph symmetric.
CoarseGraph graph_of(const Buffer<Link>& links, std::int64_t segments) {
  CoarseGraph graph;
  graph.vertex_weights.assign(segments, 0);
  std::vector<std::size_t> ends(segments + 1, 0);
  for (const Link& link : links) {
    if (link.from == link.to) {
      graph.vertex_weights[link.from] += link.weight;
    } else {
      ++ends[link.from + 1];
      ++ends[link.to + 1];
    }
  }
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  Buffer<Link> sorted(ends.back());
  for (const auto& [from, to, weight] : links) {
    if (from == to) continue;
    sorted[ends[from]++] = {from, to, weight};
    sorted[ends[to]++] = {to, from, weight};
  }

  std::vector<std::int64_t> places(segments, -1);
  graph.offsets.push_back(0);
  for (std::size_t s = 0, i = 0; s < places.size(); ++s) {
    for (; i < ends[s]; ++i) {
      std::int64_t& place = places[sorted[i].to];
      if (place < graph.offsets.back()) {
        place = static_cast<std::int64_t>(graph.neighbours.size());
        graph.neighbours.push_back(sorted[i].to);
        graph.edge_weights.push_back(0);
      }
      graph.edge_weights[place] += sorted[i].weight;
    }
    graph.offsets.push_back(static_cast<std::int64_t>(graph.neighbours.size()));
  }
  return graph;
}

std::int64_t cut_of(const Buffer<Link>& links, const std::vector<int>& owners) {
  std::int64_t cut = 0;
  for (const Link& link : links) cut += owners[link.from] != owners[link.to] ? link.weight : 0;
  return cut;
}

std::vector<int> consecutive_ranges(const CoarseGraph& graph, std::int64_t share) {
  std::vector<int> owners;
  std::int64_t before = 0;
  for (const std::int64_t load : graph.vertex_weights) {
    owners.push_back(static_cast<int>(before / share));
    before += load;
  }
  return owners;
}

// Collective. 0 if segments are not worth a try.
template <class EndOf>
std::int64_t segments_per_rank(Communicator& comm, const Csr& rows, EndOf end_of, std::int64_t load,
                               const SegmentGoal& goal) {
  const std::int64_t share = 1 + (load / comm.size());
  const std::int64_t cheap =
      std::min(kMaxSegments, std::clamp(kWantedSegmentsPerRank * comm.size(),
                                        share / kLoadPerSegment, share / kLeastLoadPerSegment)) /
      comm.size();
  if (cheap >= kLeastSegmentsPerRank) {
    const bool is_needed = goal.max_cut ||
                           !has_small_cut(comm, rows, end_of, kEdgesPerHarmlessCut) ||
                           is_uneven(comm, rows);
    return is_needed ? cheap : 0;
  }
  const bool is_affordable =
      load > kLeastCostlyLoad && kLeastSegmentsPerRank * comm.size() <=
                                     std::min(kMaxSegments, share / kLeastLoadPerCostlySegment);
  return is_affordable && !goal.max_cut && !has_small_cut(comm, rows, end_of, kEdgesPerBearableCut)
             ? kLeastSegmentsPerRank
             : 0;
}

template <class EndOf>
std::optional<CellTable> choose_owners(Communicator& comm, const Csr& rows, EndOf end_of,
                                       std::int64_t load, const SegmentGoal& goal) {
  const std::int64_t share = 1 + (load / comm.size());
  const std::int64_t per_rank = segments_per_rank(comm, rows, end_of, load, goal);
  if (per_rank == 0) return std::nullopt;
  const std::int64_t segments = per_rank * comm.size();
  CellTable table = cut_into_segments(comm, rows, per_rank);

  const EdgeId stride = 1 + ((load - rows.distribution.total()) / (kSamplesPerSegment * segments));
  Sample sample = sample_arcs(rows, end_of, comm.rank(), table, stride);
  comm.count_work(sample.arcs);
  const Tally total = comm.reduce(
      {{sample.arcs, static_cast<std::int64_t>(sample.links.size())}, {sample.largest_load}});
  if (total.max[0] > goal.limit) return std::nullopt;
  // Where nearly every arc leads to yet another segment, the segments are no clusters.
  if (total.sum[1] - segments > scaled(total.sum[0], kMaxLinksPerArc)) return std::nullopt;

  const Buffer<Link> links = join(comm.exchange(Parcels<Link>{{0, std::move(sample.links)}}));
  Parcels<int> outgoing;
  if (comm.rank() == 0) {
    const CoarseGraph graph = graph_of(links, segments);
    const std::int64_t max_cut = goal.max_cut ? scaled(total.sum[0], *goal.max_cut)
                                              : cut_of(links, consecutive_ranges(graph, share)) / 2;
    comm.count_work(kPassesToSplit * static_cast<std::int64_t>(graph.neighbours.size()));
    std::vector<int> owners = split_checked(goal.split, graph, comm.size());
    const bool is_met = (polish(graph, comm.size(), goal.capacity, owners) <= goal.limit ||
                         relieve(graph, comm.size(), goal.limit, owners)) &&
                        cut_of(links, owners) < max_cut;
    for (int rank = 0; is_met && rank < comm.size(); ++rank) {
      const auto part = owners.begin() + (rank * per_rank);
      outgoing.push_back({rank, Buffer<int>(part, part + per_rank)});
    }
  }
  const Buffer<int> part = join(comm.exchange(std::move(outgoing)));
  if (part.empty()) return std::nullopt;
  const Buffer<int> owners = comm.all_gather_lists(part);
  for (int& number : table.numbers) number = owners[number];
  return table;
}

}  // namespace

std::optional<CellTable> choose_segment_owners(Communicator& comm, const Csr& rows,
                                               std::int64_t load, const SegmentGoal& goal) {
  const auto end_of = [all = rows.ids()](EdgeId arc) {
    return std::visit([arc](auto ids) -> GlobalId { return ids[arc]; }, all);
  };
  return choose_owners(comm, rows, end_of, load, goal);
}

std::optional<CellTable> choose_segment_owners(Communicator& comm, const LocalGraph& graph,
                                               std::int64_t load, const SegmentGoal& goal) {
  const auto end_of = [&](EdgeId arc) { return graph.global_id(graph.all_neighbours()[arc]); };
  return choose_owners(comm, graph.rows(), end_of, load, goal);
}

}  // namespace disredu
