#include "construct/sides.hpp"

#include "base/interrupt.hpp"

namespace disredu {
namespace {

// A random graph is much shallower.
constexpr std::uint8_t kMostLevels = 32;
// An arc within a level closes an odd cycle. The first level that would have this many by chance
// decides: there are sides if it has less than this share of those.
constexpr double kTellingOddArcs = 256;
constexpr double kFewOddArcs = 0.75;

// Breadth-first search from a vertex of the highest degree, which is level 1.
class Levels {
 public:
  Levels(Communicator& comm, const LocalGraph& graph)
      : comm_(comm), graph_(graph), levels_(graph.locals(), 0) {
    std::int64_t bid = -1;
    LocalId root = kNoVertex;
    for (LocalId v = 0; v < graph.locals(); ++v) {
      const std::int64_t own = (load_of(graph.rows(), v) * comm.size()) + comm.rank();
      if (own <= bid) continue;
      bid = own;
      root = v;
    }
    if (comm.max(bid) == bid && root != kNoVertex) reach(root);
  }

  struct Size {
    std::int64_t vertices;
    std::int64_t arcs;
    std::int64_t odd_arcs;
  };

  // Collective. Follows the arcs of the last level, and returns its size over all ranks.
  Size advance() {
    const Buffer<LocalId> frontier = std::exchange(reached_, {});
    ++level_;
    odd_arcs_ = 0;
    std::int64_t arcs = 0;
    Parcels<LocalId> outgoing;
    if (!frontier.empty()) {
      outgoing.reserve(graph_.peers().size());
      for (const Peer& peer : graph_.peers()) outgoing.push_back({peer.rank, {}});
    }
    for (std::size_t i = 0; i < frontier.size(); ++i) {
      check_interrupt_at(i);
      for (const LocalId u : graph_.neighbours(frontier[i])) {
        ++arcs;
        if (u < graph_.locals()) {
          reach(u);
        } else {
          outgoing[graph_.peer_of(u)].items.push_back(graph_.id_on_owner(u));
        }
      }
    }
    comm_.count_work(arcs);
    for (const Parcel<LocalId>& parcel : comm_.exchange(std::move(outgoing))) {
      for (const LocalId v : parcel.items) reach(v);
    }
    const Tally total =
        comm_.reduce({{static_cast<std::int64_t>(frontier.size()), arcs, odd_arcs_}});
    return {total.sum[0], total.sum[1], total.sum[2]};
  }

  // Collective.
  [[nodiscard]] Sides sides() const {
    Sides sides(graph_.locals());
    Weight surplus = 0;
    for (LocalId v = 0; v < graph_.locals(); ++v) {
      sides[v] = static_cast<std::int8_t>(levels_[v] == 0 ? 0 : (2 * (levels_[v] % 2)) - 1);
      surplus += sides[v] * graph_.rows().weights[v];
    }
    if (comm_.sum(surplus) < 0) {
      for (std::int8_t& side : sides) side = static_cast<std::int8_t>(-side);
    }
    return sides;
  }

 private:
  void reach(LocalId v) {
    if (levels_[v] == 0) {
      levels_[v] = level_;
      reached_.push_back(v);
    } else if (levels_[v] + 1 == level_) {
      ++odd_arcs_;
    }
  }

  Communicator& comm_;
  const LocalGraph& graph_;
  Buffer<std::uint8_t> levels_;
  Buffer<LocalId> reached_;
  std::uint8_t level_ = 1;
  std::int64_t odd_arcs_ = 0;
};

}  // namespace

Sides find_sides(Communicator& comm, const LocalGraph& graph) {
  const auto all_arcs = static_cast<double>(comm.sum(graph.rows().arcs()));
  Levels levels(comm, graph);
  bool has_sides = false;
  for (int level = 1; level < kMostLevels; ++level) {
    const Levels::Size last = levels.advance();
    if (last.vertices == 0) break;
    // One arc of each vertex leads back.
    const auto onward = static_cast<double>(last.arcs - last.vertices);
    const double by_chance = onward * onward / all_arcs;
    if (has_sides || by_chance < kTellingOddArcs) continue;
    has_sides = static_cast<double>(last.odd_arcs) < kFewOddArcs * by_chance;
    if (!has_sides) break;
  }
  return has_sides ? levels.sides() : Sides(graph.locals(), 0);
}

}  // namespace disredu
