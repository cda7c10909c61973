#include <numeric>

#include "base/check.hpp"
#include "base/prefetch.hpp"
#include "partition/cells.hpp"

namespace disredu {
namespace {

// Collective. Fills in the other ranks' ranges of an array over all vertices.
template <class T>
void share_ranges(Communicator& comm, const Distribution& ranges, Buffer<T>& all) {
  const GlobalId* own = &ranges.starts[comm.rank()];
  std::vector<RawParcel> copies;
  std::vector<T*> places;
  for (int rank = 0; rank < comm.size(); ++rank) {
    if (rank != comm.rank())
      copies.push_back({rank, all.data() + own[0], (own[1] - own[0]) * sizeof(T)});
    places.push_back(all.data() + ranges.starts[rank]);
  }
  comm.exchange_into(copies, std::move(places));
}

class OldIds final : public StageOf<OldIds> {
 public:
  OldIds(NarrowIds new_ids, Distribution after)
      : new_ids_(std::move(new_ids)), after_(std::move(after)) {}

  template <class Logic, class Value>
  Buffer<Value> lift_in(Communicator& comm, Logic& /*logic*/, const Buffer<Value>& after) const {
    const GlobalId* own = &after_.starts[comm.rank()];
    Buffer<Value> all(after_.total());
    std::copy_n(after.begin(), own[1] - own[0], all.begin() + own[0]);
    share_ranges(comm, after_, all);
    Buffer<Value> before(new_ids_.size());
    std::transform(new_ids_.begin(), new_ids_.end(), before.begin(),
                   [&](LocalId id) { return all[id]; });
    return before;
  }

  Mask project(Communicator& comm, const Mask& before) const override {
    std::vector<NarrowIds> members(comm.size());
    for (LocalId v = 0; v < new_ids_.size(); ++v) {
      if (before[v]) members[after_.owner(new_ids_[v])].push_back(new_ids_[v]);
    }
    const GlobalId* own = &after_.starts[comm.rank()];
    Mask after(own[1] - own[0], 0);
    for (const LocalId id : join(comm.exchange(std::move(members)))) after[id - own[0]] = 1;
    return after;
  }

 private:
  NarrowIds new_ids_;
  Distribution after_;
};

// Where a part begins in the new order: cell by cell, and within a cell by the old rank.
struct Place {
  std::int64_t vertex;
  std::int64_t arc;
};

class Renumberer {
 public:
  // Collective, as is finish().
  Renumberer(Communicator& comm, const Csr& rows, const GrownCells& cells)
      : comm_(comm), rows_(rows), cells_(cells.members), new_ids_(rows.distribution.total()) {
    Buffer<Place> sizes;
    for (std::size_t cell = 0; cell < cells_.size(); ++cell)
      sizes.push_back({static_cast<std::int64_t>(cells_[cell].size()), cells.arcs[cell]});
    sizes = comm.all_gather_lists(sizes);
    places_.push_back({0, 0});
    for (std::size_t cell = 0; cell < cells_.size(); ++cell) {
      for (int rank = 0; rank < comm.size(); ++rank) {
        const Place size = sizes[(rank * cells_.size()) + cell];
        places_.push_back({places_.back().vertex + size.vertex, places_.back().arc + size.arc});
      }
    }
    std::size_t cell = 0;
    for (int rank = 0; rank < comm.size(); ++rank) {
      const std::int64_t wanted = load_before(cells_.size()) / comm.size() * rank;
      while (cell < cells_.size() && load_before(cell) + load_before(cell + 1) < 2 * wanted) ++cell;
      first_cells_.push_back(cell);
    }
    first_cells_.push_back(cells_.size());
  }

  [[nodiscard]] std::int64_t largest_load() const {
    std::int64_t largest = 0;
    for (int rank = 0; rank < comm_.size(); ++rank)
      largest =
          std::max(largest, load_before(first_cells_[rank + 1]) - load_before(first_cells_[rank]));
    return largest;
  }

  Step finish() {
    LocalId* own_ids = new_ids_.data() + rows_.distribution.starts[comm_.rank()];
    for (std::size_t cell = 0; cell < cells_.size(); ++cell) {
      auto id = static_cast<LocalId>(place(cell, comm_.rank()).vertex);
      for (const LocalId v : cells_[cell]) own_ids[v] = id++;
    }
    share_ranges(comm_, rows_.distribution, new_ids_);
    Csr moved = move_rows();
    comm_.count_work(rows_.arcs());
    auto way_back = std::make_unique<OldIds>(NarrowIds(own_ids, own_ids + rows_.vertices()),
                                             moved.distribution);
    return {std::move(moved), std::move(way_back)};
  }

 private:
  static constexpr std::size_t kAhead = 8;

  struct Part {
    Buffer<Weight> weights;
    Buffer<EdgeId> ends;
    NarrowIds heads;
  };

  [[nodiscard]] Place place(std::size_t cell, int rank = 0) const {
    return places_[(cell * comm_.size()) + rank];
  }
  [[nodiscard]] std::int64_t load_before(std::size_t cell) const {
    return place(cell).vertex + place(cell).arc;
  }

