#include <numeric>

#include "base/interrupt.hpp"
#include "base/random.hpp"
#include "comm/ask.hpp"
#include "partition/level.hpp"
#include "partition/tuning.hpp"

namespace disredu {
namespace {

// Vertices of one cluster, taken together.
struct Piece {
  GlobalId label;
  std::int64_t load;
};

// Packs loads into pieces by key, opening a new piece when the key's last one is full.
class Packer {
 public:
  Packer(std::size_t keys, std::int64_t max_load) : open_(keys, kNoVertex), max_load_(max_load) {}

  LocalId add(std::size_t key, const Piece& part) {
    LocalId& piece = open_[key];
    if (piece == kNoVertex || pieces[piece].load + part.load > max_load_) {
      piece = static_cast<LocalId>(pieces.size());
      pieces.push_back({part.label, 0});
    }
    pieces[piece].load += part.load;
    return piece;
  }

  Buffer<Piece> pieces;

 private:
  Buffer<LocalId> open_;
  std::int64_t max_load_;
};

// A coarse vertex lives on the owner of its label. Returns ids for the ghosts too.
Buffer<GlobalId> number_clusters(Communicator& comm, const Level& level,
                                 const Buffer<GlobalId>& labels, std::int64_t max_load,
                                 Csr& coarse) {
  const LocalGraph& graph = level.graph();
  const Distribution& distribution = graph.rows().distribution;
  const IdIndex index(labels.size(), distribution.total(),
                      [&](std::size_t v) { return labels[v]; });
  Packer here(index.ids().size(), max_load);
  Buffer<GlobalId> ids(graph.size());
  for (LocalId v = 0; v < graph.locals(); ++v) {
    check_interrupt_at(v);
    ids[v] = here.add(index.position(labels[v]), {labels[v], level.load(v)});
  }

  Packer owned(graph.locals(), max_load);
  const auto owner_of = [&](const Piece& piece) { return distribution.owner(piece.label); };
  const Buffer<LocalId> places = ask(comm, here.pieces, owner_of, [&](const Piece& piece) {
    return owned.add(piece.label - graph.first(), piece);
  });
  coarse.distribution.starts = comm.running_totals(static_cast<std::int64_t>(owned.pieces.size()));
  for (const Piece& piece : owned.pieces) coarse.weights.push_back(piece.load);

  Buffer<GlobalId> piece_ids(places.size());
  for (std::size_t i = 0; i < places.size(); ++i) {
    piece_ids[i] = coarse.distribution.starts[owner_of(here.pieces[i])] + places[i];
  }
  for (LocalId v = 0; v < graph.locals(); ++v) ids[v] = piece_ids[ids[v]];
  graph.update_ghosts(comm, ids);
  return ids;
}

struct CoarseArc {
  GlobalId to;
  LocalId from;
  float weight;
};

Parcels<CoarseArc> send_arcs(Communicator& comm, const Level& level, const Buffer<GlobalId>& ids,
                             const Distribution& coarse) {
  const LocalGraph& graph = level.graph();
  comm.count_work(2 * graph.rows().arcs());
  std::int64_t crossing = 0;
  for (LocalId v = 0; v < graph.locals(); ++v) {
    check_interrupt_at(v);
    for (const LocalId u : graph.neighbours(v)) crossing += ids[u] != ids[v] ? 1 : 0;
  }
  // An edge lighter than this is kept with a chance that follows its weight.
  const auto sure_weight = static_cast<float>(
      static_cast<double>(comm.sum(crossing)) /
      (tuning::multilevel::kMaxArcsPerCoarseVertex * static_cast<double>(coarse.total() + 1)));

  std::vector<Buffer<CoarseArc>> outgoing(comm.size());
  for (LocalId v = 0; v < graph.locals(); ++v) {
    check_interrupt_at(v);
    const int owner = coarse.owner(ids[v]);
    const auto from = static_cast<LocalId>(ids[v] - coarse.starts[owner]);
    const Span<const LocalId> row = graph.neighbours(v);
    for (std::size_t i = 0; i < row.size(); ++i) {
      if (ids[row[i]] == ids[v]) continue;
      // Both ends draw the same lot, so the graph stays symmetric.
      if (sure_weight > 1) {
        const std::uint64_t lot = mix(mix(graph.global_id(v)) + mix(graph.global_id(row[i])));
        if (static_cast<float>(lot % 65536) * sure_weight >= 65536 * level.edge_weight(v, i))
          continue;
      }
      outgoing[owner].push_back({ids[row[i]], from, level.edge_weight(v, i)});
    }
  }
  return comm.exchange(std::move(outgoing));
}

Buffer<float> build_rows(const Parcels<CoarseArc>& arrived, Csr& coarse) {
  Buffer<EdgeId> ends(coarse.vertices() + 1, 0);
  for (const auto& parcel : arrived) {
    for (std::size_t i = 0; i < parcel.items.size(); ++i) {
      check_interrupt_at(i);
      ++ends[parcel.items[i].from + 1];
    }
  }
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  Buffer<CoarseArc> sorted(ends.back());
  for (const auto& parcel : arrived) {
    for (std::size_t i = 0; i < parcel.items.size(); ++i) {
      check_interrupt_at(i);
      sorted[ends[parcel.items[i].from]++] = parcel.items[i];
    }
  }

  WideIds neighbours;
  Buffer<float> weights;
  auto arc = sorted.begin();
  for (LocalId v = 0; v < coarse.vertices(); ++v) {
    check_interrupt_at(v);
    const auto end = sorted.begin() + ends[v];
    std::sort(arc, end, [](const CoarseArc& a, const CoarseArc& b) { return a.to < b.to; });
    while (arc != end) {
      neighbours.push_back(arc->to);
      // Whole numbers add exactly in a double, so both ends of an edge get the same weight.
      double weight = 0;
      for (; arc != end && arc->to == neighbours.back(); ++arc) weight += arc->weight;
      weights.push_back(static_cast<float>(weight));
    }
    coarse.offsets.push_back(static_cast<EdgeId>(neighbours.size()));
  }
  coarse.neighbours = std::move(neighbours);
  return weights;
}

}  // namespace

Contraction contract(Communicator& comm, const Level& level, const Buffer<GlobalId>& labels,
                     std::int64_t max_load) {
  Csr coarse;
  Buffer<GlobalId> ids = number_clusters(comm, level, labels, max_load, coarse);
  Buffer<float> edge_weights = build_rows(send_arcs(comm, level, ids, coarse.distribution), coarse);
  ids.resize(level.graph().locals());
  return {std::make_unique<Level>(comm, std::move(coarse), std::move(edge_weights)),
          std::move(ids)};
}

}  // namespace disredu
