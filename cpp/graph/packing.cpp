#include "graph/packing.hpp"

#include <string>

#include "base/errors.hpp"
#include "base/interrupt.hpp"
#include "graph/id_index.hpp"

namespace disredu {
namespace {

// Edges that cannot be held are counted exactly only while that takes a few seconds.
constexpr std::int64_t kMostCountingWork = std::int64_t{1} << 31;

struct Membership {
  GlobalId element;
  GlobalId set;

  bool operator<(const Membership& other) const {
    return std::pair(element, set) < std::pair(other.element, other.set);
  }
  bool operator==(const Membership& other) const {
    return element == other.element && set == other.set;
  }
};

// For each of `elements`, the sets that hold it, in order.
Lists<GlobalId> groups_of(Communicator& comm, const Lists<GlobalId>& sets, GlobalId first,
                          const Buffer<GlobalId>& elements) {
  const auto owner_of = [&](GlobalId element) { return static_cast<int>(element % comm.size()); };
  std::vector<Buffer<Membership>> outgoing(comm.size());
  for (std::size_t v = 0; v + 1 < sets.offsets.size(); ++v) {
    for (const GlobalId element : sets[v]) {
      outgoing[owner_of(element)].push_back({element, first + static_cast<GlobalId>(v)});
    }
  }
  Buffer<Membership> own = join(comm.exchange(std::move(outgoing)));
  std::sort(own.begin(), own.end());
  own.erase(std::unique(own.begin(), own.end()), own.end());
  return ask_for_lists(comm, elements, owner_of, [&](GlobalId element, Buffer<GlobalId>& items) {
    auto next = std::lower_bound(own.begin(), own.end(), Membership{element, 0});
    for (; next != own.end() && next->element == element; ++next) items.push_back(next->set);
  });
}

class Conflicts {
 public:
  Conflicts(Communicator& comm, const Lists<GlobalId>& sets, const Distribution& distribution)
      : sets_(sets), first_(distribution.starts[comm.rank()]) {
    const auto largest = std::max_element(sets.items.begin(), sets.items.end());
    elements_ = IdIndex(sets.items.size(), sets.items.empty() ? 0 : *largest + 1,
                        [&](std::size_t i) { return sets.items[i]; });
    groups_ = groups_of(comm, sets, first_, elements_.ids());
    others_ = IdIndex(groups_.items.size(), distribution.total(),
                      [&](std::size_t i) { return groups_.items[i]; });
    for (GlobalId& set : groups_.items) set = others_.position(set);
    seen_in_.assign(others_.ids().size(), -1);
  }

  // The least and the most neighbours that the sizes of its groups allow a set.
  [[nodiscard]] std::pair<std::int64_t, std::int64_t> degree_range(LocalId v) const {
    std::int64_t least = 0;
    std::int64_t most = 0;
    for (const GlobalId element : sets_[v]) {
      const auto others = static_cast<std::int64_t>(group_of(element).size()) - 1;
      least = std::max(least, others);
      most += others;
    }
    return {least, most};
  }

  template <class Visit>
  void for_each_neighbour(LocalId v, Visit&& visit) {
    if (sets_[v].empty()) return;
    check_interrupt_at(++stamp_ * 64);
    seen_in_[others_.position(first_ + v)] = stamp_;
    for (const GlobalId element : sets_[v]) {
      for (const GlobalId other : group_of(element)) {
        if (std::exchange(seen_in_[other], stamp_) != stamp_) visit(others_.ids()[other]);
      }
    }
  }

 private:
  [[nodiscard]] Span<const GlobalId> group_of(GlobalId element) const {
    return groups_[elements_.position(element)];
  }

  const Lists<GlobalId>& sets_;
  GlobalId first_;
  IdIndex elements_;
  Lists<GlobalId> groups_;  // of places in others_
  IdIndex others_;
  Buffer<std::int64_t> seen_in_;
  std::int64_t stamp_ = 0;
};

// Returns the rows' offsets.
Buffer<EdgeId> count_or_refuse(Communicator& comm, Conflicts& conflicts, LocalId vertices,
                               std::int64_t most_arcs) {
  std::int64_t known = 0;
  for (LocalId v = 0; v < vertices; ++v) known += conflicts.degree_range(v).first;
  Buffer<EdgeId> offsets{0};
  std::int64_t work = 0;
  bool is_exact = true;
  for (LocalId v = 0; v < vertices; ++v) {
    const auto [least, most] = conflicts.degree_range(v);
    std::int64_t degree = least;
    if (least < most && (known <= most_arcs || work < kMostCountingWork)) {
      degree = 0;
      conflicts.for_each_neighbour(v, [&](GlobalId /*other*/) { ++degree; });
      work += most;
    } else if (least < most) {
      is_exact = false;
    }
    known += degree - least;
    offsets.push_back(offsets.back() + degree);
  }
  const Tally total = comm.reduce({{known, known > most_arcs, !is_exact, most_arcs}});
  if (total.sum[1] == 0) return offsets;
  throw InputError("the sets conflict in " + std::string(total.sum[2] > 0 ? "at least " : "") +
                   std::to_string(total.sum[0] / 2) + " edges, and there is room for about " +
                   std::to_string(total.sum[3] / 2) +
                   " if they are spread evenly; use more nodes, or fewer sets for each element");
}

}  // namespace

BuiltGraph build_from_sets(Communicator& comm, const Lists<GlobalId>& sets,
                           std::int64_t most_arcs) {
  BuiltGraph built;
  Csr& rows = built.csr;
  rows.distribution.starts =
      comm.running_totals(static_cast<std::int64_t>(sets.offsets.size()) - 1);
  require_vertices_fit(rows.distribution.total(), comm.size());
  rows.weights.assign(sets.offsets.size() - 1, 1);
  Conflicts conflicts(comm, sets, rows.distribution);
  rows.offsets =
      count_or_refuse(comm, conflicts, rows.vertices(), std::min(most_arcs, kMaxArcsPerRank));
  rows.neighbours = ids_for(rows.distribution.total());
  const auto fill = [&](auto& ends) {
    ends.reserve(rows.arcs());
    for (LocalId v = 0; v < rows.vertices(); ++v) {
      conflicts.for_each_neighbour(v, [&](GlobalId other) { ends.push_back(other); });
      std::sort(ends.begin() + rows.offsets[v], ends.end());
    }
  };
  std::visit(fill, rows.neighbours);
  return built;
}

}  // namespace disredu
