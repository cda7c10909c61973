#include "graph/local_graph.hpp"

#include <array>
#include <string>

#include "base/errors.hpp"
#include "base/interrupt.hpp"
#include "base/random.hpp"
#include "base/vectorised.hpp"
#include "graph/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::ghosts;

void check_limit(std::int64_t count, std::int64_t limit, const std::string& what) {
  if (count <= limit) return;
  throw InputError("one rank would hold " + std::to_string(count) + " " + what +
                   ", and the limit is " + std::to_string(limit) + "; use more ranks");
}

// Collective. Whether each rank has so many arcs to others, and to such scattered vertices, that
// nearly all of those are its ghosts.
bool reaches_nearly_all(Communicator& comm, const Csr& rows) {
  const GlobalId total = rows.distribution.total();
  if (comm.size() == 1 || total < kLeastVertices) return false;
  const GlobalId first = rows.distribution.starts[comm.rank()];
  const Span<const std::uint32_t> ids = rows.narrow_ids().value_or(Span<const std::uint32_t>());
  std::int64_t cut = 0;
  for (std::int64_t i = 0; i < kSamples && !ids.empty(); ++i) {
    const GlobalId id = ids[mix(i) % ids.size()];
    cut += id < first || id >= first + rows.vertices() ? 1 : 0;
  }
  // Where ids have some locality, hubs alone may account for the cut.
  const GlobalId others = total - rows.vertices();
  return !comm.any(cut * rows.arcs() <= kCutArcsPerVertex * kSamples * others ||
                   static_cast<double>(cut * total) <
                       kLeastScatter * static_cast<double>(kSamples * others) ||
                   total > kMaxVerticesPerRank);
}

}  // namespace

LocalGraph::LocalGraph(Communicator& comm, const Csr& rows) : LocalGraph(comm, rows, nullptr) {}

LocalGraph::LocalGraph(Communicator& comm, Csr& rows, Consume /*tag*/)
    : LocalGraph(comm, rows, std::get_if<NarrowIds>(&rows.neighbours)) {}

LocalGraph::LocalGraph(const Csr& rows, Window /*tag*/)
    : rows_(rows),
      rank_(0),
      locals_(static_cast<LocalId>(rows.distribution.total())),
      ghosts_(rows.vertices() - locals_),
      adjacency_(std::get<NarrowIds>(rows.neighbours).data()),
      peers_{{0, locals_, 0}} {
  const Span<const LocalId> heads = all_neighbours();
  cut_arcs_ = std::count_if(heads.begin(), heads.end(), [&](LocalId u) { return u >= locals_; });
}

LocalGraph::LocalGraph(Communicator& comm, const Csr& rows, NarrowIds* consumed)
    : rows_(rows), rank_(comm.rank()), locals_(rows.vertices()) {
  check_limit(rows.arcs(), kMaxArcsPerRank, "adjacency entries");
  const auto narrow = rows.narrow_ids();
  const bool is_whole = narrow && rows.distribution.total() == locals_;
  const bool is_strewn = reaches_nearly_all(comm, rows);
  comm.count_work(is_whole ? 0 : rows.arcs());
  if (is_whole) {
    adjacency_ = narrow->begin();
    if (consumed != nullptr) translated_ = std::move(*consumed);
  } else if (is_strewn && narrow) {
    translated_ = consumed != nullptr ? std::move(*consumed) : NarrowIds(rows.arcs());
    translate_by_rotation(narrow->begin());
  } else if (consumed != nullptr) {
    translated_ = std::move(*consumed);
    translate(translated_.data());
  } else {
    translated_.resize(rows.arcs());
    std::visit([this](const auto& ids) { translate(ids.begin()); }, rows.ids());
  }
  const auto ghosts = static_cast<std::int64_t>(ghost_index_.ids().size());
  check_limit(locals_ + ghosts, kMaxVerticesPerRank, "vertices, ghosts included");
  ghosts_ = static_cast<LocalId>(ghosts);
  meet_peers(comm);
}

// Every vertex of another rank becomes a ghost, so no id has to be looked up. `ids` may be
// translated_ itself, here and below.
void LocalGraph::translate_by_rotation(const std::uint32_t* ids) {
  constexpr std::size_t kArcsPerCheck = 1 << 16;
  const auto own_first = static_cast<LocalId>(first());
  const LocalId own_count = locals_;
  LocalId* translated = translated_.data();
  for (std::size_t begin = 0; begin < translated_.size(); begin += kArcsPerCheck) {
    check_interrupt();
    cut_arcs_ += vectorised([=, end = std::min(begin + kArcsPerCheck, translated_.size())] {
      std::uint32_t cut = 0;
#pragma GCC ivdep
      for (std::size_t i = begin; i < end; ++i) {
        const LocalId id = ids[i];
        const bool is_own = id - own_first < own_count;
        const LocalId as_ghost = id + (id < own_first ? own_count : 0);
        translated[i] = is_own ? id - own_first : as_ghost;
        cut += is_own ? 0 : 1;
      }
      return cut;
    });
  }
  const GlobalId total = rows_.distribution.total();
  ghost_index_ = IdIndex(total - own_count, total,
                         [&](std::size_t i) { return i < own_first ? i : i + own_count; });
  adjacency_ = translated;
}