  // Writes this rank's part of a cell, whose first row begins at `arc`.
  void write(std::size_t cell, EdgeId arc, Weight* weights, EdgeId* ends, LocalId* heads) const {
    const Span<const LocalId> members = cells_[cell];
    const LocalId* old_heads = std::get<Span<const LocalId>>(rows_.ids()).begin();
    const EdgeId* offsets = rows_.offsets.data();
    LocalId* next = heads;
    for (std::size_t i = 0; i < members.size(); ++i) {
      if (i + (2 * kAhead) < members.size()) {
        prefetch_memory(offsets + members[i + (2 * kAhead)]);
        prefetch_memory(&rows_.weights[members[i + kAhead]]);
        prefetch_memory(old_heads + offsets[members[i + kAhead]]);
        prefetch_memory(old_heads + offsets[members[i + kAhead] + 1]);
      }
      const LocalId v = members[i];
      next = std::copy(old_heads + offsets[v], old_heads + offsets[v + 1], next);
      weights[i] = rows_.weights[v];
      ends[i] = arc + (next - heads);
    }
    expect(next - heads == place(cell, comm_.rank() + 1).arc - place(cell, comm_.rank()).arc,
           "a cell's rows do not fill their place");
    // A cell's rows name the same vertices again and again, so most of these hit the cache.
    std::transform(heads, next, heads, [ids = new_ids_.data()](LocalId id) { return ids[id]; });
  }

  // In each round every rank is sent one cell, so that no rank holds a second copy of its rows.
  Csr move_rows() {
    const int self = comm_.rank();
    const Place base = place(first_cells_[self]);
    Csr moved;
    std::size_t rounds = 0;
    for (const std::size_t cell : first_cells_)
      moved.distribution.starts.push_back(place(cell).vertex);
    for (int rank = 0; rank < comm_.size(); ++rank)
      rounds = std::max(rounds, first_cells_[rank + 1] - first_cells_[rank]);
    moved.weights.resize(place(first_cells_[self + 1]).vertex - base.vertex);
    moved.offsets.resize(moved.weights.size() + 1);
    auto& heads = moved.neighbours.emplace<NarrowIds>(place(first_cells_[self + 1]).arc - base.arc);
    std::vector<Part> parts(comm_.size());
    for (std::size_t round = 0; round < rounds; ++round) {
      std::vector<Weight*> weight_places;
      std::vector<EdgeId*> end_places;
      std::vector<LocalId*> head_places;
      for (int rank = 0; rank < comm_.size() && first_cells_[self] + round < first_cells_[self + 1];
           ++rank) {
        const Place from = place(first_cells_[self] + round, rank);
        weight_places.push_back(moved.weights.data() + (from.vertex - base.vertex));
        end_places.push_back(moved.offsets.data() + 1 + (from.vertex - base.vertex));
        head_places.push_back(heads.data() + (from.arc - base.arc));
      }
      for (int rank = 0; rank < comm_.size(); ++rank) {
        const std::size_t cell = first_cells_[rank] + round;
        Part& part = parts[rank];
        part.weights.clear();
        part.ends.clear();
        part.heads.clear();
        if (cell >= first_cells_[rank + 1]) continue;
        const EdgeId arc = place(cell, self).arc - place(first_cells_[rank]).arc;
        if (rank == self) {
          write(cell, arc, weight_places[self], end_places[self], head_places[self]);
          continue;
        }
        part.weights.resize(cells_[cell].size());
        part.ends.resize(cells_[cell].size());
        part.heads.resize(place(cell, self + 1).arc - place(cell, self).arc);
        write(cell, arc, part.weights.data(), part.ends.data(), part.heads.data());
      }
      send(parts, &Part::weights, std::move(weight_places));
      send(parts, &Part::ends, std::move(end_places));
      send(parts, &Part::heads, std::move(head_places));
    }
    return moved;
  }

  template <class T>
  void send(const std::vector<Part>& parts, Buffer<T> Part::* member, std::vector<T*> places) {
    std::vector<RawParcel> outgoing;
    for (int rank = 0; rank < comm_.size(); ++rank) {
      const Buffer<T>& items = parts[rank].*member;
      if (!items.empty()) outgoing.push_back({rank, items.data(), items.size() * sizeof(T)});
    }
    comm_.exchange_into(outgoing, std::move(places));
  }

  Communicator& comm_;
  const Csr& rows_;
  const Lists<LocalId>& cells_;
  Buffer<Place> places_;
  std::vector<std::size_t> first_cells_;
  // For every old global id.
  NarrowIds new_ids_;
};

}  // namespace

std::optional<Step> move_cells(Communicator& comm, const Csr& rows, const GrownCells& cells,
                               std::int64_t limit) {
  Renumberer renumberer(comm, rows, cells);
  if (renumberer.largest_load() > limit) return std::nullopt;
  return renumberer.finish();
}

}  // namespace disredu
