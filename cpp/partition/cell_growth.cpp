#include <array>
#include <numeric>

#include "base/bits.hpp"
#include "base/check.hpp"
#include "base/prefetch.hpp"
#include "base/random.hpp"
#include "base/vectorised.hpp"
#include "partition/cells.hpp"
#include "partition/redistribution.hpp"
#include "partition/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::cells;

// Collective. Whether a vertex's first neighbours are mostly far from it, and from those of the
// next vertex too.
bool has_scattered_ids(Communicator& comm, const Csr& rows, const LocalId* heads) {
  const auto start_of_row = [&](LocalId v) {
    return Span<const LocalId>{heads + rows.offsets[v],
                               heads + std::min(rows.offsets[v + 1], rows.offsets[v] + kCompared)};
  };
  std::int64_t sampled = 0;
  std::int64_t close = 0;
  for (std::int64_t i = 0; i < kVertexSamples && rows.vertices() > 1; ++i) {
    const auto v = static_cast<LocalId>(mix(i) % (rows.vertices() - 1));
    bool is_close = false;
    for (const GlobalId u : start_of_row(v)) {
      is_close |= std::abs(u - rows.distribution.starts[comm.rank()] - v) < kCloseIds;
      for (const GlobalId other : start_of_row(v + 1)) is_close |= std::abs(u - other) < kCloseIds;
    }
    sampled += start_of_row(v).empty() ? 0 : 1;
    close += is_close ? 1 : 0;
  }
  const Tally total = comm.reduce({{sampled, close}});
  return total.sum[1] < scaled(total.sum[0], kLargestCloseShare);
}

// Breadth-first search from many seeds at once; a vertex joins the cell that reaches it first. The
// edges of a vertex of high degree lead far, so it waits before it follows them.
class Growth {
 public:
  Growth(Communicator& comm, const Csr& rows, const LocalId* heads, std::int64_t load)
      : comm_(comm),
        rows_(rows),
        heads_(heads),
        first_(static_cast<LocalId>(rows.distribution.starts[comm.rank()])),
        total_(rows.distribution.total()),
        delay_scale_(
            static_cast<float>(kDelay * static_cast<double>(total_) / static_cast<double>(load))),
        is_reached_((total_ / 64) + 1, 0),
        arcs_((total_ / kVerticesPerCell) + 1, 0) {
    reached_.reserve(rows.vertices());
  }

  // Returns false if the cells' borders grow as fast as the cells.
  bool run() {
    std::int64_t stride = kVerticesPerCell;
    std::int64_t reached = 0;
    bool is_early = true;
    for (sow(stride); reached < total_; ++round_) {
      schedule_reached();
      Tally all = {{static_cast<std::int64_t>(reached_.size()), arcs_reached_, arcs_followed_}};
      // Before this round's edges, which in a random graph would be most of all.
      if (is_early) {
        const Tally now = comm_.reduce(all);
        is_early = now.sum[0] <= total_ / kVerticesPerEarly;
        const auto waiting = static_cast<double>(now.sum[1] - now.sum[2]);
        if (!is_early && waiting > kLargestFrontier * static_cast<double>(1 + now.sum[2]))
          return false;
      }
      vectorised([&] { follow_edges(); });
      for (auto& [rank, visits] : comm_.exchange(sort_out_found(), &all)) {
        reached_.insert(reached_.end(), visits.data(),
                        keep_news(visits.data(), visits.data() + visits.size()));
      }
      const std::int64_t before = std::exchange(reached, all.sum[0]);
      if (stride > 1 && round_ > 0 && reached - before <= total_ / kMostGrowthRounds)
        sow(stride /= 2);
    }
    comm_.count_work(arcs_followed_);
    return true;
  }

  GrownCells cells() {
    expect(reached_.size() == rows_.vertices(), "a vertex is in no cell, or in two");
    Lists<LocalId> cells;
    // Shifted by two, the offsets serve first as counters and then as write positions.
    cells.offsets.assign(arcs_.size() + 2, 0);
    for (const Visit& visit : reached_) ++cells.offsets[visit.cell + 2];
    std::partial_sum(cells.offsets.begin(), cells.offsets.end(), cells.offsets.begin());
    cells.items.resize(reached_.size());
    for (const Visit& visit : reached_)
      cells.items[cells.offsets[visit.cell + 1]++] = visit.vertex - first_;
    cells.offsets.pop_back();
    return {std::move(cells), std::move(arcs_)};
  }

 private:
  // A vertex that would wait longer than this keeps its edges to itself.
  static constexpr std::size_t kLongestDelay = 64;
  static constexpr std::size_t kAhead = 12;
  static constexpr std::size_t kRowsPerMarking = 8;

  struct Visit {
    LocalId vertex;  // global
    std::uint32_t cell;
  };
  struct Waiting {
    std::uint32_t begin;
    std::uint32_t end;
    std::uint32_t cell;
  };

  // Returns whether that is news.
  bool mark(LocalId vertex) {
    Bits& word = is_reached_[vertex / 64];
    return (std::exchange(word, word | only(vertex % 64)) & only(vertex % 64)) == 0;
  }

