#include "graph/build.hpp"

#include <string>

#include "base/errors.hpp"
#include "base/interrupt.hpp"
#include "base/random.hpp"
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

struct RowCheck {
  bool is_clean = true;
  std::uint64_t asymmetry = 0;
};

template <class Id>
RowCheck check_row(GlobalId self, const Id* begin, const Id* end) {
  RowCheck check;
  GlobalId previous = -1;
  for (; begin != end; ++begin) {
    const GlobalId id = *begin;
    if (id <= previous || id == self) return {false, 0};
    check.asymmetry += signed_hash<Id>(self, id);
    previous = id;
  }
  return check;
}

// One rank's share of what simplify() found.
struct Findings {
  Cleanup cleanup;
  std::uint64_t asymmetry = 0;
};

// Sorts each row and drops its loops and repeats, in place.
template <class Id>
Findings simplify(Buffer<EdgeId>& offsets, Buffer<Id>& ids, GlobalId first,
                  Buffer<LocalId>& looped) {
  Findings findings;
  Id* out = ids.data();
  Id* begin = out;
  for (LocalId v = 0; v + 1 < offsets.size(); ++v) {
    check_interrupt_at(v);
    Id* const end = ids.data() + offsets[v + 1];
    Id* kept_end = end;
    RowCheck check = check_row(first + v, begin, end);
    if (!check.is_clean) {
      Id* const loops = std::remove(begin, end, static_cast<Id>(first + v));
      if (loops != end) looped.push_back(v);
      std::sort(begin, loops);
      kept_end = std::unique(begin, loops);
      findings.cleanup.loops += end - loops;
      findings.cleanup.repeats += loops - kept_end;
      check = check_row(first + v, begin, kept_end);
    }
    findings.asymmetry += check.asymmetry;
    out = out == begin ? kept_end : std::copy(begin, kept_end, out);
    offsets[v + 1] = out - ids.data();
    begin = end;
  }
  const std::size_t given = ids.size();
  ids.resize(offsets.back());
  if (ids.size() < given - (given / 8)) ids.shrink_to_fit();
  return findings;
}

Findings simplify(Rows& rows, GlobalId first, Buffer<LocalId>& looped) {
  return std::visit([&](auto& ids) { return simplify(rows.offsets, ids, first, looped); },
                    rows.neighbours);
}

bool is_symmetric(Communicator& comm, std::uint64_t asymmetry) {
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

  auto [mine, asymmetry] = simplify(rows, first, built.looped);
  if (origin == Pairs::kArcs && !is_symmetric(comm, asymmetry)) {
    const EdgeId given = rows.offsets.back();
    GlobalIds ends = pairs_of(std::move(rows), first);
    rows = rows_from_pairs(comm, std::move(ends), Pairs::kEdges, csr.distribution);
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

Rows place_pairs(Communicator& comm, GlobalIds ends, Pairs meaning,
                 const Distribution& distribution) {
  const GlobalId count = distribution.starts[comm.rank() + 1] - distribution.starts[comm.rank()];
  require_share_fits(count, kMaxVerticesPerRank, "vertices", comm.rank());
  return rows_from_pairs(comm, std::move(ends), meaning, distribution);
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
  return clean(comm, place_pairs(comm, std::move(ends), meaning, distribution), meaning);
}

BuiltGraph build_from_pairs(Communicator& comm, GlobalIds ends, Pairs meaning, GlobalId vertices) {
  require_vertices_fit(vertices, comm.size());
  const Distribution estimate = balance_for_pairs(comm, ends, vertices);
  Rows rows = place_pairs(comm, std::move(ends), meaning, estimate);
  return clean(comm, balance_rows(comm, std::move(rows)), meaning);
}

}  // namespace disredu
