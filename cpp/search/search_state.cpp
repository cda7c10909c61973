#include "search/search_state.hpp"

#include <numeric>

#include "base/check.hpp"
#include "base/interrupt.hpp"
#include "base/random.hpp"
#include "comm/outbox.hpp"
#include "graph/whole_graph.hpp"
#include "search/walker.hpp"

namespace disredu {

SearchState::SearchState(Communicator& comm, const LocalGraph& graph, const Mask& chosen)
    : graph_(graph),
      weights_(graph.all_weights(comm)),
      chosen_(graph.locals(), 0),
      slots_(graph.locals()),
      worth_(graph.rows().weights),
      marks_(graph.locals(), 0),
      told_(graph.size(), 0),
      remembered_(graph.locals(), 0) {
  build_adjacency();
  for (LocalId v = 0; v < graph.locals(); ++v) slots_[v] = {worth_[v], 0};
  for (LocalId v = 0; v < graph.locals(); ++v) {
    check_interrupt_at(v, graph_.neighbours(v).size());
    if (chosen[v]) flip(v);
  }
  synchronise(comm);
  remember();
}

bool SearchState::is_consistent_at(LocalId v) const {
  Slot sum = {worth_[v], 0};
  for (const LocalId u : neighbours(v)) {
    if (!in(u)) continue;
    sum.gain -= worth_[u];
    sum.tally = static_cast<std::int64_t>(sum.tally + (std::uint64_t{u} << 32) + 1);
  }
  return sum.gain == slots_[v].gain && sum.tally == slots_[v].tally;
}

void SearchState::remember() {
  expect_in_tests(
      [&] {
        return std::all_of(unremembered_.begin(), unremembered_.end(),
                           [&](LocalId v) { return is_consistent_at(v); });
      },
      "a vertex's gain or its count of blockers is wrong");
  for (const LocalId v : unremembered_) {
    expect(!in(v) || slots_[v].blockers() == 0, "a search has left an edge in its set");
    remembered_[v] = chosen_[v];
    marks_[v] &= ~kUnremembered;
  }
  unremembered_.clear();
}

Buffer<LocalId> SearchState::newcomers() const {
  Buffer<LocalId> entered;
  for (const LocalId v : unremembered_) {
    if (chosen_[v] > remembered_[v]) entered.push_back(v);
  }
  return entered;
}

void SearchState::move_to(const Mask& chosen) {
  for (const LocalId v : differences(chosen, chosen_)) flip(v);
  remember();
  expect_in_tests(
      [&] {
        return total_ ==
               std::inner_product(chosen_.begin(), chosen_.end(), worth_.begin(), Weight{0});
      },
      "a search's total is not the worth of its set");
}

double mean_chosen_weight(const SearchState& state) {
  const auto size = std::count(state.chosen().begin(), state.chosen().end(), 1);
  if (size > 0) return static_cast<double>(state.total()) / static_cast<double>(size);
  return state.chosen().empty() ? 0 : static_cast<double>(state.worth(0));
}

void SearchState::build_adjacency() {
  if (graph_.ghosts() == 0) {
    offsets_.assign(graph_.rows().offsets.begin(), graph_.rows().offsets.end());
    adjacency_ = graph_.all_neighbours().begin();
    return;
  }
  const LocalId locals = graph_.locals();
  offsets_.assign(graph_.size() + 2, 0);
  for (LocalId v = 0; v < locals; ++v) {
    check_interrupt_at(v, graph_.neighbours(v).size());
    for (const LocalId u : graph_.neighbours(v)) {
      ++offsets_[(u < locals ? v : u) + 2];
      if (u >= locals) marks_[v] = kInterface;
    }
  }
  std::partial_sum(offsets_.begin(), offsets_.end(), offsets_.begin());
  split_adjacency_.resize(offsets_.back());
  adjacency_ = split_adjacency_.data();
  for (LocalId v = 0; v < locals; ++v) {
    check_interrupt_at(v, graph_.neighbours(v).size());
    for (const LocalId u : graph_.neighbours(v)) {
      split_adjacency_[offsets_[(u < locals ? v : u) + 1]++] = u < locals ? u : v;
    }
  }
}

Parcels<std::uint32_t> SearchState::exchange_changes(Communicator& comm) {
  Outbox outbox(graph_.peer_ranks());
  for (const LocalId v : untold_) {
    if (told_[v] == chosen_[v]) continue;
    outbox.begin_notice();
    for (const LocalId u : graph_.neighbours(v)) {
      if (!graph_.is_ghost(u)) continue;
      outbox.notify(graph_.peer_of(u), {v << 1 | chosen_[v]});
      if (graph_.peers().size() == 1) break;
    }
  }
  outbox.seal_all();
  return comm.exchange(outbox.take_sealed());
}

void SearchState::set_ghost(LocalId ghost, bool in) {
  expect((told_[ghost] != 0) != in, "a ghost was told to be where it is already");
  told_[ghost] = in ? 1 : 0;
  const Weight change = in ? -weights_[ghost] : weights_[ghost];
  for (const LocalId v : neighbours(ghost)) {
    worth_[v] += change;
    slots_[v].gain += change;
    if (!chosen_[v]) continue;
    total_ += change;
    for (const LocalId u : neighbours(v)) slots_[u].gain -= change;
  }
}

SearchState::Entries SearchState::synchronise(Communicator& comm) {
  Entries entries;
  if (comm.size() == 1) return entries;
  ++round_;
  const auto priority = [&](LocalId v) { return mix(round_, graph_.global_id(v)); };
  // The first pass tells of moves, the second of the evictions that they caused.
  for (int pass = 0; pass < 2; ++pass) {
    Buffer<LocalId> evicted;
    for (const auto& parcel : exchange_changes(comm)) {
      for (const std::uint32_t record : parcel.items) {
        const LocalId ghost = graph_.ghost_from(parcel.rank, record >> 1);
        const bool entered = (record & 1) != 0;
        set_ghost(ghost, entered);
        if (!entered) continue;
        for (const LocalId v : neighbours(ghost)) {
          if (in(v) && (told_[v] || priority(v) < priority(ghost))) evicted.push_back(v);
        }
      }
    }
    for (const LocalId v : evicted) entries.clashed += told_[v] ? 0 : 1;
    for (const LocalId v : untold_) {
      entries.told += chosen_[v] > told_[v] ? 1 : 0;
      told_[v] = chosen_[v];
      marks_[v] &= ~kUntold;
    }
    untold_.clear();
    for (const LocalId v : evicted) {
      if (in(v)) flip(v);
    }
  }
  return entries;
}

}  // namespace disredu
