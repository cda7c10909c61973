#include "graph/build.hpp"

#include <array>
#include <cstring>
#include <string>

#include "base/errors.hpp"
#include "base/interrupt.hpp"
#include "base/random.hpp"
#include "base/vectorised.hpp"
#include "graph/build_placement.hpp"

namespace disredu {
namespace {

void require_share_fits(std::int64_t count, std::int64_t limit, const char* what, int rank) {
  if (count <= limit) return;
  throw InputError("rank " + std::to_string(rank) + " would hold " + std::to_string(count) + " " +
                   what + ", and the limit is " + std::to_string(limit) +
                   " on each rank; use more ranks");
}

// An arc adds its edge's hash and the reverse arc subtracts it, so rows that are not symmetric
// sum to zero with probability 2^-64.
template <class Id>
std::uint64_t signed_hash(std::uint64_t from, std::uint64_t to) {
  // Branch-free, since the comparison is a coin toss.
  const std::uint64_t flip = -static_cast<std::uint64_t>(to < from);
  const std::uint64_t low = from ^ ((from ^ to) & flip);
  const std::uint64_t high = from ^ to ^ low;
  const std::uint64_t hash = mix(sizeof(Id) == 4 ? (low << 32) | high : mix(low) + high);
  return (hash ^ flip) - flip;
}

void sort_row(GlobalId* begin, GlobalId* end) { std::sort(begin, end); }

// In a short row, each entry's place is the number of smaller ones. The row is padded to whole
// tiles, since branches on its length would cost more than the counting.
void sort_row(std::uint32_t* begin, std::uint32_t* end) {
  constexpr std::size_t kLongestCounted = 256;
  constexpr std::int32_t kTile = 16;
  constexpr std::int32_t kLanes = 8;
  // Signed numbers compare faster, and flipping this bit keeps the order.
  constexpr std::uint32_t kSign = 1U << 31;
  using Vector [[gnu::vector_size(kLanes * sizeof(std::int32_t))]] = std::int32_t;
  if (static_cast<std::size_t>(end - begin) > kLongestCounted) return std::sort(begin, end);
  const auto length = static_cast<std::int32_t>(end - begin);
  const std::int32_t padded = (length + kTile - 1) / kTile * kTile;
  // NOLINTBEGIN(cppcoreguidelines-pro-type-member-init)
  std::array<std::int32_t, kLongestCounted> keys;
  std::array<std::uint32_t, kLongestCounted> sorted;
  // NOLINTEND(cppcoreguidelines-pro-type-member-init)
  std::fill_n(keys.begin() + padded - kTile, kTile, INT32_MAX);
  std::transform(begin, end, keys.begin(),
                 [](std::uint32_t id) { return static_cast<std::int32_t>(id ^ kSign); });
  for (std::int32_t tile = 0; tile < padded; tile += kTile) std::fill_n(&sorted[tile], kTile, 0);
  for (std::int32_t i = 0; i < padded; i += kTile) {
    Vector low;
    Vector high;
    std::memcpy(&low, &keys[i], sizeof(low));
    std::memcpy(&high, &keys[i + kLanes], sizeof(high));
    Vector low_places = {};
    Vector high_places = {};
    for (std::int32_t tile = 0; tile < padded; tile += kTile) {
#pragma GCC unroll 16
      for (std::int32_t j = 0; j < kTile; ++j) {
        // A true comparison gives -1.
        low_places -= keys[tile + j] < low;
        high_places -= keys[tile + j] < high;
      }
    }
    for (std::int32_t lane = 0; lane < kLanes; ++lane) {
      sorted[low_places[lane]] = keys[i + lane] ^ kSign;
      sorted[high_places[lane]] = keys[i + kLanes + lane] ^ kSign;
    }
  }
  // Repeats share a place, and fill the gaps after it.
  std::uint32_t largest = 0;
  for (std::int32_t i = 0; i < length; ++i) begin[i] = largest = std::max(largest, sorted[i]);
}

// Whether the row rises strictly, and has no loop.
template <class Id>
bool is_clean(Id self, const Id* begin, const Id* end) {
  return std::adjacent_find(begin, end,
                            [self](Id id, Id next) { return id >= next || id == self; }) == end &&
         (begin == end || end[-1] != self);
}

// Sorts each row and drops its loops and repeats, in place. Returns this rank's counts.
template <class Id>
Cleanup simplify(Buffer<EdgeId>& offsets, Buffer<Id>& ids, GlobalId first,
                 Buffer<LocalId>& looped) {
  Cleanup cleanup;
  Id* out = ids.data();
  Id* begin = out;
  for (LocalId v = 0; v + 1 < offsets.size(); ++v) {
    check_interrupt_at(v);
    const auto self = static_cast<Id>(first + v);
    Id* const end = ids.data() + offsets[v + 1];
    Id* kept_end = end;
    const auto is_mended_by_sorting = [&] {
      sort_row(begin, end);
      return is_clean(self, begin, end);
    };
    if (!is_clean(self, begin, end) && !is_mended_by_sorting()) {
      Id* const loops = std::remove(begin, end, self);
      if (loops != end) looped.push_back(v);
      kept_end = std::unique(begin, loops);
      cleanup.loops += end - loops;
      cleanup.repeats += loops - kept_end;
    }
    out = out == begin ? kept_end : std::copy(begin, kept_end, out);
    offsets[v + 1] = out - ids.data();
    begin = end;
  }
  const std::size_t given = ids.size();
  ids.resize(offsets.back());
  if (ids.size() < given - (given / 8)) ids.shrink_to_fit();
  return cleanup;
}

Cleanup simplify(Rows& rows, GlobalId first, Buffer<LocalId>& looped) {
  const auto on_ids = [&](auto& ids) {
    return vectorised([&] { return simplify(rows.offsets, ids, first, looped); });
  };
  return std::visit(on_ids, rows.neighbours);
}

bool is_symmetric(Communicator& comm, const Rows& rows, GlobalId first) {
  std::uint64_t asymmetry = 0;
  const auto add_arcs = [&](const auto& ids) {
    using Id = typename std::decay_t<decltype(ids)>::value_type;
    for (std::int64_t v = 0; v < rows.count(); ++v) {
      check_interrupt_at(v);
      for (EdgeId e = rows.offsets[v]; e < rows.offsets[v + 1]; ++e)
        asymmetry += signed_hash<Id>(first + v, ids[e]);
    }
  };
  std::visit(add_arcs, rows.neighbours);
  std::uint64_t total = 0;
  for (const std::uint64_t share : comm.all_gather(asymmetry)) total += share;
  return total == 0;
}

GlobalIds pairs_of(Rows rows, GlobalId first) {
  return std::visit(
      [&](auto& ids) -> GlobalIds {
        std::decay_t<decltype(ids)> ends;
        ends.reserve(2 * ids.size());
        for (std::int64_t v = 0; v < rows.count(); ++v) {
          check_interrupt_at(v);
          for (EdgeId e = rows.offsets[v]; e < rows.offsets[v + 1]; ++e) {
            ends.push_back(first + v);
            ends.push_back(ids[e]);
          }
        }
        return ends;
      },
      rows.neighbours);
}

BuiltGraph clean(Communicator& comm, Rows rows, Pairs origin) {
  require_share_fits(rows.count(), kMaxVerticesPerRank, "vertices", comm.rank());
  BuiltGraph built;
  Csr& csr = built.csr;
  csr.distribution.starts = comm.running_totals(rows.count());
  const GlobalId first = csr.distribution.starts[comm.rank()];

  Cleanup mine = simplify(rows, first, built.looped);
  if (origin == Pairs::kArcs && !is_symmetric(comm, rows, first)) {
    const EdgeId given = rows.offsets.back();
    GlobalIds ends = pairs_of(std::move(rows), first);
    rows = rows_from_pairs(comm, Ends(std::move(ends)), Pairs::kEdges, csr.distribution);
    simplify(rows, first, built.looped);
    mine.one_way = rows.offsets.back() - given;
  }
  require_share_fits(rows.offsets.back(), kMaxArcsPerRank, "adjacency entries", comm.rank());

  const Tally total = comm.reduce({{mine.loops, mine.repeats, mine.one_way}});
  // A repeated edge shows in the rows of both its ends.
  built.cleanup = {total.sum[0], total.sum[1] / (origin == Pairs::kEdges ? 2 : 1), total.sum[2]};
  csr.weights.assign(rows.count(), 1);
  csr.offsets = std::move(rows.offsets);
  csr.neighbours = std::move(rows.neighbours);
  return built;
}

Rows place_pairs(Communicator& comm, Ends ends, Pairs meaning, const Distribution& distribution) {
  const GlobalId count = distribution.starts[comm.rank() + 1] - distribution.starts[comm.rank()];
  require_share_fits(count, kMaxVerticesPerRank, "vertices", comm.rank());
  return rows_from_pairs(comm, std::move(ends), meaning, distribution);
}

Rows balance_pairs(Communicator& comm, Ends ends, Pairs meaning, GlobalId vertices) {
  require_vertices_fit(vertices, comm.size());
  const Distribution estimate = balance_for_pairs(comm, ends.ids, vertices);
  return balance_rows(comm, place_pairs(comm, std::move(ends), meaning, estimate));
}

}  // namespace

void require_vertices_fit(GlobalId vertices, int ranks) {
  if (vertices <= kMaxVerticesPerRank * ranks) return;
  throw InputError(std::to_string(vertices) + " vertices need at least " +
                   std::to_string(((vertices - 1) / kMaxVerticesPerRank) + 1) +
                   " ranks and this run has " + std::to_string(ranks) + "; the limit is " +
                   std::to_string(kMaxVerticesPerRank) + " vertices on each rank");
}

Distribution spread_evenly(GlobalId vertices, int ranks) {
  Distribution distribution;
  for (GlobalId rank = 0; rank <= ranks; ++rank) {
    distribution.starts.push_back((vertices / ranks * rank) + (vertices % ranks * rank / ranks));
  }
  return distribution;
}

BuiltGraph build_from_rows(Communicator& comm, Rows rows, Placement placement) {
  if (placement == Placement::kBalanced) rows = balance_rows(comm, std::move(rows));
  return clean(comm, std::move(rows), Pairs::kArcs);
}

BuiltGraph build_from_pairs(Communicator& comm, GlobalIds ends, Pairs meaning,
                            const Distribution& distribution) {
  return clean(comm, place_pairs(comm, Ends(std::move(ends)), meaning, distribution), meaning);
}

BuiltGraph build_from_pairs(Communicator& comm, GlobalIds ends, Pairs meaning, GlobalId vertices) {
  return clean(comm, balance_pairs(comm, Ends(std::move(ends)), meaning, vertices), meaning);
}

BuiltGraph build_from_edges(Communicator& comm, Span<const GlobalId> ends, GlobalId vertices,
                            const std::optional<std::vector<GlobalId>>& starts) {
  return clean(comm,
               starts ? place_pairs(comm, Ends(ends), Pairs::kEdges, {*starts})
                      : balance_pairs(comm, Ends(ends), Pairs::kEdges, vertices),
               Pairs::kEdges);
}

}  // namespace disredu