template <class Id>
void LocalGraph::translate(const Id* ids) {
  using Offset = std::make_unsigned_t<Id>;
  constexpr std::size_t kBatch = 32;
  const std::size_t arcs = translated_.size();
  const auto own_first = static_cast<Offset>(first());
  const Offset own_count = locals_;
  LocalId* translated = translated_.data();
  Buffer<std::uint32_t> cut(arcs + 1);
  std::size_t cut_count = 0;
  const auto translate_batch = [=](std::size_t begin, auto length, std::uint32_t* next_cut) {
    std::array<Offset, kBatch> offsets;  // NOLINT(cppcoreguidelines-pro-type-member-init)
    std::uint32_t outside = 0;
    for (std::size_t i = 0; i < length; ++i) {
      offsets[i] = ids[begin + i] - own_first;
      outside += offsets[i] >= own_count ? 1 : 0;
    }
    for (std::size_t i = 0; i < length; ++i)
      translated[begin + i] = static_cast<LocalId>(offsets[i]);
    // Branch-free, since in a graph without locality the test is a coin toss.
    for (std::size_t i = 0; outside != 0 && i < length; ++i) {
      *next_cut = static_cast<std::uint32_t>(begin + i);
      next_cut += offsets[i] >= own_count ? 1 : 0;
    }
    return outside;
  };
  const std::size_t whole = arcs - (arcs % kBatch);
  vectorised([&] {
    for (std::size_t begin = 0; begin < whole; begin += kBatch) {
      check_interrupt_at(begin / kBatch);
      cut_count +=
          translate_batch(begin, std::integral_constant<std::size_t, kBatch>(), &cut[cut_count]);
    }
  });
  cut_count += translate_batch(whole, arcs - whole, &cut[cut_count]);
  // A narrow id is got back from its offset, as the original may be overwritten.
  const auto ghost_at = [&](std::size_t i) -> GlobalId {
    if constexpr (sizeof(Id) == sizeof(LocalId)) return translated[cut[i]] + own_first;
    return ids[cut[i]];
  };
  ghost_index_ = IdIndex(cut_count, rows_.distribution.total(), ghost_at);
  for (std::size_t i = 0; i < cut_count; ++i) {
    translated[cut[i]] = locals_ + ghost_index_.position(ghost_at(i));
  }
  cut_arcs_ = static_cast<EdgeId>(cut_count);
  adjacency_ = translated;
}

void LocalGraph::meet_peers(Communicator& comm) {
  const Buffer<GlobalId>& ids = ghost_index_.ids();
  const std::vector<GlobalId>& starts = rows_.distribution.starts;
  ids_on_owner_.resize(ids.size());
  std::vector<RawParcel> wanted;
  for (std::size_t begin = 0, end = 0; begin < ids.size(); begin = end) {
    const int owner = rows_.distribution.owner(ids[begin]);
    for (; end < ids.size() && ids[end] < starts[owner + 1]; ++end)
      ids_on_owner_[end] = static_cast<LocalId>(ids[end] - starts[owner]);
    peers_.push_back({owner, locals_ + static_cast<LocalId>(begin), 0});
    wanted.push_back({owner, &ids_on_owner_[begin], (end - begin) * sizeof(LocalId)});
    if (owner < rank_) lower_ghosts_ = static_cast<LocalId>(end);
  }
  ghost_index_.keep_only_positions();
  block_peers_.reserve(peers_.size() > 1 ? (ghosts_ / kGhostsPerBlock) + 1 : 0);
  for (std::uint32_t p = 0; peers_.size() > 1 && p < peers_.size(); ++p) {
    const LocalId end = p + 1 < peers_.size() ? peers_[p + 1].first_ghost - locals_ : ghosts_;
    block_peers_.resize((end + kGhostsPerBlock - 1) / kGhostsPerBlock, p);
  }
  // The graph is symmetric, so the ranks that ask are exactly the peers.
  Parcels<LocalId> asked = comm.exchange_views<LocalId>(wanted);
  std::size_t count = 0;
  for (std::size_t p = 0; p < peers_.size(); ++p)
    peers_[p].first_shared = std::exchange(count, count + asked.at(p).items.size());
  shared_ = join(std::move(asked));
}

LocalId LocalGraph::find_ghost(GlobalId id) const {
  const std::vector<GlobalId>& starts = rows_.distribution.starts;
  const auto peer = std::partition_point(peers_.begin(), peers_.end(),
                                         [&](const Peer& p) { return starts[p.rank + 1] <= id; });
  if (peer == peers_.end() || id < starts[peer->rank]) return kNoVertex;
  const auto wanted = static_cast<LocalId>(id - starts[peer->rank]);
  const LocalId* all = ids_on_owner_.data();
  const LocalId* end = all + ((peer + 1 == peers_.end() ? size() : peer[1].first_ghost) - locals_);
  const LocalId* place = std::lower_bound(all + (peer->first_ghost - locals_), end, wanted);
  return place == end || *place != wanted ? kNoVertex : locals_ + (place - all);
}

Buffer<LocalId> LocalGraph::give_up_lists() {
  has_lists_ = false;
  adjacency_ = nullptr;
  return std::move(translated_);
}

LocalId LocalGraph::interface_vertices() const {
  Mask is_shared(locals_, 0);
  for (const LocalId v : shared_) is_shared[v] = 1;
  return static_cast<LocalId>(std::count(is_shared.begin(), is_shared.end(), 1));
}

std::vector<int> LocalGraph::peer_ranks() const {
  std::vector<int> ranks;
  ranks.reserve(peers_.size());
  for (const Peer& peer : peers_) ranks.push_back(peer.rank);
  return ranks;
}

Buffer<Weight> LocalGraph::all_weights(Communicator& comm) const {
  Buffer<Weight> weights(size());
  std::copy(rows_.weights.begin(), rows_.weights.end(), weights.begin());
  update_ghosts(comm, weights);
  return weights;
}

}  // namespace disredu