  // Marks them, and drops those that were marked already. Returns the new end.
  Visit* keep_news(Visit* begin, const Visit* end) {
    Visit* kept = begin;
    for (; begin != end; ++begin) {
      *kept = *begin;
      kept += mark(kept->vertex) ? 1 : 0;
    }
    return kept;
  }

  // Later seeds are closer together, and add to the cells that there are.
  void sow(std::int64_t stride) {
    for (GlobalId id = (first_ + stride - 1) / stride * stride; id < first_ + rows_.vertices();
         id += stride) {
      const auto vertex = static_cast<LocalId>(id);
      if (mark(vertex))
        reached_.push_back({vertex, static_cast<std::uint32_t>(id / kVerticesPerCell)});
    }
  }

  void schedule_reached() {
    for (; scheduled_ < reached_.size(); ++scheduled_) {
      if (scheduled_ + (2 * kAhead) < reached_.size())
        prefetch_memory(&rows_.offsets[reached_[scheduled_ + (2 * kAhead)].vertex - first_]);
      const auto [vertex, cell] = reached_[scheduled_];
      const auto begin = static_cast<std::uint32_t>(rows_.offsets[vertex - first_]);
      const auto end = static_cast<std::uint32_t>(rows_.offsets[vertex - first_ + 1]);
      arcs_reached_ += end - begin;
      arcs_[cell] += end - begin;
      const float degree = static_cast<float>(end - begin) * delay_scale_;
      if (const float delay = degree * degree; delay < kLongestDelay)
        due_[(round_ + static_cast<std::uint32_t>(delay)) % kLongestDelay].push_back(
            {begin, end, cell});
    }
  }

  void follow_edges() {
    Buffer<Waiting>& due = due_[round_ % kLongestDelay];
    std::size_t arcs = 0;
    for (const Waiting& row : due) arcs += row.end - row.begin;
    arcs_followed_ += static_cast<std::int64_t>(arcs);
    found_.clear();
    found_.resize(arcs);
    Visit* next = found_.data();
    Visit* marked = next;
    const Bits* is_reached = is_reached_.data();
    for (std::size_t i = 0; i < due.size(); ++i) {
      if (i + kAhead < due.size()) {
        prefetch_memory(heads_ + due[i + kAhead].begin);
        prefetch_memory(heads_ + due[i + kAhead].end);
      }
      const auto [begin, end, cell] = due[i];
      for (std::uint32_t arc = begin; arc < end; ++arc) {
        const LocalId vertex = heads_[arc];
        *next = {vertex, cell};
        next += (is_reached[vertex / 64] & only(vertex % 64)) == 0 ? 1 : 0;
      }
      // Marking is a step of its own, so that the reads above need not wait for its writes.
      if (i % kRowsPerMarking == 0 || i + 1 == due.size()) next = marked = keep_news(marked, next);
    }
    found_.resize(next - found_.data());
    due.clear();
  }

  // Keeps this rank's vertices, and returns the others for their owners.
  Parcels<Visit> sort_out_found() {
    Parcels<Visit> parcels;
    part_.clear();
    part_.resize(found_.size() + 1);
    for (int rank = 0; rank < comm_.size(); ++rank) {
      const GlobalId* range = &rows_.distribution.starts[rank];
      const auto first = static_cast<LocalId>(range[0]);
      const auto count = static_cast<LocalId>(range[1] - range[0]);
      // Without a branch, since the owner is a coin toss.
      auto end = part_.begin();
      for (const Visit& visit : found_) {
        *end = visit;
        end += visit.vertex - first < count ? 1 : 0;
      }
      if (rank == comm_.rank()) {
        reached_.insert(reached_.end(), part_.begin(), end);
      } else {
        parcels.push_back({rank, {part_.begin(), end}});
      }
    }
    return parcels;
  }

  Communicator& comm_;
  const Csr& rows_;
  const LocalId* heads_;
  LocalId first_;
  GlobalId total_;
  float delay_scale_;
  // Of all vertices. For those of other ranks it only says that the owner has been told.
  Buffer<Bits> is_reached_;
  Buffer<EdgeId> arcs_;  // of each cell
  Buffer<Visit> reached_;
  std::size_t scheduled_ = 0;
  std::array<Buffer<Waiting>, kLongestDelay> due_;
  std::size_t round_ = 0;
  Buffer<Visit> found_;
  Buffer<Visit> part_;
  std::int64_t arcs_reached_ = 0;
  std::int64_t arcs_followed_ = 0;
};

}  // namespace

std::optional<GrownCells> grow_cells(Communicator& comm, const Csr& rows, std::int64_t load) {
  const auto heads = rows.narrow_ids();
  if (load < kLeastRenumberedLoad || rows.distribution.total() < kLeastCells * kVerticesPerCell ||
      comm.any(!heads || rows.arcs() < rows.distribution.total()) || !heads ||
      !has_scattered_ids(comm, rows, heads->begin())) {
    return std::nullopt;
  }
  Growth growth(comm, rows, heads->begin(), load);
  return growth.run() ? std::optional(growth.cells()) : std::nullopt;
}

}  // namespace disredu
