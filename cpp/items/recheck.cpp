#include "items/recheck.hpp"

#include <unordered_map>

#include "graph/local_graph.hpp"
#include "items/panels.hpp"
#include "items/processors.hpp"
#include "items/route.hpp"
#include "items/sharing.hpp"
#include "items/voronoi.hpp"

namespace disredu {
namespace {

// The first fault that any thread has found.
class Faults {
 public:
  void add(const ItemPair& pair) {
    if (!any_.exchange(true)) first_ = pair;
  }
  [[nodiscard]] bool any() const { return any_; }
  // Collective.
  [[nodiscard]] std::optional<ItemPair> of_all(Communicator& comm) const {
    if (!comm.any(any_)) return std::nullopt;
    return comm.join_on_all(Buffer<ItemPair>(any_ ? 1 : 0, first_))[0];
  }

 private:
  std::atomic<bool> any_ = false;
  ItemPair first_{};
};

// Collective. Calls receive(visitors, their values) for the items that other ranks send here.
template <class T, class Target, class Receive>
void send_in_parts(Communicator& comm, const Items& items, const Buffer<LocalId>& which,
                   const Buffer<T>& values, const Target& target_of, const Receive& receive) {
  const std::size_t parts = parts_for(comm, which.size());
  for (std::size_t part = 0; part < parts; ++part) {
    std::vector<Buffer<LocalId>> lists(comm.size());
    for (std::size_t i = which.size() * part / parts; i < which.size() * (part + 1) / parts; ++i)
      lists[target_of(which[i])].push_back(which[i]);
    const Route route(comm, std::move(lists));
    const Buffer<T> arrived = route.forward(comm, values);
    receive(route.forward(comm, items), arrived);
  }
}

bool share_an_element(const Items& some, LocalId a, const Items& others, LocalId b) {
  for (const LocalId own : some.elements[a]) {
    for (const LocalId theirs : others.elements[b]) {
      if (some.element_ids[own] == others.element_ids[theirs]) return true;
    }
  }
  return false;
}

void check_blocked(Communicator& comm, const Items& items, const Csr& rows, Mask chosen,
                   Faults& faults) {
  const LocalGraph graph(comm, rows);
  chosen.resize(graph.size());
  graph.update_ghosts(comm, chosen);
  Buffer<ItemPair> reasons(items.size());
  Buffer<LocalId> here;
  Buffer<LocalId> abroad;
  for (LocalId v = 0; v < items.size(); ++v) {
    if (chosen[v]) continue;
    const Span<const LocalId> row = graph.neighbours(v);
    const LocalId* u = std::find_if(row.begin(), row.end(), [&](LocalId w) { return chosen[w]; });
    if (u == row.end()) continue;
    reasons[v] = {graph.global_id(v), graph.global_id(*u)};
    (graph.is_ghost(*u) ? abroad : here).push_back(v);
  }
  const auto check = [&](const Items& some, const Buffer<LocalId>& which,
                         const Buffer<ItemPair>& pairs) {
    share_out(items.traits.threads, which.size(), 4096, [&](auto begin, auto end, int) {
      for (const LocalId v : Span<const LocalId>{which.data() + begin, which.data() + end}) {
        const auto u = static_cast<LocalId>(pairs[v][1] - graph.first());
        if (!share_an_element(some, v, items, u) && !are_alike(some.traits, v, items.traits, u))
          faults.add(pairs[v]);
      }
    });
  };
  check(items, here, reasons);
  send_in_parts(
      comm, items, abroad, reasons,
      [&](LocalId v) { return rows.distribution.owner(reasons[v][1]); },
      [&](const Items& visitors, const auto& pairs) {
        check(visitors, all_below(visitors.size()), pairs);
      });
}

// Where a chosen item stands. Up to 64 of one rank form a block, and differ only in their ids.
struct Seat {
  [[nodiscard]] auto run() const { return std::tie(label, is_cleared, cell); }

  GlobalId label;
  GlobalId is_cleared;
  GlobalId cell;
  // Tells apart the blocks of a run, on all ranks.
  GlobalId turn;
  GlobalId id;
};

// Chosen items, block by block.
struct Seating {
  Seating(const Traits& of, const Buffer<LocalId>& in_order, const Buffer<Seat>& all)
      : traits(of), order(in_order), seats(all) {
    for (std::size_t i = 0; i < order.size(); ++i) {
      if (i == 0 || seat(i).run() != seat(i - 1).run() || seat(i).turn != seat(i - 1).turn)
        starts.push_back(i);
    }
    starts.push_back(order.size());
  }

  [[nodiscard]] const Seat& seat(std::size_t i) const { return seats[order[i]]; }
  [[nodiscard]] Span<const LocalId> blocks(std::size_t begin, std::size_t end) const {
    return {order.data() + starts[begin], order.data() + starts[end]};
  }

