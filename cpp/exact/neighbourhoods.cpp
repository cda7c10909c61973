#include "exact/neighbourhoods.hpp"

#include <numeric>

namespace disredu {

Neighbourhoods::Neighbourhoods(Communicator& comm, const LocalGraph& graph)
    : graph_(graph),
      weights_(graph.all_weights(comm)),
      later_(later_neighbours(comm, graph)),
      fetched_places_(graph.ghosts()),
      places_(graph.size(), kNoVertex) {}

void Neighbourhoods::fetch(Communicator& comm, const Buffer<LocalId>& roots) {
  if (comm.size() == 1) return;
  Buffer<GlobalId> wanted;
  for (const LocalId root : roots) {
    for (const LocalId u : later_[root]) {
      if (!graph_.is_ghost(u)) continue;
      std::uint32_t& place = fetched_places_[u - graph_.locals()];
      if (std::exchange(places_[u], 0) == 0) continue;
      place = static_cast<std::uint32_t>(wanted.size());
      wanted.push_back(graph_.global_id(u));
    }
  }
  for (const LocalId root : roots) {
    for (const LocalId u : later_[root]) places_[u] = kNoVertex;
  }
  const Lists<GlobalId> lists = ask_for_lists(
      comm, wanted, [&](GlobalId id) { return graph_.rows().distribution.owner(id); },
      [&](GlobalId id, Buffer<GlobalId>& items) {
        for (const LocalId u : later_[id - graph_.first()]) items.push_back(graph_.global_id(u));
      });
  fetched_ = {};
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    for (const GlobalId id : lists[i]) {
      if (const LocalId u = graph_.find(id); u != kNoVertex) fetched_.items.push_back(u);
    }
    fetched_.end_list();
  }
}

// Drops a vertex that is too light even with all its neighbours, again and again.
void Neighbourhoods::keep_promising(Weight needed) {
  kept_.resize(around_.size());
  std::iota(kept_.begin(), kept_.end(), 0);
  for (std::size_t before = SIZE_MAX; kept_.size() < before;) {
    before = kept_.size();
    std::size_t count = 0;
    for (const LocalId i : kept_) {
      if (reach_[i] > needed) {
        kept_[count++] = i;
      } else {
        around_.for_each_neighbour(i, [&](std::size_t j) { reach_[j] -= around_.weights[i]; });
      }
    }
    kept_.resize(count);
  }
}

std::int64_t Neighbourhoods::pose(LocalId root, Weight to_beat, std::vector<LocalId>& members,
                                  DenseGraph& rivals) {
  const Span<const LocalId> all = later_[root];
  around_.reset(all.size());
  for (LocalId i = 0; i < all.size(); ++i) {
    places_[all[i]] = i;
    around_.weights[i] = weights_[all[i]];
  }
  reach_ = around_.weights;
  kept_.resize(all.size());
  std::int64_t work = 1;
  for (LocalId i = 0; i < all.size(); ++i) {
    work += 1 + static_cast<std::int64_t>(list_of(all[i]).size());
    // Without a branch, which at middle density would be a coin toss.
    std::size_t count = 0;
    for (const LocalId u : list_of(all[i])) {
      kept_[count] = places_[u];
      count += places_[u] != kNoVertex ? 1 : 0;
    }
    for (const LocalId j : Span<const LocalId>{kept_.data(), kept_.data() + count}) {
      around_.add_arc(i, j);
      around_.add_arc(j, i);
      reach_[i] += around_.weights[j];
      reach_[j] += around_.weights[i];
    }
  }
  for (const LocalId u : all) places_[u] = kNoVertex;
  keep_promising(to_beat - weights_[root]);

  members.clear();
  rivals.reset(kept_.size());
  for (std::size_t i = 0; i < kept_.size(); ++i) {
    members.push_back(all[kept_[i]]);
    rivals.weights[i] = around_.weights[kept_[i]];
    for (std::size_t first = 0; first < kept_.size(); first += 64) {
      Bits apart = 0;
      for (std::size_t j = std::min(first + 64, kept_.size()); j-- > first;)
        apart = (2 * apart) + (around_.has_arc(kept_[i], kept_[j]) ? 0 : 1);
      rivals.row(i)[first / 64] = apart;
    }
    rivals.row(i)[i / 64] &= ~only(i % 64);
  }
  return work + static_cast<std::int64_t>(kept_.size() * kept_.size());
}

}  // namespace disredu