  const Traits& traits;
  const Buffer<LocalId>& order;
  const Buffer<Seat>& seats;
  Buffer<std::size_t> starts;
};

// Of two blocks that are not cleared, the earlier one asks. Holds some blocks against all own ones.
template <class Test>
void check_blocks(const Seating& asking, std::size_t begin, std::size_t end, const Seating& own,
                  const Voronoi& cells, Faults& faults) {
  Test test(asking.traits, asking.blocks(begin, end));
  const std::size_t first = asking.starts[begin];
  auto start = std::partition_point(own.starts.begin(), own.starts.end() - 1, [&](std::size_t i) {
    return own.seat(i).label < asking.seat(first).label;
  });
  for (; *start < own.order.size() && !faults.any(); ++start) {
    const Seat& panel = own.seat(*start);
    if (panel.label > asking.seat(asking.starts[end] - 1).label) break;
    const Span<const LocalId> members = {own.order.data() + start[0], own.order.data() + start[1]};
    const auto decide = [&](std::size_t question, std::size_t lane) {
      if (lane >= members.size()) return;
      const ItemPair pair = {asking.seat(first + question).id, own.seats[members[lane]].id};
      if (pair[0] != pair[1] &&
          are_alike(asking.traits, asking.order[first + question], own.traits, members[lane]))
        faults.add(pair);
    };
    bool is_loaded = false;
    for (std::size_t block = begin; block < end; ++block) {
      const Seat& seat = asking.seat(asking.starts[block]);
      const bool asks = panel.is_cleared != 0 ||
                        std::tie(seat.cell, seat.turn) <= std::tie(panel.cell, panel.turn);
      if (!asks || seat.label != panel.label || !cells.may_meet(seat.cell, panel.cell)) continue;
      if (!std::exchange(is_loaded, true)) {
        check_interrupt();
        test.load(own.traits, members);
      }
      widened([&] {
        test.near(asking.starts[block] - first, asking.starts[block + 1] - first, decide);
      });
    }
  }
}

// Collective. Cells pay with the number of others that a chosen vector would be held against.
double cells_for(Communicator& comm, const Traits& traits, const Buffer<LocalId>& members,
                 const Buffer<LocalId>& fresh) {
  using namespace tuning::rechecking;
  std::unordered_map<GlobalId, std::int64_t> sizes;
  for (const LocalId v : members) ++sizes[traits.labels[v]];
  std::int64_t pairs = 0;
  for (const LocalId v : fresh) pairs += sizes[traits.labels[v]];
  const Tally total = comm.reduce({{pairs, static_cast<std::int64_t>(members.size())}});
  const double others =
      static_cast<double>(total.sum[0]) * comm.size() / static_cast<double>(total.sum[1] + 1);
  return std::min({kCellsPerRoot * std::sqrt(others), others / kLeastCell, kMostCells});
}

void check_chosen(Communicator& comm, const Items& items, GlobalId first_id, const Mask& chosen,
                  const Mask& cleared, Faults& faults) {
  const Traits& traits = items.traits;
  const bool are_bits = traits.kind == Traits::Kind::kBits;
  Buffer<LocalId> members = those_in(chosen);
  Buffer<LocalId> fresh =
      those_with(items.size(), [&](LocalId v) { return chosen[v] && !cleared[v]; });
  if (!comm.any(!fresh.empty())) return;
  const Voronoi cells(comm, traits, members,
                      are_bits ? 1 : cells_for(comm, traits, members, fresh));

  Buffer<Seat> seats(items.size());
  for (const LocalId v : members)
    seats[v] = {traits.labels[v], cleared[v], cells.cell_of(v), 0, first_id + v};
  const auto key = [&](LocalId v) {
    return std::tuple(seats[v].run(), traits.of<char>(v).size(), v);
  };
  std::sort(members.begin(), members.end(), [&](LocalId a, LocalId b) { return key(a) < key(b); });
  fresh.clear();
  for (std::size_t i = 0, head = 0; i < members.size(); ++i) {
    if (seats[members[i]].run() != seats[members[head]].run()) head = i;
    seats[members[i]].turn =
        static_cast<GlobalId>(((i - head) / kPanelWidth * comm.size()) + comm.rank());
    if (!cleared[members[i]]) fresh.push_back(members[i]);
  }

  const Seating own(traits, members, seats);
  const auto check = [&](const Seating& asking) {
    const std::size_t blocks = asking.starts.size() - 1;
    // Several for each thread, since the first are the most work.
    const std::size_t at_once =
        std::min<std::size_t>(1 + (blocks / 4 / traits.threads), tuning::rechecking::kBlocksAtOnce);
    share_out(traits.threads, blocks, at_once, [&](auto begin, auto end, int) {
      (are_bits ? check_blocks<BitTest> : check_blocks<VectorTest>)(asking, begin, end, own, cells,
                                                                    faults);
    });
  };
  check({traits, fresh, seats});
  for (int step = 1; step < comm.size(); ++step) {
    send_in_parts(
        comm, items, fresh, seats,
        [&](LocalId /*v*/) { return (comm.rank() + step) % comm.size(); },
        [&](const Items& visitors, const Buffer<Seat>& theirs) {
          check({visitors.traits, all_below(visitors.size()), theirs});
        });
  }
}

}  // namespace

std::optional<ItemPair> recheck(Communicator& comm, const Items& items, const Csr& rows,
                                const Mask& chosen, const Mask& cleared) {
  Faults faults;
  check_chosen(comm, items, rows.distribution.starts[comm.rank()], chosen, cleared, faults);
  check_blocked(comm, items, rows, chosen, faults);
  return faults.of_all(comm);
}

}  // namespace disredu
